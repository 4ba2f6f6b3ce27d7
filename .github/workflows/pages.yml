# Publishes the book on GitHub Pages, and its notebooks for Colab. It has not been run on GitHub: see docs/publishing.md.
name: pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-24.04
    env:
      ASTROLIB_COLAB: ${{ github.repository }} # the next job publishes the notebooks, so Colab buttons will work
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - run: make book
      # make book goes on without Python for the exercises if it cannot download it. The published site must have it.
      - run: test -f _build/html/_static/python/editor.js
      - run: make test
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # The only job that may push. It runs none of the book's code or dependencies.
  notebooks:
    needs: build
    # A run started by hand on a draft must not replace the students' notebooks.
    if: github.event_name == 'push' || github.ref_name == github.event.repository.default_branch
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v8
        with:
          name: github-pages
          path: ${{ runner.temp }}/site
      - run: tar --extract --file artifact.tar ./notebooks
        working-directory: ${{ runner.temp }}/site
      - run: bash .github/publish-notebooks.sh "$RUNNER_TEMP/site/notebooks"

  deploy:
    needs: notebooks
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
