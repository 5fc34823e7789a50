"""Which CUDA toolkit the set-up chooses or fetches, for each driver and GPU.

No GPU is at hand, so nvidia-smi is a script here, as are the toolkits and their download.
scripts/conda-check.sh and tests/package/fresh-debian.sh fetch the real ones.
"""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TOOLS = "bash cat cut dirname grep mkdir paste readlink sed sort touch chmod"
H100, V100, OLD_DRIVER = "580.65.06, 9.0", "580.65.06, 7.0", "550.54.15, 8.6"


def write_script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


class Machine:
    def __init__(self, folder):
        self.folder = folder
        self.tools = folder / "bin"
        self.tools.mkdir()
        for name in TOOLS.split():
            (self.tools / name).symlink_to(shutil.which(name))
        # A CMake that was unpacked without root needs the libraries that the environment names.
        libraries = shlex.quote(os.environ.get("LD_LIBRARY_PATH", ""))
        cmake = f'LD_LIBRARY_PATH={libraries} exec {shlex.quote(shutil.which("cmake"))} "$@"'
        write_script(self.tools / "cmake", cmake)
        self.scripts = shutil.copytree(ROOT / "scripts", folder / "scripts")
        chooser = self.scripts / "choose-cuda.sh"
        chooser.write_text(chooser.read_text().replace("/usr/local", str(folder / "local")))

    def plug_in(self, *gpus):
        write_script(self.tools / "nvidia-smi", "\n".join(f"echo {gpu}" for gpu in gpus))

    def install(self, major, prefix="local/cuda", works=True):
        body = f'echo release {major}.1\n[ "$1" = --version ] || {str(works).lower()}'
        write_script(self.folder / prefix / "bin/nvcc", body)

    def allow_downloads(self, succeed=True):
        body = 'mkdir -p "$2/bin"; printf "#!/bin/sh\\necho release $1.1" >"$2/bin/nvcc"\n'
        body += 'chmod +x "$2/bin/nvcc"; touch "$2/complete"'
        write_script(self.scripts / "fetch-cuda.sh", body if succeed else "echo timeout >&2; false")

    def choose(self, purpose="run", status=0, **variables):
        """Runs the set-up, and returns the prefix of the toolkit that it has chosen."""
        command = [self.scripts / "choose-cuda.sh", purpose]
        variables |= {"PATH": str(self.tools)}
        result = subprocess.run(command, env=variables, capture_output=True, text=True)
        assert result.returncode == status, result.stderr
        self.said = result.stderr
        choice = self.folder / "build/cuda/nvcc"
        nvcc = choice.read_text().strip() if choice.exists() else ""
        return nvcc and str(Path(nvcc).parents[1].relative_to(self.folder))


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path.resolve())


@pytest.mark.parametrize(
    ("gpus", "installed", "chosen"),
    [
        ([], None, ""),
        ([H100], None, "build/cuda/13"),
        ([H100], 11, "build/cuda/13"),
        ([H100], 12, "local/cuda"),
        ([H100, V100], None, "build/cuda/12"),
        ([V100], 13, "build/cuda/12"),
        ([OLD_DRIVER], 13, "build/cuda/12"),
        ([OLD_DRIVER], 12, "local/cuda"),
        (["470.57.02"], None, ""),
        (["580.65.06, 6.1"], None, ""),
    ],
)
def test_the_toolkit_suits_the_driver_and_every_gpu(machine, gpus, installed, chosen):
    machine.allow_downloads()
    machine.plug_in(*gpus)
    if installed:
        machine.install(installed)
    assert machine.choose() == chosen


def test_a_toolkit_that_rejects_the_compiler_is_passed_over(machine):
    machine.allow_downloads()
    machine.plug_in(H100)
    machine.install(12, works=False)
    assert machine.choose() == "build/cuda/13"


@pytest.mark.parametrize(
    ("purpose", "switch", "gpus", "chosen"),
    [
        ("test", "", [], "build/cuda/13"),
        ("run", "1", [], "build/cuda/13"),
        ("test", "0", [], ""),
        ("run", "0", [H100], ""),
    ],
)
def test_the_tests_and_the_switch_decide_on_fetching(machine, purpose, switch, gpus, chosen):
    machine.allow_downloads()
    machine.plug_in(*gpus)
    assert machine.choose(purpose, LINPROBE_GET_CUDA=switch) == chosen


def test_a_failed_download_is_repeated_only_on_request(machine):
    machine.allow_downloads(succeed=False)
    machine.plug_in(H100)
    assert machine.choose() == "" and "timeout" in machine.said
    assert machine.choose() == "" and "timeout" not in machine.said
    assert machine.choose(status=1, LINPROBE_GET_CUDA="1") == "" and "timeout" in machine.said
    machine.choose(status=2, LINPROBE_GET_CUDA="yes")


def test_without_conda_a_v100_gets_the_command(machine):
    machine.plug_in(V100)
    assert machine.choose() == ""
    assert "micromamba create" in machine.said and "cuda-version=12" in machine.said


def test_a_toolkit_or_a_gpu_that_appears_later_is_noticed(machine):
    assert machine.choose() == ""
    machine.install(13)
    for gpu in H100, "580.65.06, 8.6":
        machine.plug_in(gpu)
        assert machine.choose() == "local/cuda"
    assert (machine.folder / "build/cuda/gpus").read_text() == "86 90\n"
