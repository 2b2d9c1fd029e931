name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"

      # .ci/run installs LaTeX and Chromium only as root. Without them, their tests are skipped.
      - name: Install LaTeX
        run: |
          sudo apt-get update -qq
          sudo apt-get install -qq --no-install-recommends texlive-latex-recommended

      # The runner comes with Chromium. Ubuntu's own package is a snap, which cannot read the
      # pages that tests write to /tmp.
      - name: Let Chromium start its sandbox
        run: |
          chromium --version
          sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0

      - run: .ci/run
