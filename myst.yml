# Only Jupyter Book 2 reads this file, which tells its user what to do. The book's configuration is _config.yml.
version: 1
project:
  plugins: [tools/needs-jupyter-book-1.mjs]
