# Publishes the site on GitHub Pages. In the repository's settings, set Pages > Source to "GitHub Actions".
# To publish your own notebooks in place of the course, name their folder in the variable NOTEBOOKS.
name: Pages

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
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: ~/.cache/motley-site
          key: site-${{ hashFiles('shared/site/**', 'pyproject.toml') }}
      - name: Build
        env:
          NOTEBOOKS: ${{ vars.NOTEBOOKS }}
        run: PATH="$PATH:$CONDA/condabin" make site # the runner has Miniconda there
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _site

  publish:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4
