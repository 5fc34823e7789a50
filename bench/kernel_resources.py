#!/usr/bin/env python3
"""The registers of a thread and the bytes of local memory of each CUDA kernel, from ptxas."""

import re
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

KERNELS = Path(__file__).resolve().parent.parent / "kernels"
ARCHITECTURES = [75, 86, 90]


def compiler_report(source: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        codes = ",".join(f"sm_{number}" for number in ARCHITECTURES)
        command = [
            *("nvcc", "-std=c++20", "-O3", "-arch=compute_75", f"-code={codes}", "-Xptxas=-v"),
            *(f"-I{KERNELS}", "--fatbin", str(source), "-o", f"{folder}/kernels"),
        ]
        mangled = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    return subprocess.check_output(["c++filt", "--no-params"], input=mangled, text=True)


def main() -> None:
    registers: dict[str, dict[int, str]] = defaultdict(dict)
    local: dict[str, int] = defaultdict(int)
    pattern = r"entry function '(linprobe.*?)' for 'sm_(\d+)'.*?(\d+) bytes stack.*?(\d+) registers"
    for source in sorted(KERNELS.glob("cuda/*/*.cu")):
        for name, architecture, stack, used in re.findall(pattern, compiler_report(source), re.S):
            name = re.sub(r"\w+::|\(anonymous namespace\)::| ", "", name)
            registers[name][int(architecture)] = used
            local[name] = max(local[name], int(stack))
    print("| Kernel | " + " | ".join(f"sm_{a}" for a in ARCHITECTURES) + " | Local bytes |")
    print("|---" * (len(ARCHITECTURES) + 2) + "|")
    for name, counts in registers.items():
        print(f"| `{name}` | {' | '.join(counts[a] for a in ARCHITECTURES)} | {local[name]} |")


if __name__ == "__main__":
    main()
