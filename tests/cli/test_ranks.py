"""Jobs under the launchers of Open MPI and MPICH. tests/cluster has those under Slurm."""

import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

TABLE = "exact -m 1e18 -n 100 --format csv"
SIMULATION = "simulate -m 1000 -n 900 --trials 1e6 --seed 1 --format json"
JOBS = pytest.mark.parametrize("job", [TABLE, SIMULATION], ids=["table", "simulation"])
HYDRA = ["mpirun.mpich", "-iface", "lo", "-hosts", "127.0.0.1", "-launcher", "fork", "-np", "2"]


@pytest.fixture
def mpirun(linprobe, mpirun_command):
    return lambda job, **options: linprobe.start(job, [*mpirun_command, "-np", "3"], **options)


@JOBS
def test_three_ranks_give_the_plain_result_once(linprobe, mpirun, job):
    process = mpirun(job, stdout=subprocess.PIPE)
    assert process.communicate(timeout=120)[0] == linprobe(job) and process.returncode == 0


def test_ranks_agree_on_a_drawn_seed(linprobe, mpirun):
    job = "simulate -m 1000 -n 900 --trials 4e5 --format bfile"
    result = mpirun(job, stdout=subprocess.PIPE).communicate(timeout=120)[0]
    assert result == linprobe(f"{job} --seed {result.split('seed=')[1].split()[0]}")


def test_a_killed_rank_ends_the_job_and_it_resumes(linprobe, mpirun):
    job = "exact -m 1e18 -n 150 --format csv"
    process = mpirun(f"{job} --work work")
    linprobe.wait_for_parts(process, 5)
    ranks = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    os.kill(int(ranks[-1]), signal.SIGKILL)
    assert process.communicate(timeout=60)[1] and process.returncode != 0
    resumed = mpirun(f"{job} --work work", stdout=subprocess.PIPE).communicate(timeout=120)
    assert "resuming" in resumed[1] and resumed[0] == linprobe(job)


def test_a_failure_or_a_signal_ends_all_ranks(linprobe, mpirun):
    process = mpirun("parking -n 900 -o missing/table.csv")
    assert "rank 0: error" in process.communicate(timeout=60)[1] and process.returncode == 2
    process = mpirun("exact -m 1e18 -n 250 --work work")
    linprobe.wait_for_parts(process, 2)
    process.send_signal(signal.SIGUSR1)
    assert "interrupted" in process.communicate(timeout=60)[1] and process.returncode == 75


def test_the_ranks_of_a_node_divide_its_memory(linprobe, mpirun):
    def allowance(message):
        number, unit = re.search(r"may use ([0-9.]+) ([MGT])", message).groups()
        return float(number) * 1000 ** "MGT".index(unit)

    too_large = "parking -n 10000"
    alone = allowance(linprobe.error(too_large))
    assert 0.2 < allowance(mpirun(too_large).communicate(timeout=60)[1]) / alone < 0.5


@pytest.mark.parametrize("output", ["t.csv", "t.txt.gz", "t.h5", "t.json", "summary"])
def test_ranks_share_an_assembly(linprobe, mpirun, output):
    linprobe(f"exact -m 1e18 -n 150 --work work -o alone-{output}")
    process = mpirun(f"merge work -o {output}")
    assert "error" not in process.communicate(timeout=120)[1] and process.returncode == 0
    assert linprobe(f"show {output} --format csv") == linprobe(f"show alone-{output} --format csv")


def test_ranks_merge_a_simulation_once(linprobe, mpirun):
    expected = linprobe(f"{SIMULATION} --work work")
    process = mpirun("merge work --format json", stdout=subprocess.PIPE)
    assert process.communicate(timeout=120)[0] == expected and process.returncode == 0


def test_another_mpis_variables_are_refused(linprobe, mpirun_command):
    foreign = os.environ | {"PMI_SIZE": "2", "PMI_RANK": "1", "OMPI_MCA_oob_tcp_if_include": "lo"}
    foreign |= {"OMPI_MCA_btl": "self", "OMPI_MCA_pml": "ob1"}
    for job in SIMULATION, TABLE:
        assert "another MPI" in linprobe.error(f"{job} -o result", env=foreign)
    assert not (linprobe.folder / "result").exists()


@pytest.mark.mpi
@pytest.mark.parametrize("options", [[], ["-pmi-port"]], ids=["with a size", "without a size"])
def test_mpich_runs_its_own_build_and_is_refused_by_the_other(linprobe, with_mpich, options):
    local = {"UCX_TLS": "self,sm", "OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_btl": "self"}

    def launch(program, job):
        command = [*HYDRA, *options, program, *job.split()]
        return subprocess.run(
            command, capture_output=True, text=True, timeout=120, env=os.environ | local
        )

    for job in SIMULATION, "exact -m 1e18 -n 150 --format bfile", "moments -m 9 -n 5":
        assert launch(with_mpich, job).stdout == linprobe(job)
    assert launch(with_mpich, "parking -n 9 -o missing/table.csv").returncode == 2
    refused = launch(linprobe.path, SIMULATION)
    assert refused.returncode != 0 and "another MPI" in refused.stderr


def test_a_launcher_that_states_no_size_is_noticed(linprobe, mpirun_command):
    """Cray's PALS cannot be had, so Open MPI's ranks get its variables in place of their own."""
    as_pals = 'export PALS_RANKID=$OMPI_COMM_WORLD_RANK; unset OMPI_COMM_WORLD_SIZE; exec "$@"'
    launcher = [*mpirun_command, "-np", "2", "sh", "-c", as_pals, "sh"]
    process = linprobe.start(TABLE, launcher, stdout=subprocess.PIPE)
    assert process.communicate(timeout=120)[0] == linprobe(TABLE) and process.returncode == 0
