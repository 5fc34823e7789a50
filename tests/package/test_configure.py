"""The choice of CUDA when the project is configured."""

import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.skipif(not shutil.which("nvcc"), reason="there is no CUDA toolkit")
def test_a_compiler_that_nvcc_rejects_gives_a_build_for_the_cpu(tmp_path):
    compiler = tmp_path / "future-g++"
    compiler.write_text('#!/bin/sh\nexec g++ -U__GNUC__ -D__GNUC__=99 "$@"\n')
    compiler.chmod(0o755)

    def configure(cuda):
        options = [f"-DCMAKE_CXX_COMPILER={compiler}", f"-DLINPROBE_CUDA={cuda}"]
        command = ["cmake", "-GNinja", "-S", ROOT, "-B", tmp_path / "build", *options]
        return subprocess.run(command, capture_output=True, text=True)

    chosen = configure("AUTO")
    assert chosen.returncode == 0 and "CUDA OFF" in chosen.stdout, chosen.stderr
    assert str(compiler) in chosen.stderr and "unsupported GNU version" in chosen.stderr
    insisted = configure("ON")
    assert insisted.returncode != 0 and "CMAKE_CUDA_HOST_COMPILER" in insisted.stderr
