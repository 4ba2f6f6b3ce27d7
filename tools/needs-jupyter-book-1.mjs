// Jupyter Book 2 loads this, by myst.yml. It would otherwise fail obscurely, or offer to convert the configuration.
console.error(`
This book needs Jupyter Book 1, which is built on Sphinx; you are running version 2.
To leave that as it is, give the book an environment of its own. Run make book, or

  python -m venv .venv
  source .venv/bin/activate        # on Windows: .venv\\Scripts\\activate
  python -m pip install ".[book]"
  jupyter-book build .
`);
process.exit(1);
