#!/usr/bin/env python3
"""Plants small faults in a copy of the kernels, one at a time, and shows which test sees each.

Usage: tests/faults/plant.py [NAME...]. The status is 1 if a fault goes unnoticed.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COPY = ROOT / "build-faults"
CPU_SUITES = "Field.*:Crt.*:Hashes.*:*Kernels.*:LiteralEngine.*:CpuTables.*:LargeTables.*"
GPU_SUITES = "*Kernels.*:Gpu.*"
ON_VIRTUAL_GPU = {"LINPROBE_TEST_BACKENDS": "gpu", "VIRTUAL_GPU_DEVICES": "sm=75"}

# Each row has a name, a file under kernels/, a text that occurs once in it, and the faulty text
# that replaces it. White space in the text may differ from that in the file.
FAULTS = [
    ("device: a block is stored too early", "cuda/tables/transform.cuh", "__syncwarp();", "{}"),
    (
        "device: one mailbox for every exchange",
        "cuda/tables/transform.cuh",
        "mailbox_ ^= threads * sizeof(u32);",
        "",
    ),
    (
        "device: a spectrum left below 2p",
        "cuda/tables/transform.cuh",
        "x + y + field.minus_p",
        "x + y",
    ),
    ("device: a window too few", "cuda/tables/point.cuh", "0, blocks - 1);", "0, blocks - 2);"),
    (
        "device: no barrier before the pieces are joined",
        "cuda/tables/point.cuh",
        "synchronize_block<threads>(); const int piece",
        "const int piece",
    ),
    (
        "device: no room for the last monomials",
        "cuda/tables/plan.cpp",
        "(tuning::monomials_at_once - 1) * shape.block;",
        "0;",
    ),
    (
        "device: a skipped fold in a first block",
        "cuda/tables/first_blocks.cu",
        "if ((i + 1) % Field::terms_per_fold == 0) fold_band(field, sums);",
        "",
    ),
    (
        "device: a matrix is not padded",
        "cuda/tables/matrices.cu",
        "row < matrix.padded_rows()",
        "row < matrix.rows",
    ),
    (
        "device: a launch skips points",
        "cuda/tables/pipeline.cpp",
        "first += batch",
        "first += batch + launch_multiple",
    ),
    (
        "device: too much shared memory without asking",
        "cuda/tables/point.cuh",
        "MaxDynamicSharedMemorySize, limit",
        "MaxDynamicSharedMemorySize, limit / 2",
    ),
    (
        "device: a twist stops advancing in long cosets",
        "cuda/tables/cosets.cu",
        "field.power(base, threads)",
        "field.one",
    ),
    ("device: no wait for a copy", "cuda/stream.cpp", "wait(); std::memcpy", "std::memcpy"),
    (
        "device: no barrier between counting and scanning",
        "cuda/trials/dense_leaf.cuh",
        "rank(), add); Team<threads>::synchronize();",
        "rank(), add);",
    ),
    (
        "device: rejected words are kept",
        "cuda/trials/byte_counts.cuh",
        "least >= hasher.threshold",
        "least >= hasher.threshold / 65536",
    ),
    (
        "device: the carry does not wrap around",
        "cuda/trials/carries.cu",
        "earlier(whole.carry_out)",
        "earlier(0)",
    ),
    (
        "device: a guess serves one item too soon",
        "cuda/trials/carries.cu",
        "record.map.drift >= record.map.carry_out",
        "record.map.drift + 1 >= record.map.carry_out",
    ),
    (
        "device: counts: an escape keeps its mark in the sum",
        "cuda/trials/drawn_counts.cuh",
        "sum_ += count - escape_mark;",
        "sum_ += count;",
    ),
    (
        "device: buckets: a large carry is capped at the cells",
        "cuda/trials/dense_leaf.cuh",
        "static_cast<Carry>(length * bucket_)",
        "static_cast<Carry>(length)",
    ),
    (
        "counts: an escape ignores its low word",
        "cpu/trials/drawn_counts-inl.hpp",
        "Lanes::plus(high, low_above)",
        "high",
    ),
    (
        "device: the histogram is one bin short",
        "cuda/trials/histogram.cu",
        "bin < arguments.bins",
        "bin + 1 < arguments.bins",
    ),
    (
        "device: details: padding has a carry",
        "cuda/trials/survey.cu",
        "-static_cast<i32>(this->padding())",
        "0",
    ),
    (
        "device: details: a push is missed",
        "cuda/trials/residents.cuh",
        "from_home <= typename",
        "from_home < typename",
    ),
    (
        "device: details: the very next swap is missed",
        "cuda/trials/global_tables.cu",
        "next = step > now ?",
        "next = step > now + 1 ?",
    ),
    (
        "cpu: details: a section is cut a cell early",
        "cpu/trials/details.cpp",
        "if (home < cut)",
        "if (home + 1 < cut)",
    ),
    (
        "cpu: details: padding joins a cluster",
        "cpu/trials/survey-inl.hpp",
        "ends.tail -= leaf.padding();",
        "",
    ),
    (
        "cpu: a skipped fold in the solve",
        "cpu/tables/block_operations-inl.hpp",
        "f.fold_all(next);",
        "(void)next;",
    ),
    (
        "cpu: no last fold within a block",
        "cpu/tables/block_operations-inl.hpp",
        "if (first >= Field::terms_per_fold)",
        "if (first > Field::terms_per_fold)",
    ),
    (
        "cpu: a fold too late in the products",
        "cpu/tables/sums-inl.hpp",
        "terms % Field::terms_per_fold == 0",
        "terms % (2 * Field::terms_per_fold) == 0",
    ),
    ("cpu: the CRT's quotient is not rounded", "cpu/tables/crt.cpp", "splat(one_half)", "splat(0)"),
    (
        "cpu: padding is counted as cells",
        "cpu/trials/leaves-inl.hpp",
        "- static_cast<u64>(carry) * padding_",
        "",
    ),
    (
        "cpu: rejected words are kept",
        "cpu/trials/hashed_items-inl.hpp",
        "cells = Lanes::load(redrawn);",
        "",
    ),
    (
        "core: one point too few",
        "core/tables/table_shape.cpp",
        "degrees.greatest < u64",
        "degrees.greatest <= u64",
    ),
    (
        "core: one point too few without H",
        "core/tables/table_shape.cpp",
        "choose_cosets(shape, low_degree(shape, shape.order) + 1);",
        "choose_cosets(shape, low_degree(shape, shape.order) + (shape.order < 3 ? 1 : 0));",
    ),
    (
        "core: H^2 lacks its last term",
        "core/tables/table_shape.hpp",
        "order - 2 * split - 1",
        "order - 2 * split - 2",
    ),
    (
        "core: a row of --up-to takes a coset too many",
        "cpu/tables/points-inl.hpp",
        "coset >= stride",
        "coset > stride",
    ),
    (
        "core: an even split drops a carry",
        "core/trials/sampling-inl.hpp",
        "2 * Lanes::sum(Lanes::bit_count(twos))",
        "Lanes::sum(Lanes::bit_count(twos))",
    ),
    (
        "core: a split draws one item too many",
        "core/trials/sampling-inl.hpp",
        "items - lesser(items, before)",
        "items + 1 - lesser(items + 1, before)",
    ),
]


def planted(source, text, fault):
    pattern = r"\s*".join(map(re.escape, text.split()))
    changed, count = re.subn(pattern, lambda _: fault, source)
    assert count == 1, f"{text!r} stands {count} times"
    return changed


def failing_test(on_device):
    program = "linprobe_virtual_tests" if on_device else "linprobe_tests"
    subprocess.run(["ninja", "-C", COPY / "build", program], check=True, capture_output=True)
    suites = GPU_SUITES if on_device else CPU_SUITES
    result = subprocess.run(
        [COPY / "build/bin" / program, f"--gtest_filter={suites}", "--gtest_fail_fast"],
        env=os.environ | (ON_VIRTUAL_GPU if on_device else {}),
        capture_output=True,
        text=True,
        errors="replace",
    )
    if result.returncode == 0:
        return None
    failed = re.search(r"\[ +FAILED +\] (\S+)", result.stdout)
    test = failed[1] if failed else re.findall(r"\[ RUN +\] (\S+)", result.stdout)[-1] + " crashed"
    finding = re.search(r"virtual GPU: ([^(:,]+)", result.stderr)
    return f"{test} ({finding[1].strip()})" if finding else test


def main():
    for name in "kernels", "host", "tests", "scripts":
        # New times, or an object with the last fault in it would look up to date.
        shutil.copytree(ROOT / name, COPY / name, dirs_exist_ok=True, copy_function=shutil.copy)
    shutil.copy2(ROOT / "CMakeLists.txt", COPY)
    chosen = [f for f in FAULTS if not sys.argv[1:] or any(part in f[0] for part in sys.argv[1:])]
    sides = {name.startswith("device") for name, *_ in chosen}
    options = [
        "-DLINPROBE_TESTS=ON",
        "-DLINPROBE_INSTALL=OFF",
        "-DCMAKE_CUDA_ARCHITECTURES=75-virtual",
    ]
    options.append(f"-DLINPROBE_CUDA={'ON' if True in sides else 'OFF'}")
    if shutil.which("ccache"):
        options.append("-DCMAKE_CXX_COMPILER_LAUNCHER=ccache")
    subprocess.run(["cmake", "-GNinja", "-S", COPY, "-B", COPY / "build", *options], check=True)
    assert all(failing_test(on_device) is None for on_device in sides)
    missed = 0
    for name, file, text, fault in chosen:
        path = COPY / "kernels" / file
        original = path.read_text()
        path.write_text(planted(original, text, fault))
        try:
            test = failing_test(name.startswith("device"))
        finally:
            path.write_text(original)
        missed += test is None
        print(f"{name}: {test or 'NOT CAUGHT'}", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
