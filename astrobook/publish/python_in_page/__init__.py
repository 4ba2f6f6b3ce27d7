"""Put Python and an editor into the site. Their makers' packages are fetched by the build, and never committed."""
