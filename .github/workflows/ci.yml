name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # A bare Debian, in which ./run has to install everything. The capability lets the tests have a
    # network namespace, without which those on the stand-in radios skip.
    container:
      image: debian:12
      options: --cap-add SYS_ADMIN
    timeout-minutes: 45
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
      - run: .ci/run
