"""The choice of CUDA, and of the GPUs to compile for, when the project is configured."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def nvcc():
    cache = (ROOT / "build/CMakeCache.txt").read_text()
    compiler = re.search(r"^CMAKE_CUDA_COMPILER:\w+=(.+)", cache, re.MULTILINE)
    if not compiler:
        pytest.skip("there is no CUDA toolkit")
    return Path(compiler[1])


def configure(source, build, *options):
    command = ["cmake", "-GNinja", "-S", source, "-B", build, "-DLINPROBE_MPI=OFF", *options]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_compiler_that_nvcc_rejects_gives_a_build_for_the_cpu(nvcc, tmp_path):
    compiler = tmp_path / "future-g++"
    compiler.write_text('#!/bin/sh\nexec g++ -U__GNUC__ -D__GNUC__=99 "$@"\n')
    compiler.chmod(0o755)
    # From another folder, an nvcc of conda-forge cannot fall back on the GCC beside it.
    lone_nvcc = tmp_path / "nvcc"
    lone_nvcc.write_text(f'#!/bin/sh\nexec {nvcc} "$@"\n')
    lone_nvcc.chmod(0o755)
    options = f"-DCMAKE_CXX_COMPILER={compiler}", f"-DCMAKE_CUDA_COMPILER={lone_nvcc}"

    chosen = configure(ROOT, tmp_path / "build", *options)
    assert chosen.returncode == 0 and "CUDA OFF" in chosen.stdout, chosen.stderr
    assert str(compiler) in chosen.stderr and "unsupported GNU version" in chosen.stderr
    insisted = configure(ROOT, tmp_path / "build", *options, "-DLINPROBE_CUDA=ON")
    assert insisted.returncode != 0 and "CMAKE_CUDA_HOST_COMPILER" in insisted.stderr


def test_a_build_follows_the_toolkit_and_the_gpus_that_the_setup_finds(nvcc, tmp_path, monkeypatch):
    for name in "CUDACXX", "CUDAToolkit_ROOT", "CUDAARCHS":
        monkeypatch.delenv(name, raising=False)
    source = tmp_path / "source"
    (source / "build/cuda").mkdir(parents=True)
    shutil.copy(ROOT / "CMakeLists.txt", source)
    for name in "host", "kernels", "scripts", "build/packages":
        (source / name).symlink_to(ROOT / name)
    build = source / "build"

    def commands_with(compiler):
        (build / "cuda/nvcc").write_text(f"{compiler}\n")
        subprocess.run(["ninja", "-C", build, "build.ninja"], check=True, capture_output=True)
        return subprocess.check_output(["ninja", "-C", build, "-t", "commands"], text=True)

    rejecting = tmp_path / "nvcc"
    rejecting.symlink_to(shutil.which("false"))
    (build / "cuda/nvcc").write_text(f"{rejecting}\n")
    assert "CUDA OFF" in configure(source, build, "-DLINPROBE_GPUS=86 61").stdout
    commands = commands_with(nvcc)
    assert set(re.findall(r"--gpu-code=(sm_\d+|compute)", commands)) == {"sm_86", "compute"}

    moved = tmp_path / "moved"
    moved.symlink_to(nvcc.parents[1])
    commands = commands_with(moved / "bin/nvcc")
    assert f"{moved}/bin/nvcc" in commands and "--gpu-code=sm_90" not in commands
    assert configure(source, build, "-DLINPROBE_GPUS=all").returncode == 0
    assert "--gpu-code=sm_90" in commands_with(moved / "bin/nvcc")
