#!/usr/bin/env python3
"""Fails unless a file of costs shows every kernel run, and 95% of the PTX instructions reached."""

import json
import sys
from pathlib import Path

LEAST_SHARE = 0.95


def main(path):
    if not path.exists():
        sys.exit("no costs were written")
    kernels = [k for k in json.loads(path.read_text())["kernels"] if "linprobe::" in k["name"]]
    path.unlink()  # A later run must not pass on these costs.
    for kernel in kernels:
        print(f"{kernel['ptx_instructions_reached']:6} of {kernel['ptx_instructions']:6}", end=" ")
        print(kernel["name"].replace("linprobe::kernels::gpu::", ""))
    share = sum(k["ptx_instructions_reached"] for k in kernels) / sum(
        k["ptx_instructions"] for k in kernels
    )
    idle = [kernel["name"] for kernel in kernels if kernel["launches"] == 0]
    print(f"{len(kernels) - len(idle)} of {len(kernels)} kernels, {share:.1%} of the instructions")
    return 1 if idle or share < LEAST_SHARE else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
