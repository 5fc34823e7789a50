#!/usr/bin/env python3
"""Registers, shared memory and the occupancy that they allow, for each CUDA kernel.

The figures come from ptxas and from the launch sizes in kernels/cuda. No GPU is needed.
"""

import re
import subprocess
import tempfile
from pathlib import Path

KERNELS = Path(__file__).resolve().parent.parent / "kernels"
# For each multiprocessor: threads, blocks and KiB of shared memory. All have 64K registers.
ARCHITECTURES = {80: (2048, 32, 164), 89: (1536, 24, 100), 90: (2048, 32, 228)}
WORKSPACE_PROGRAM = """
#include <cstdio>
#include "core/table_shape.cpp"
#include "core/point_work.cpp"
int main() { std::printf("%d", linprobe::kernels::make_table_shape({1001, 1000}, 32).layout.size); }
"""
# Part of a kernel's name, the case shown, its threads, and its dynamic shared memory in bytes,
# less a point's workspace.
LAUNCHES = [
    ("PointKernel<true>", "points, parking n = 1000, shared workspace", 32, 512),
    ("PointKernel<false>", "points, global workspace", 32, 512),
    ("TransformLevel<false>", "inverse transform level", 256, 0),
    ("MatrixProduct", "Vandermonde product", 256, 0),
    ("Normalize", "division by (x-1)^n", 256, 0),
    ("TinyTables", "tiny tables, m = 64", 128, 8192),
    ("DenseLeaf", "dense leaf of 2^14 cells", 128, 16384),
    ("SparseLeaf<2>", "sparse leaf, 256 keys", 128, 0),
    ("SparseLeaf<16>", "sparse leaf, 2048 keys", 128, 0),
    ("CountLeft", "binomial split", 256, 0),
    ("LiteralTrials", "literal engine", 256, 0),
]


def compiler_report() -> str:
    with tempfile.TemporaryDirectory() as folder:
        codes = ",".join(f"sm_{number}" for number in ARCHITECTURES)
        command = [
            *("nvcc", "-std=c++20", "-O3", "-arch=compute_75", f"-code={codes}", "-Xptxas=-v"),
            *(f"-I{KERNELS}", '-DLINPROBE_CUDA_ARCHITECTURES=""', "--fatbin"),
            *(str(KERNELS / "cuda/cuda_backend.cu"), "-o", f"{folder}/kernels"),
        ]
        mangled = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    return subprocess.check_output(["c++filt"], input=mangled, text=True)


def workspace_bytes() -> int:
    with tempfile.TemporaryDirectory() as folder:
        command = ["c++", "-std=c++20", f"-I{KERNELS}", "-xc++", "-", "-o", f"{folder}/size"]
        subprocess.run(command, input=WORKSPACE_PROGRAM, text=True, check=True)
        return 4 * int(subprocess.check_output([f"{folder}/size"]))


def occupancy(architecture: int, threads: int, registers: int, shared: int) -> float:
    most_threads, most_blocks, kibibytes = ARCHITECTURES[architecture]
    warp_registers = -(-registers // 8) * 256
    blocks = min(
        most_blocks,
        most_threads // threads,
        16384 // warp_registers * 4 // (threads // 32),
        kibibytes * 1024 // (shared + 1024),  # The driver reserves 1 KiB for each block.
    )
    return blocks * threads / most_threads


def number_before(words: str, entry: str) -> int:
    found = re.search(rf"(\d+) {words}", entry)
    return int(found[1]) if found else 0


def main() -> None:
    entries = compiler_report().split("Compiling entry function")[1:]
    print(
        "| Kernel | Shared bytes | " + " | ".join(f"sm_{a}" for a in ARCHITECTURES) + " | Local |"
    )
    print("|---" * 6 + "|")
    for name, case, threads, dynamic in LAUNCHES:
        cells, local, shared = [], 0, 0
        workspace = workspace_bytes() if name == "PointKernel<true>" else 0
        for architecture in ARCHITECTURES:
            entry = next(e for e in entries if name in e and f"'sm_{architecture}'" in e)
            registers = number_before("registers", entry)
            shared = dynamic + workspace + number_before("bytes smem", entry)
            local += number_before("bytes spill stores", entry) + number_before(
                "bytes stack", entry
            )
            cells.append(f"{registers}, {occupancy(architecture, threads, registers, shared):.0%}")
        print(f"| {case} | {shared} | {' | '.join(cells)} | {local} |")


if __name__ == "__main__":
    main()
