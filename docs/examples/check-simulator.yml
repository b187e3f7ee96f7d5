# A GitHub Actions workflow that checks your simulator. Copy it to .github/workflows/.
#
# It expects a copy of exactspider's source, or a git submodule, in vendor/exactspider, and a file
# test_spiders.py that calls verify.assert_simulator, as in the manual's "Check your simulator".
name: Check the simulator

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install
        run: python -m pip install ./vendor/exactspider pytest
      # If the simulator is not in Python, build it here.
      - name: Check
        run: python -m pytest test_spiders.py --junitxml=report.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: simulator-report
          path: report.xml
