"""The assembly of a table is shared among workers, resumes after a stop, and survives its disk."""

import os
import re
import resource
import shlex
import shutil
import signal
import subprocess
import time
from collections import Counter

import pytest

JOB = "exact -m 1e18 -n 150"
STOPPING = "strace -Df -e trace=sync_file_range -e inject=sync_file_range:signal=STOP:when=8"
needs_strace = pytest.mark.skipif(not shutil.which("strace"), reason="strace is not installed")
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
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(size) // 2, int(size) // 2))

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


def stopped_merge(linprobe, output):
    """Starts a merge, and returns it when it has stopped itself at its eighth long write."""
    process = linprobe.start(
        f"merge work -o {output} --threads 1", [*STOPPING.split(), "-o", "trace"]
    )
    assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
    return process


@needs_strace
def test_a_kill_loses_no_finished_unit(linprobe, work):
    with stopped_merge(linprobe, "t.csv") as process:
        process.kill()
    (journal,) = work.glob("*.journal")
    units = journal.read_bytes().count(b"LPASSM01") - 2  # Less the header and the point.
    resumed = linprobe.run("merge work -o t.csv")
    assert units == 0 or f"assembly: {units} of" in resumed.stderr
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


def overwrite(path):
    with path.open("r+b") as file:
        file.seek(100_000)
        file.write(b"7" * 100)


def replace(path):
    path.unlink()
    path.write_text("0 1\n")


@pytest.mark.parametrize("output", ["t.txt", "t.txt.gz", "t.h5"])
@pytest.mark.parametrize("damage", [overwrite, lambda path: os.truncate(path, 1000), replace])
@needs_strace
def test_damage_during_an_assembly_is_never_published(linprobe, work, output, damage):
    linprobe(f"merge work -o whole-{output}")
    with stopped_merge(linprobe, output) as process:
        damage(*work.glob("*.data"))
        while process.poll() is None:  # Each of its threads may stop it once.
            process.send_signal(signal.SIGCONT)
            time.sleep(0.01)
        message = process.communicate(timeout=120)[1]
    # HDF5 is not made from the checkpoint, and a file that has lost its name is still whole.
    if output != "t.h5" and damage is not replace:
        assert process.returncode == 1 and "was changed while the job ran" in message
        assert not (linprobe.folder / output).exists()
        linprobe(f"merge work -o {output}")
    assert (linprobe.folder / output).read_bytes() == (
        linprobe.folder / f"whole-{output}"
    ).read_bytes()


@pytest.mark.parametrize("output", ["t.txt", "t.h5"])
def test_an_assembly_that_release_1_1_began_is_finished(linprobe, work, samples, output):
    linprobe(f"merge work --no-counts -o whole-{output}")
    shutil.copytree(samples / "assembly-v1", work, dirs_exist_ok=True)
    assert resumed_share(linprobe.run(f"merge work --no-counts -o {output}")) > 0
    assert (linprobe.folder / output).read_bytes() == (
        linprobe.folder / f"whole-{output}"
    ).read_bytes()


def on_small_disk(linprobe, megabytes, script):
    """Runs a shell script on a file system of this size, which holds a copy of the work folder."""
    private = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*private, "true"], capture_output=True).returncode != 0:
        pytest.skip("this user cannot mount a private file system")
    (linprobe.folder / "disk").mkdir()
    opening = f"mount -t tmpfs -o size={megabytes}M none disk; cd disk; cp -r ../work .; "
    result = subprocess.run(
        [*private, "bash", "-ec", opening + script],
        cwd=linprobe.folder,
        env=os.environ | {"linprobe": linprobe.path},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert result.returncode == 0, result.stderr
    return result


# The parts of JOB take 13.4 MB, its b-file 11.2 MB, and that in gzip 5 MB.
def test_a_resumed_gzip_assembly_counts_what_its_checkpoint_holds(linprobe, work):
    fail_halfway(linprobe, "t.txt.gz", 8e6)
    result = on_small_disk(
        linprobe, 20, "$linprobe merge work -o t.txt.gz; $linprobe verify t.txt.gz"
    )
    assert resumed_share(result) > 0.5


@pytest.mark.parametrize("output", ["t.txt", "t.h5"])
def test_the_checkpoint_of_another_format_makes_room(linprobe, work, output):
    fail_halfway(linprobe, "t.csv", 22e6)
    on_small_disk(linprobe, 28, f"$linprobe merge work -o {output}; $linprobe verify {output}")


@pytest.mark.parametrize("output", ["t.txt", "t.h5"])
@needs_strace
def test_a_disk_that_fills_up_during_an_assembly_leaves_no_table(linprobe, work, output):
    script = f"""
        {STOPPING} -o ../trace $linprobe merge work -o {output} --threads 1 &
        until grep -qs 'stopped by' ../trace; do kill -0 $!; sleep 0.01; done
        cat /dev/zero >filler || true; kill -CONT $!
        if wait $! || [[ -e {output} ]]; then exit 1; fi
        rm filler; $linprobe merge work -o {output}; $linprobe verify {output}"""
    assert "No space left on device" in on_small_disk(linprobe, 80, script).stderr


def traced_calls(linprobe, command, calls):
    """Returns the thread, the name, the file and the result of each of these system calls."""
    trace = ["strace", "-ff", "-y", "-s0", "-e", f"trace=execve,{calls}", "-o", "trace"]
    subprocess.run([*trace, *command], cwd=linprobe.folder, check=True)
    found = []
    for path in linprobe.folder.glob("trace.*"):
        text = path.read_text()
        thread = "main" if "execve(" in text else path.suffix
        found += [
            (thread, name, file, int(result))
            for name, file, result in re.findall(r"^(\w+)\(\d+<(.*?)>.* = (\d+)$", text, re.M)
        ]
    return found


@pytest.mark.parametrize("output", ["t.txt", "t.txt.gz", "t.h5"])
@needs_strace
def test_workers_read_and_write_the_table_themselves(linprobe, work, output):
    command = linprobe.command(f"merge work -o {output} --threads 2")
    calls = traced_calls(linprobe, command, "pread64,pwrite64,write")
    written = Counter()
    for thread, name, _, size in calls:
        written[thread] += size if "write" in name else 0
    assert written["main"] < 0.02 * written.total()
    # Each part is read once for its checksum, and then once more, in portions of some kilobytes.
    reads = [size for _, _, file, size in calls if file.endswith("unit-000007.part")]
    assert sum(reads) == 2 * linprobe.parts()[7].stat().st_size - 40 and len(reads) < 20


@needs_strace
def test_the_coordinator_syncs_no_part(linprobe):
    command = linprobe.command("parking -n 60 --work work --shard 0/1")
    threads = [thread for thread, *_ in traced_calls(linprobe, command, "fsync")]
    # A file is synced, and then its folder. The coordinator writes only the manifest.
    assert threads.count("main") == 2 and len(threads) == 2 + 2 * len(linprobe.parts())


@pytest.mark.parametrize("output", ["t.txt.gz", "t.h5"])
@pytest.mark.parametrize("hidden", ["nothing", "work", "out"])
@needs_strace
def test_a_rank_uses_the_files_that_it_sees(linprobe, work, mpirun_command, output, hidden):
    """The output is on another disk than the work folder, so both get the table."""
    linprobe(f"merge work -o {output}")
    merge = f"{linprobe.path} merge work -o out/{output} --threads 1"
    second = f"mount -t tmpfs none {hidden}; strace -f -y -e pread64,pwrite64 -o ../trace {merge}"
    launch = f"{shlex.join(mpirun_command)} -np 1 {merge} : -np 1 unshare --mount sh -ec '{second}'"
    script = f"mkdir nothing out; mount -t tmpfs none out; {launch}; cmp out/{output} ../{output}"
    on_small_disk(linprobe, 80, script)
    trace = (linprobe.folder / "trace").read_text()
    assert ("unit-000000.part" in trace) == (hidden != "work")
    assert ("pwrite64" in trace and "/out/" in trace) == (hidden == "nothing")


def test_a_part_is_stored_even_if_no_thread_can_be_started_for_it(linprobe):
    def room_for_one_thread():
        resource.setrlimit(resource.RLIMIT_STACK, (2**31, 2**31))
        resource.setrlimit(resource.RLIMIT_AS, (7 * 2**29, 7 * 2**29))

    job = "exact -m 1000 -n 60 --format bfile --threads 1 --device cpu"
    linprobe(f"{job} --work work --shard 0/1", preexec_fn=room_for_one_thread)
    assert linprobe("merge work --format bfile") == linprobe(job)


@needs_strace
@pytest.mark.parametrize(
    ("output", "offset"),
    [("t.txt", 100_000), ("t.txt", 12_000_000), ("t.h5", 3000), ("t.h5", 280_000)],
)
def test_damage_to_an_output_that_ranks_share_is_never_published(
    linprobe, work, mpirun_command, output, offset
):
    """The offsets are in the counts, past the end, in HDF5's structure, and in its data."""
    linprobe(f"merge work -o {output}")
    merge = f"{linprobe.path} merge work -o out/{output} --threads 1"
    script = f"""
        mkdir out; mount -t tmpfs none out
        {shlex.join(mpirun_command)} -np 1 {STOPPING} -o ../trace {merge} : -np 1 {merge} &
        until grep -qs 'stopped by' ../trace; do kill -0 $!; sleep 0.01; done
        echo damage | dd of=$(echo out/.linprobe-partial-*) bs=1 seek={offset} conv=notrunc
        while kill -CONT $(cut -d' ' -f1 ../trace | head -n 1); do sleep 0.01; done
        if wait $!; then cmp out/{output} ../{output}; else [[ ! -e out/{output} ]]; fi"""
    on_small_disk(linprobe, 80, script)
