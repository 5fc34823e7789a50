name: CI
on: [push, pull_request]
permissions:
  contents: read

# The set-up fetches nvcc, and the kernels run on the virtual GPU, so no job needs a device.
jobs:
  all-checks:
    runs-on: ubuntu-latest
    container:
      image: debian:12
      options: --privileged # The private Slurm makes namespaces.
    timeout-minutes: 90
    steps:
      - run: apt-get update && apt-get install -y bzip2 ca-certificates git
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - run: git config --global --add safe.directory "$PWD" && .ci/run

  readme-commands:
    strategy:
      fail-fast: false
      matrix:
        image: ["debian:13", "ubuntu:24.04"]
    runs-on: ubuntu-latest
    container: ${{ matrix.image }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: scripts/run.sh exact -m 1024 -n 300 -o table.csv
      - run: build/bin/linprobe verify table.csv
      - run: scripts/test.sh
