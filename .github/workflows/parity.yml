name: Parity with R

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  live:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      PYHOMALS_REQUIRE_R: all
      RGL_USE_NULL: "TRUE"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - name: Install the libraries that rpy2 and rgl link to
        run: |
          sudo apt-get update
          sudo apt-get install -y libtirpc-dev libdeflate-dev libzstd-dev libglu1-mesa-dev
      - name: Install the originals from CRAN
        run: Rscript r_reference/install.R
      - name: Install pyhomals
        run: pip install -e ".[test,r]"
      - name: Run every test, with no live test skipped
        run: LD_LIBRARY_PATH="$(R RHOME)/lib:$LD_LIBRARY_PATH" pytest
