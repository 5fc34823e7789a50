"""What the set-up and CMake do where the libraries are elsewhere, missing or too old."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
HEADERS = [
    *("gmpxx.h", "mpfr.h", "flint/fmpz.h", "flint/arb.h", "hwy/highway.h", "fmt/format.h"),
    *("CLI/CLI.hpp", "nlohmann/json.hpp", "xxhash.h", "fftw3.h", "zlib.h"),
]


@pytest.fixture
def setup_elsewhere(tmp_path):
    """Runs the set-up as on another distribution, whose compiler knows none of the headers."""
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in "bash", "cat", "dirname", "id", "mkdir", "readlink", "tr", "uniq":
        (tools / name).symlink_to(shutil.which(name))
    for name in "c++", "cmake", "ninja":
        (tools / name).symlink_to(shutil.which("false"))
    scripts = shutil.copytree(ROOT / "scripts", tmp_path / "scripts")

    def run(**variables):
        variables = {"PATH": str(tools)} | variables
        command = [scripts / "install-packages.sh", "run"]
        return subprocess.run(command, env=variables, capture_output=True, text=True)

    return run


def test_missing_libraries_are_listed_under_three_names(setup_elsewhere):
    result = setup_elsewhere()
    debian, conda, spack = (line.split() for line in result.stderr.splitlines()[1:4])
    assert result.returncode == 1 and "cmake" not in debian
    assert {"libflint-dev", "libflint-arb-dev"} < set(debian)
    assert {"conda-forge", "libflint", "libhwy"} < set(conda) and {"Spack", "highway"} < set(spack)


@pytest.mark.parametrize("variable", ["CMAKE_PREFIX_PATH", "CONDA_PREFIX"])
def test_a_prefix_is_honoured(setup_elsewhere, tmp_path, variable):
    for header in HEADERS:
        path = tmp_path / "prefix/include" / header
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert setup_elsewhere(**{variable: str(tmp_path / "prefix")}).returncode == 0


@pytest.mark.parametrize("variable", ["CMAKE_PREFIX_PATH", "CONDA_PREFIX", "CPATH"])
def test_cmake_finds_a_prefix_and_names_a_library_that_is_too_old(tmp_path, variable):
    include = tmp_path / "prefix/include"
    include.mkdir(parents=True)
    (include / "xxhash.h").write_text("#define XXH_VERSION_MAJOR 0\n#define XXH_VERSION_MINOR 7\n")
    variables = {variable: str(include if variable == "CPATH" else include.parent)}
    command = ["cmake", "-GNinja", "-S", ROOT, "-B", tmp_path / "build", "-DLINPROBE_CUDA=OFF"]
    result = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    message = " ".join(result.stderr.split())
    assert f"xxhash 0.8 or later is needed, and {include} has 0.7" in message


def test_building_only_the_program_makes_all_that_is_installed():
    command = ["ninja", "-C", ROOT / "build", "-t", "commands", "linprobe_program"]
    commands = subprocess.check_output(command, text=True)
    assert "--print man" in commands and "--print bash" in commands
