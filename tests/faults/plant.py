#!/usr/bin/env python3
"""Plants small faults in a copy of the kernels, one at a time, and shows which test sees each.

Usage: tests/faults/plant.py [NAME...]. The status is 1 if a fault goes unnoticed.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COPY = ROOT / "build-faults"
SUITES = "Field.*:Crt.*:Hashes.*:TrialKernels.*:LiteralEngine.*:TableKernels.*:LargeTables.*"

# A name, a file under kernels/, its text, and the fault. White space in the text is free.
FAULTS = [
    (
        "device: no barrier between clearing and counting",
        "cuda/leaves-inl.hpp",
        "words[w * leaf_threads + t] = 0; }); block.phase([&](int t) {",
        "words[w * leaf_threads + t] = 0;",
    ),
    (
        "device: no barrier between counting and scanning",
        "cuda/leaves-inl.hpp",
        "}); block.phase([&](int t) { before_[t] = column(block, t).map(); });",
        "before_[t] = column(block, t).map(); });",
    ),
    ("device: one tile for all levels", "cuda/team-inl.hpp", "(level % 2) * 2", "(level % 1) * 2"),
    ("device: a skipped fold", "cuda/team-inl.hpp", "odd = field.fold(odd);", ""),
    (
        "device: a spectrum left below 2p",
        "cuda/team-inl.hpp",
        "[t] = field.trim(field.trim_twice(x));",
        "[t] = field.trim_twice(x);",
    ),
    (
        "device: no barrier before the product within a block",
        "cuda/team-inl.hpp",
        "padded_taps[t] = taps[t]; }); warp_.phase([&](int t) {",
        "padded_taps[t] = taps[t];",
    ),
    (
        "device: a dot product left below 2p",
        "cuda/team-inl.hpp",
        "multiple > 0",
        "multiple > 1",
    ),
    (
        "device: a launch skips a coset",
        "cuda/table-inl.hpp",
        "coset += cosets",
        "coset += cosets + 1",
    ),
    (
        "device: the carry does not wrap around",
        "cuda/trials-inl.hpp",
        "carry = batch.prefixes[base + leaves - 1].map.floor;",
        "",
    ),
    (
        "device: the scan runs on into the next trial",
        "cuda/trials-inl.hpp",
        "{map, i == 0}",
        "{map, false}",
    ),
    (
        "device: the histogram is one bin short",
        "cuda/trials-inl.hpp",
        "bins = 1 + thrust::reduce",
        "bins = thrust::reduce",
    ),
    (
        "cpu: a skipped fold in the solve",
        "cpu/team-inl.hpp",
        "f.fold_all(next);",
        "(void)next;",
    ),
    (
        "cpu: no last fold within a block",
        "cpu/team-inl.hpp",
        "if (first >= Field::terms_per_fold)",
        "if (first > Field::terms_per_fold)",
    ),
    (
        "cpu: a fold too late in the products",
        "cpu/sums-inl.hpp",
        "terms % Field::terms_per_fold == 0",
        "terms % (2 * Field::terms_per_fold) == 0",
    ),
    ("cpu: the CRT's quotient is not rounded", "cpu/crt.cpp", "splat(1U << 31)", "splat(0)"),
    (
        "cpu: padding is counted as cells",
        "cpu/leaves-inl.hpp",
        "- static_cast<u64>(carry) * padding_",
        "",
    ),
    (
        "cpu: rejected words are kept",
        "cpu/leaves-inl.hpp",
        "cells = Lanes::load(redrawn);",
        "",
    ),
    (
        "core: one point too few",
        "core/table_shape.cpp",
        "degrees.greatest < u64",
        "degrees.greatest <= u64",
    ),
    (
        "core: one point too few without H",
        "core/table_shape.cpp",
        "choose_cosets(shape, low_degree(shape, shape.order) + 1);",
        "choose_cosets(shape, low_degree(shape, shape.order) + (shape.order < 3 ? 1 : 0));",
    ),
    (
        "core: H^2 lacks its last term",
        "core/table_shape.hpp",
        "order - 2 * split - 1",
        "order - 2 * split - 2",
    ),
    (
        "core: a row of --up-to takes a coset too many",
        "core/points-inl.hpp",
        "coset >= stride",
        "coset > stride",
    ),
    (
        "core: an even split drops a carry",
        "core/sampling-inl.hpp",
        "2 * Lanes::sum(Lanes::bit_count(twos))",
        "Lanes::sum(Lanes::bit_count(twos))",
    ),
    (
        "core: a split draws one item too many",
        "core/sampling-inl.hpp",
        "items - lesser(items, before)",
        "items + 1 - lesser(items + 1, before)",
    ),
]


def planted(source, text, fault):
    pattern = r"\s*".join(map(re.escape, text.split()))
    changed, count = re.subn(pattern, lambda _: fault, source)
    assert count == 1, f"{text!r} stands {count} times"
    return changed


def failing_test():
    subprocess.run(
        ["ninja", "-C", COPY / "build", "linprobe_tests"], check=True, capture_output=True
    )
    tests = [COPY / "build/bin/linprobe_tests", f"--gtest_filter={SUITES}", "--gtest_fail_fast"]
    result = subprocess.run(tests, capture_output=True, text=True, errors="replace")
    if result.returncode == 0:
        return None
    failed = re.search(r"\[ +FAILED +\] (\S+)", result.stdout)
    return failed[1] if failed else re.findall(r"\[ RUN +\] (\S+)", result.stdout)[-1] + " crashed"


def main():
    for name in "kernels", "host", "tests", "scripts":
        # New times, or an object with the last fault in it would look up to date.
        shutil.copytree(ROOT / name, COPY / name, dirs_exist_ok=True, copy_function=shutil.copy)
    shutil.copy2(ROOT / "CMakeLists.txt", COPY)
    options = ["-DLINPROBE_TESTS=ON", "-DLINPROBE_CUDA=OFF", "-DLINPROBE_INSTALL=OFF"]
    if shutil.which("ccache"):
        options.append("-DCMAKE_CXX_COMPILER_LAUNCHER=ccache")
    subprocess.run(["cmake", "-GNinja", "-S", COPY, "-B", COPY / "build", *options], check=True)
    assert failing_test() is None
    missed = 0
    for name, file, text, fault in FAULTS:
        if sys.argv[1:] and not any(part in name for part in sys.argv[1:]):
            continue
        path = COPY / "kernels" / file
        original = path.read_text()
        path.write_text(planted(original, text, fault))
        try:
            test = failing_test()
        finally:
            path.write_text(original)
        missed += test is None
        print(f"{name}: {test or 'NOT CAUGHT'}", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
