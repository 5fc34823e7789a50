"""The program and the scripts of scripts/slurm under a real Slurm, with pmix and with pmi2."""

import os
import pty
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
SCRIPTS = HERE.parents[1] / "scripts/slurm"
TABLE = "exact -m 1e18 -n 40 --format csv"
PATIENCE = 120  # Seconds until a job is given up.

pytestmark = [pytest.mark.mpi, pytest.mark.xdist_group("slurm")]


@pytest.fixture(scope="module")
def entry(tmp_path_factory):
    """Starts the daemons, and gives the command that runs another one beside them."""
    if os.geteuid() != 0 or not all(map(shutil.which, ["slurmctld", "slurmd", "sbatch", "ip"])):
        pytest.skip("a private Slurm needs root, and its daemons: scripts/setup.sh ci")
    folder = tmp_path_factory.mktemp("slurm")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([HERE / "private-slurm.sh", folder], **pipes) as daemons:
        process = daemons.stdout.readline().strip()
        assert process, "Slurm did not start"
        yield [
            *("nsenter", "--target", process, "--net", "--uts", "--pid", "--mount", "--wd=."),
            *("env", f"SLURM_CONF={folder}/slurm.conf"),
        ]


class Slurm:
    """Runs shell commands in a test's folder, with $LINPROBE as the program for `plugin`."""

    def __init__(self, entry, folder, program, plugin):
        self.entry, self.folder, self.plugin = entry, folder, plugin
        outside = {name: value for name, value in os.environ.items() if "SLURM" not in name}
        self.variables = outside | {
            "LINPROBE": program,
            "LINPROBE_MPI_PLUGIN": plugin,
            "OMPI_MCA_pml": "ob1",
            "OMPI_MCA_btl": "self,tcp",
            "OMPI_MCA_btl_tcp_if_include": "lo",
            "UCX_TLS": "self,sm",
        }

    def __call__(self, command, status=0, stdin=subprocess.DEVNULL):
        result = subprocess.run(
            [*self.entry, "bash", "-c", command],
            cwd=self.folder,
            env=self.variables,
            stdin=stdin,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        assert result.returncode == status, result.stdout + result.stderr
        return result

    def in_shell(self, opening, commands):
        """Runs commands on a terminal, in a script that stands for the $SHELL of `opening`."""
        # As with a shell that is typed into, only the first task has anything to run.
        shell = self.folder / "shell.sh"
        guards = '[ "$SLURM_PROCID" = 0 ] || exit 0\n[ -n "$SLURM_PTY_PORT" ]'
        shell.write_text(f"#!/bin/bash -e\n{guards}\n{commands}\n")
        shell.chmod(0o755)
        keyboard, terminal = pty.openpty()
        try:
            self(f"export SHELL={shell}; setsid --wait --ctty {opening} >&0", stdin=terminal)
        finally:
            os.close(terminal)
            os.close(keyboard)

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, self("squeue").stdout
            time.sleep(0.1)

    def wait_for_jobs(self):
        self.wait_until(lambda: not self("squeue --noheader").stdout)

    def submit(self, options, job):
        command = f"sbatch --parsable -o log {options} {SCRIPTS}/mpi-job.sbatch {job}"
        return self(command).stdout.strip()

    def field(self, job, name):
        return re.search(rf"\b{name}=(\S+)", self(f"scontrol show job {job}").stdout)[1]

    def text(self, name):
        return (self.folder / name).read_text()


@pytest.fixture(params=["pmix", "pmi2"])
def slurm(request, entry, linprobe, mpirun_command):
    program = linprobe.path if request.param == "pmix" else request.getfixturevalue("with_mpich")
    slurm = Slurm(entry, linprobe.folder, program, request.param)
    yield slurm
    slurm("scancel --user root")
    slurm.wait_for_jobs()


either_plugin = pytest.mark.parametrize("slurm", ["pmix"], indirect=True)


@pytest.mark.parametrize(("options", "cores"), [("", "2"), ("-c 1", "1")])
def test_two_ranks_divide_a_node(linprobe, slurm, options, cores):
    wrapper = slurm.folder / "rank.sh"
    wrapper.write_text(
        f'#!/bin/sh\necho $SLURM_CPUS_PER_TASK >>cores\nexec {slurm.variables["LINPROBE"]} "$@"\n'
    )
    wrapper.chmod(0o755)
    slurm.variables["LINPROBE"] = str(wrapper)
    job = slurm.submit(f"--ntasks-per-node=2 {options}", f"{TABLE} --work work -o table.csv")
    slurm.wait_for_jobs()
    assert slurm.field(job, "ExitCode") == "0:0", slurm.text("log")
    assert slurm.text("table.csv") == linprobe(TABLE)
    assert slurm.text("cores").split() == [cores, cores]


def test_a_signal_requeues_the_job_and_it_resumes(linprobe, slurm):
    table = "exact -m 1e18 -n 90 --format csv"
    job = slurm.submit("--ntasks-per-node=2", f"{table} --threads 1 --work work -o table.csv")
    slurm.wait_until(lambda: len(linprobe.parts()) >= 2)
    slurm(f"scancel --signal=USR1 {job}")
    slurm.wait_for_jobs()
    assert (slurm.field(job, "Restarts"), slurm.field(job, "ExitCode")) == ("1", "0:0")
    assert "interrupted" in slurm.text("log") and "resuming" in slurm.text("log")
    assert slurm.text("table.csv") == linprobe(table)


def test_an_error_keeps_its_status_and_is_not_requeued(slurm):
    job = slurm.submit("--ntasks-per-node=2", "parking -n 900 --work work -o missing/table.csv")
    slurm.wait_for_jobs()
    assert (slurm.field(job, "Restarts"), slurm.field(job, "ExitCode")) == ("0", "2:0")
    assert slurm.text("log").count("linprobe: rank") == 1 and "missing" in slurm.text("log")


def test_the_shell_of_srun_runs_alone_and_the_jobs_that_it_submits_do_not(linprobe, slurm):
    slurm.in_shell(
        f"srun -n 3 --mpi={slurm.plugin} --pty $SHELL",
        f"$LINPROBE {TABLE} >alone\n"
        f"sbatch -n 2 --ntasks-per-node=2 -o ranks {SCRIPTS}/mpi-job.sbatch {TABLE} --quiet\n"
        f"sbatch -o plain --wrap '$LINPROBE {TABLE} --quiet'\n"
        f"sbatch -o replaced --wrap 'exec $LINPROBE {TABLE} --quiet'",
    )
    slurm.wait_for_jobs()
    for output in "alone", "ranks", "plain", "replaced":
        assert slurm.text(output) == linprobe(TABLE), output


def test_srun_in_the_shell_of_salloc_writes_once(linprobe, slurm):
    slurm.in_shell(
        "salloc -n 2",
        f"$LINPROBE {TABLE} >alone\nsrun --mpi={slurm.plugin} $LINPROBE {TABLE} >ranks </dev/null",
    )
    assert slurm.text("alone") == slurm.text("ranks") == linprobe(TABLE)


@either_plugin
def test_tasks_that_cannot_talk_do_not_repeat_the_job(linprobe, slurm):
    assert "--mpi=pmix" in slurm(f"srun -n 2 $LINPROBE {TABLE}", status=2).stderr
    slurm(f"srun -n 2 -o task%t $LINPROBE {TABLE} --alone --quiet")
    assert slurm.text("task0") == slurm.text("task1") == linprobe(TABLE)


@either_plugin
def test_only_the_first_rank_answers_a_command_without_ranks(linprobe, slurm):
    for job in "moments -m 9 -n 5", "parking -n 9 --at 2":
        assert slurm(f"srun -n 2 --mpi=pmix $LINPROBE {job}").stdout == linprobe(job)


@either_plugin
@pytest.mark.parametrize(("options", "cpus"), [("", "4"), ("--cpus-per-task 1", "1")])
def test_an_array_of_shards_is_merged(linprobe, slurm, options, cpus):
    command = f"{SCRIPTS}/array-job.sh 3 work table.csv exact -m 1e18 -n 40"
    merge = slurm(f"SLURM_OPTIONS='{options}' {command}").stdout.split()[-1]
    slurm.wait_for_jobs()
    assert slurm.text("table.csv") == linprobe(TABLE) and slurm.field(merge, "NumCPUs") == cpus
