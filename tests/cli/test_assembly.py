"""The assembly of a table resumes after a stop, and is gentle with the file system."""

import os
import re
import resource
import shutil
import subprocess
from collections import Counter

import pytest

JOB = "exact -m 1e18 -n 150"
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("assembly")]


@pytest.fixture(scope="module")
def finished_primes(tmp_path_factory):
    return tmp_path_factory.mktemp("primes") / "work"


@pytest.fixture
def work(linprobe, finished_primes):
    linprobe(f"{JOB} --work {finished_primes} --shard 0/1")
    return shutil.copytree(finished_primes, linprobe.folder / "work")


def fail_halfway(linprobe, output, size):
    """A limit on the size of files ends the assembly at a known byte."""

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size // 2, size // 2))

    linprobe.run(f"merge work -o {output}", 1, preexec_fn=limit)
    assert not (linprobe.folder / output).exists()


def resumed_share(result):
    done, units = re.search(r"assembly: (\d+) of (\d+) units", result.stderr).groups()
    return int(done) / int(units)


@pytest.mark.parametrize("output", ["t.csv", "t.txt", "t.json", "t.txt.gz", "t.h5"])
def test_an_assembly_resumes_where_it_ended(linprobe, work, output):
    linprobe(f"merge work -o whole-{output} --threads 1")
    whole = (linprobe.folder / f"whole-{output}").read_bytes()
    fail_halfway(linprobe, output, len(whole))
    assert 0.2 < resumed_share(linprobe.run(f"{JOB} --work work -o {output} --threads 3")) < 0.6
    assert (linprobe.folder / output).read_bytes() == whole
    assert not list(work.glob("assembly-*"))


def test_a_kill_loses_no_finished_unit(linprobe, work):
    with linprobe.start("merge work -o t.csv --threads 1") as process:
        while process.poll() is None and sum(p.stat().st_size for p in work.glob("*.data")) < 5e6:
            pass
        process.kill()
    for journal in work.glob("*.journal"):  # None if the merge has outrun the kill.
        units = journal.read_bytes().count(b"LPASSM01") - 2  # Less the header and the point.
        resumed = linprobe.run("merge work -o t.csv")
        assert re.search(rf"assembly: ({units}|{units - 1}) of", resumed.stderr)
    assert (linprobe.folder / "t.csv").read_text() == linprobe("merge work --format csv")


@pytest.mark.parametrize("ending", ["data", "journal"])
def test_a_damaged_checkpoint_is_redone_from_the_damage(linprobe, work, ending):
    whole = linprobe("merge work --format csv")
    fail_halfway(linprobe, "t.csv", len(whole))
    (damaged,) = work.glob(f"*.{ending}")
    data = bytearray(damaged.read_bytes())
    data[len(data) // 2] ^= 1
    damaged.write_bytes(data)
    assert resumed_share(linprobe.run("merge work -o t.csv")) < 0.35
    assert (linprobe.folder / "t.csv").read_text() == whole


def test_another_format_does_not_take_over_a_checkpoint(linprobe, work):
    fail_halfway(linprobe, "t.csv", 10**7)
    linprobe("merge work -o t.txt")
    assert (linprobe.folder / "t.txt").read_text() == linprobe("merge work --format bfile")
    assert not list(work.glob("assembly-*"))


def test_parts_are_opened_rarely_and_read_whole(linprobe, work):
    if not shutil.which("strace"):
        pytest.skip("strace is not installed")
    trace = ["strace", "-f", "-y", "-e", "trace=openat,pread64", "-o", "trace"]
    command = [*trace, *linprobe.command("merge work -o t.txt")]
    subprocess.run(command, cwd=linprobe.folder, check=True, env=os.environ)
    calls = re.findall(r"(openat|pread64)\(.*?(unit-\d+)", (linprobe.folder / "trace").read_text())
    assert len({unit for _, unit in calls}) == len(linprobe.parts())
    assert max(Counter(calls).values()) <= 5
