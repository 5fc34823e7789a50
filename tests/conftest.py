"""Fixtures for the tests that use the program as a user would."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


class Program:
    def __init__(self, folder):
        self.path = str(Path(os.environ.get("LINPROBE", ROOT / "build/bin/linprobe")).resolve())
        self.folder = folder

    def command(self, arguments):
        return [self.path, *(arguments.split() if isinstance(arguments, str) else arguments)]

    def run(self, arguments, status=0, **options):
        options.setdefault("stdout", subprocess.PIPE)
        result = subprocess.run(
            self.command(arguments),
            cwd=self.folder,
            stderr=subprocess.PIPE,
            text=True,
            timeout=300,
            **options,
        )
        assert result.returncode == status, result.stderr
        return result

    def start(self, arguments, prefix=(), **options):
        options.setdefault("stdout", subprocess.DEVNULL)
        command = [*prefix, *self.command(arguments)]
        return subprocess.Popen(
            command, cwd=self.folder, stderr=subprocess.PIPE, text=True, **options
        )

    def __call__(self, arguments, **options):
        return self.run(arguments, **options).stdout

    def peak_bytes(self, arguments):
        """From a small parent, since a child's peak starts at its parent's size."""
        script = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        script += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        command = [sys.executable, "-S", "-c", script, *self.command(arguments)]
        return 1024 * int(subprocess.check_output(command, cwd=self.folder).split()[-1])

    def parts(self):
        return sorted((self.folder / "work").glob("*.part"))

    def wait_for_parts(self, process, count):
        deadline = time.monotonic() + 120
        while len(self.parts()) < count and process.poll() is None:
            assert time.monotonic() < deadline
            time.sleep(0.002)

    def json(self, arguments, **options):
        return json.loads(self(arguments + " --format json", **options))

    def error(self, arguments, status=2, **options):
        """The one line of a failure, which must have written nothing else."""
        result = self.run(arguments, status, **options)
        lines = [line for line in result.stderr.splitlines() if "using the CPU" not in line]
        assert len(lines) == 1 and not result.stdout, result.stderr
        return lines[0]


@pytest.fixture
def linprobe(tmp_path):
    return Program(tmp_path)


@pytest.fixture
def mpirun_command(linprobe):
    libraries = subprocess.run(["ldd", linprobe.path], capture_output=True, text=True).stdout
    if "libmpi" not in libraries or not shutil.which("mpirun"):
        pytest.skip("this build has no MPI")
    # Open MPI 4 keeps its messages on loopback by this variable. Version 5 needs none on one node.
    return [
        *("env", "OMPI_MCA_oob_tcp_if_include=lo", "mpirun", "--allow-run-as-root"),
        *("--oversubscribe", "--mca", "btl", "self,tcp", "--mca", "pml", "ob1"),
        *("--mca", "btl_tcp_if_include", "lo"),
    ]


@pytest.fixture
def with_mpich(linprobe):
    """The path of the program's second build, which has MPICH in place of Open MPI."""
    path = Path(linprobe.path).with_name("linprobe-mpich")
    if not (path.exists() and shutil.which("mpirun.mpich")):
        pytest.skip("MPICH is not installed")
    return str(path)


@pytest.fixture
def samples():
    return ROOT / "tests/samples"


@pytest.fixture
def published():
    """Holds the terms that `term(index)` gives against the digest of a published table."""
    lines = (ROOT / "tests/support/published.txt").read_text().splitlines()
    tables = {line.split()[0]: line.split()[1:5] for line in lines if not line.startswith("#")}

    def compare(name, term):
        first, last, empty, digest = tables[name]
        text = "".join(f"{i} {term(i)}\n" for i in range(int(first), int(last) + 1))
        assert hashlib.sha256((text + "\n" * int(empty)).encode()).hexdigest() == digest, name

    return compare


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "mpirun_command" in item.fixturenames:
            item.add_marker(pytest.mark.mpi)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """CI has every tool, so a skip there means a test that has stopped running."""
    report = yield
    if (
        report.skipped
        and os.environ.get("LINPROBE_STRICT") == "1"
        and not item.get_closest_marker("hardware")
    ):
        report.outcome = "failed"
        report.longrepr = f"only a test marked 'hardware' may skip in CI: {report.longrepr}"
    return report
