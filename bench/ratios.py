#!/usr/bin/env python3
"""Times whole processes side by side, and prints each speed target beside what was measured."""

import os
from datetime import date
from math import log2

from tables import add_row, main, target
from timing import ROOT, SCRATCH, Run, cpu_seconds, fastest, in_turns, run_once, saved

RELEASES = {"1.0.0": "d985865", "1.1.0": "09d6eac"}
# Left to choose, Open MPI spends over a second of each launch looking for network hardware.
MPI_SETTINGS = {
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


def on_cpu(command: str) -> str:
    return f"{command} --device cpu --quiet"


def listed(command: str, run: Run) -> Run:
    add_row("Command | Seconds | Peak memory, MB", f"`{command}`", run.seconds, run.megabytes)
    return run


def ours(arguments: str) -> Run:
    return listed(f"linprobe {arguments}", fastest(on_cpu(f"linprobe {arguments}")))


def theirs(command: str) -> Run:
    return listed(command, fastest(command))


def ratio_in_turns(first: str, second: str) -> float:
    """Returns the time of the first command over that of the second."""
    runs = in_turns(on_cpu(first), on_cpu(second))
    return listed(first, runs[0]).seconds / listed(second, runs[1]).seconds


def report(what: str, value: float, least: float | None = None, most: float | None = None) -> None:
    add_row("Figure | Measured | Target", what, value, target(value, least, most))


def table(arguments: str) -> float:
    return ours(f"{arguments} -o table.txt").seconds


def baseline(n: int) -> float:
    return theirs(f"flint_baseline {n} > baseline.txt").seconds


def machine() -> None:
    run_once("linprobe info --format json > info.json")
    info = saved("info.json")
    add_row(
        "Date | Processor | Threads | Instructions | Compiler",
        date.today().isoformat(),
        *(info[key] for key in ("cpu", "threads", "instruction_set", "compiler")),
    )


def exact() -> None:
    for n, least in (300, 10), (400, 15):
        ratio = baseline(n) / table(f"parking -n {n}")
        report(f"`parking -n {n}`: times as fast as the baseline", ratio, least)
    ratio = baseline(300) / table("parking -n 300 --threads 1")
    report("`parking -n 300 --threads 1`: times as fast as the baseline", ratio)
    ratio = table("parking -n 200 --up-to") / table("parking -n 200")
    report("`parking -n 200 --up-to`: times as long as its last row alone", ratio)
    for n, most in (300, 2.5), (400, 2.5), (500, 3):
        jobs = f"exact -m {2 * n} -n {n}", f"parking -n {n}"
        ratio = ratio_in_turns(*(f"linprobe {job} -o table.txt" for job in jobs))
        report(f"`{jobs[0]}`: times as long as `{jobs[1]}`", ratio, most=most)


def peers() -> None:
    own = table("parking -n 100 --threads 1")
    for name, command in (
        ("the baseline", "flint_baseline 100"),
        ("(2.1) in python-flint", "python $BENCH/peers.py flint 100"),
        ("PARI/GP's logarithm of (2.17)", "python $BENCH/peers.py pari 100"),
    ):
        seconds = theirs(f"{command} > peer.txt").seconds
        run_once("grep -v '#' table.txt | cmp - peer.txt")
        report(f"Times as fast as {name}, on one thread", seconds / own)


LARGE_TABLE = "parking -n 1000 --work n1000 --shard 0/1", "merge n1000 -o large.txt"


def large() -> None:
    primes, assembly = map(ours, LARGE_TABLE)
    ours("merge n1000 -o large.h5")
    bounded = ours("merge n1000 --memory 64M -o large.txt")
    ours("verify large.txt")
    ours("verify large.h5")
    look_up = ours("show large.h5 --at 20000,400000 --quantiles 0.5,0.999999")
    for name in "large.txt", "large.h5":
        report(f"Size of `{name}`, MB", os.path.getsize(f"{SCRATCH.name}/{name}") / 1e6)
    whole = primes.seconds + assembly.seconds
    report("Seconds for the primes and the assembly together", whole)
    report("Times as long as the baseline at n = 400", whole / baseline(400), most=2.5)
    growth = log2(whole / table("parking -n 500"))
    report("Exponent of the growth in time from n = 500 to 1000", growth, most=4.6)
    report("Peak memory, MB", max(primes.megabytes, assembly.megabytes), most=1500)
    report("Peak memory under `--memory 64M`, MB", bounded.megabytes, most=67)
    report("Seconds for the look-up", look_up.seconds, most=0.2)
    report("Peak memory of the look-up, MB", look_up.megabytes, most=50)


def finished_primes(job: str, folder: str) -> str:
    """Makes a work folder with all parts. $PRIMES may name a folder that has such folders."""
    if "PRIMES" in os.environ and not os.path.lexists(f"{SCRATCH.name}/{folder}"):
        run_once(f'mkdir -p "$PRIMES/{folder}" && ln -s "$PRIMES/{folder}" .')
    run_once(on_cpu(f"linprobe {job} --work {folder} --shard 0/1"))
    return folder


def least_cpu_seconds(*commands: str) -> list[tuple[float, float]]:
    rounds = [[cpu_seconds(f"{command} --quiet") for command in commands] for _ in range(3)]
    return [min(runs) for runs in zip(*rounds, strict=True)]


def assembly() -> None:
    folder = finished_primes("parking -n 700", "n700")
    for output in "table.txt", "table.txt.gz", "table.h5":
        job = f"merge {folder} -o {output} --threads"
        (whole, _), (_, busiest) = least_cpu_seconds(f"linprobe {job} 1", f"linprobe {job} 32")
        header = "Job | CPU seconds on one thread | Those of the busiest of 32 threads | Percent"
        add_row(header, f"`merge {folder} -o {output}`", whole, busiest, 100 * busiest / whole)
    for primes in 732, 1641:
        command = (
            f"kernel_bench --benchmark_format=json --benchmark_filter=ByBlock/primes:{primes}/"
        )
        run_once(f"{command} > crt.json 2> /dev/null")
        one_matrix, *groups = (run["numbers"] for run in saved("crt.json")["benchmarks"])
        report(f"The CRT of {primes} primes: counts a second on one core", max(groups))
        report("Times as fast as one matrix", max(groups) / one_matrix)


def ranks() -> None:
    folder = finished_primes("parking -n 800", "n800")
    for job, least in (
        ("parking -n 400 -o table.txt", 1.8),
        (f"merge {folder} -o table.txt", 1.7),
        (f"merge {folder} -o table.h5", 1.7),
    ):
        ratio = ratio_in_turns(*(f"mpirun -np {k} linprobe {job} --threads 1" for k in (1, 2)))
        report(f"`{job}`: two ranks are so many times as fast as one", ratio, least)
    job = "linprobe parking -n 400 -o table.txt"
    ratio = ratio_in_turns(f"rm -rf work && {job} --work work", job)
    report("`parking -n 400`: times as long with `--work`", ratio, most=1.05)


def simulate() -> None:
    for m, n, trials, least in (
        (1024, 512, 1_000_000, 1),
        (1024, 921, 500_000, 14),
        (1_000_001, 1_000_000, 20, 100),
        (2**28, 241_591_910, 1, 60),
    ):
        job = f"simulate -m {m} -n {n} --trials {trials}"
        seconds = ours(job).seconds
        ratio = theirs(f"probing_baseline {m} {n} {trials}").seconds / seconds
        header = "m | n | Items a second | Times as fast as the baseline | Target"
        add_row(header, str(m), str(n), n * trials / seconds, ratio, target(ratio, least))
    huge = ours("simulate -m 1e10 --load 0.9 --trials 1 --seed 1 -o huge.json")
    report("Peak memory at m = 1e10, MB", huge.megabytes, most=512)
    report(
        "That trial's distance from the mean, in deviations",
        abs(saved("huge.json")["z_score"]),
        most=5,
    )


def counts() -> None:
    for table_size, trials, least in (
        ("-m 1024 -n 921", "5e6", 2),
        ("-m 2^14 --load 0.9", "4e5", 2),
        ("-m 2^28 --load 0.9", "10", 1.5),
        ("-m 1000 -n 900", "5e6", None),
        ("-m 2^20 --load 0.5", "5000", None),
    ):
        job = f"linprobe simulate {table_size} --trials {trials}"
        fast, counted = in_turns(on_cpu(job), on_cpu(f"{job} --engine counts"))
        ratio = fast.seconds / counted.seconds
        header = "Table | Trials | Seconds of `fast` | Seconds of `counts` | Ratio | Target"
        cells = fast.seconds, counted.seconds, ratio, target(ratio, least)
        add_row(header, f"`{table_size}`", trials, *cells)


# Each job of `simulate --details` has its targets against version 1.0.0, for the three policies.
DETAILS = {"-m 1024 -n 921 --trials 1e5": (4, 4, 4), "-m 2^25 --load 0.9 --trials 1": (8, 8, 30)}
POLICIES = "fcfs", "lcfs", "robin-hood"


def searches() -> None:
    for problem in DETAILS:
        for policy in POLICIES:
            ours(f"simulate {problem} --details --policy {policy}")
    ours("simulate -m 2^25 --load 0.9 --trials 1 --details --engine stream")
    huge = ours("simulate -m 1e10 --load 0.9 --trials 1 --details --policy robin-hood")
    report("Peak memory of Robin Hood's details at m = 1e10, MB", huge.megabytes, most=512)
    for problem in (
        "-m 2^30 --load 0.9",
        "-m 2^30 --load 0.99",
        "-m 2^30 --load 0.99 --quantiles 0.99",
        "-m 1e5 -n 1e5",
        "-m 1e6 -n 1e6 --quantiles 0.99",
        "-m 2^30 --limit 128 --chance 1e-6",
    ):
        slower = max(ours(f"probes {problem} --policy {p}").seconds for p in ("fcfs", "robin-hood"))
        if problem == "-m 2^30 --load 0.9":
            report(f"Seconds for `probes {problem}`, under the slower policy", slower, most=10)


def theory() -> None:
    jobs = (
        "moments -m 1000001 -n 1e6 --order 50",
        "moments -m 1e5 --load 0.7 --exact",
        "moments -m 1e5 --load 1 --exact",
        "moments -m 1e12 --load 0.7",
        "moments -m 1e12 --load 1",
        "wright -k 100",
        "graphs --vertices 100000 --edges 100010",
        "graphs --vertices 200",
    )
    report("Seconds for the slowest of these", max(ours(job).seconds for job in jobs), most=10)


def write_random_hashes() -> None:
    run_once("head -c 80000000 /dev/urandom | od -An -v -w8 -tu8 > random.txt")


def numeric() -> None:
    for problem, most in (
        ("-m 2^20 --load 0.9", 1.5),
        ("-m 1e9 --load 0.99", 30),
        ("-m 1e5 --load 1", 30),
        ("-m 1e6 --load 1", 120),
    ):
        measured = ours(f"dist {problem} -o dist.json")
        report(f"`dist {problem}`: seconds", measured.seconds, most=most)
        report(f"`dist {problem}`: estimated error", saved("dist.json")["error"], most=1e-8)
    report(f"`dist {problem}`: peak memory, MB", measured.megabytes, most=2000)
    write_random_hashes()
    run_once("yes 12345678901234567891 | head -n 10000000 > equal.txt")
    for name in "random", "equal":
        job = f"linprobe check {name}.txt -m 2^24"
        checked = listed(job, fastest(f"{job} --quiet || test $? = 3"))
        report(f"`check` of 1e7 {name} values: seconds", checked.seconds, most=5)


def tails() -> None:
    """The exact table of 1000 items is too long to repeat, so the group `large` shares its time."""
    jobs = "parking -n 500 --no-counts -o exact.h5", "dist -m 501 -n 500 --all -o law.h5"
    ratio = ratio_in_turns(*(f"linprobe {job}" for job in jobs))
    report("n = 500: times as fast as the exact table", ratio, least=30)
    exact_seconds = sum(ours(job).seconds for job in LARGE_TABLE)
    ratio = exact_seconds / ours("dist -m 1001 -n 1000 --all -o law.csv").seconds
    report("n = 1000: times as fast as the exact table", ratio, least=150)
    largest = ours("dist -m 10001 -n 10000 --all -o law.h5")
    ratio = largest.seconds / exact_seconds
    report("n = 10,000: times as long as the exact table of n = 1000", ratio, most=2)
    report("n = 10,000: peak memory, MB", largest.megabytes, most=2000)
    for problem in "-m 1003 -n 1000", "-m 2000 -n 1000", "-m 1e12 -n 1000":
        ours(f"dist {problem} --all -o law.h5")
    ours("dist -m 10001 -n 10000 --at 3e7")
    ours("dist -m 2^20 --load 0.9 --quantiles 1e-50")


def released_program(version: str) -> str:
    """Builds a release from the history, unless $RELEASE names its program."""
    if "RELEASE" in os.environ:
        return os.environ["RELEASE"]
    run_once(
        f"mkdir {version} && git -C '{ROOT}' archive {RELEASES[version]} | tar -x -C {version}"
    )
    run_once(f"cd {version} && cmake -GNinja -B build -DLINPROBE_CUDA=OFF && ninja -C build")
    return f"{version}/build/bin/linprobe"


def released_assembly() -> None:
    """Compares the CPU time of the assembly with that of version 1.1.0."""
    earlier = released_program("1.1.0")
    folder = finished_primes("parking -n 700", "n700")
    for output in "table.txt", "table.txt.gz", "table.h5":
        job = f"merge {folder} -o {output} --threads"
        (whole, _), *shared = least_cpu_seconds(
            f"{earlier} {job} 1", f"{earlier} {job} 32", f"linprobe {job} 32"
        )
        what = f"`{job} 32`: the busiest thread, in percent of 1.1.0's whole time"
        report(f"{what}, in 1.1.0", 100 * shared[0][1] / whole)
        report(f"{what}, now", 100 * shared[1][1] / whole, most=10)
    job = f"merge {finished_primes('exact -m 1e18 -n 400', 'n400')} --no-counts -o table.txt"
    (before, _), (now, _) = least_cpu_seconds(f"{earlier} {job}", f"linprobe {job}")
    report(f"`{job}`: times as fast as 1.1.0 in CPU time", before / now, least=1.6)


def release() -> None:
    """Compares the kernels and the readers with those of version 1.0.0."""
    programs = released_program("1.0.0"), "linprobe"
    write_random_hashes()
    targets = {
        "exact -m 1024 -n 300 -o table.txt": 1.25,
        "parking -n 1000 --work work --shard 0/21": 1.25,
        "check random.txt -m 2^24 --alpha 1e-9": 1,
    }
    for problem, leasts in DETAILS.items():
        for policy, least in zip(POLICIES, leasts, strict=True):
            targets[f"simulate {problem} --details --policy {policy}"] = least
    for job in targets:
        ratio = ratio_in_turns(*(f"rm -rf work && {program} {job}" for program in programs))
        report(f"`{job}`: times as fast as version 1.0.0", ratio, targets[job])


def plans() -> None:
    """Each job comes with the group of host/base/costs.hpp that rules its plan."""
    for costs, job in (
        ("interpolation", "parking -n 300 -o table.txt"),
        ("interpolation", "exact -m 1000 -n 500 -o table.txt"),
        ("assembly, table_size", "parking -n 200 --up-to -o table.txt"),
        ("trials", "simulate -m 1024 -n 921 --trials 5e6"),
        ("trials", "simulate -m 1e10 --load 0.9 --trials 1 --seed 1 -o huge.json"),
        ("trials", "simulate -m 1e5 --load 0.9 --trials 1000 --details"),
        ("angles", "dist -m 1e9 --load 0.99 -o dist.json"),
        ("angles", "dist -m 1e6 --load 1 -o dist.json"),
        ("tilts", "dist -m 3001 -n 3000 --all -o law.h5"),
        ("tilts", "dist -m 4000 -n 2000 --all -o law.csv"),
        ("exact_moments", "moments -m 1e5 --load 1 --exact"),
        ("series", "wright -k 100"),
        ("graphs", "graphs --vertices 200"),
    ):
        run_once(on_cpu(f"linprobe {job}") + " --plan --format json > plan.json")
        plan, measured = saved("plan.json"), fastest(on_cpu(f"linprobe {job}"))
        time = plan["seconds"] / measured.seconds
        memory = plan["memory_bytes"] / 1e6 / measured.megabytes
        verdict = target(max(time, memory, 1 / time, 1 / memory), most=2)
        header = "Job | Constants | Planned over measured time | The same for memory | Factor off"
        add_row(header, f"`{job}`", costs, time, memory, verdict)


def kernels() -> None:
    for name in "avx512", "avx2":
        # The best of several short runs in mixed order, as the machine's speed drifts.
        command = "kernel_bench --benchmark_format=json --benchmark_filter='-Trials|ByBlock'"
        command += " --benchmark_repetitions=5 --benchmark_min_time=0.1"
        command += f" --benchmark_enable_random_interleaving=true {name}"
        run_once(f"{command} > kernels.json || echo {{}} > kernels.json")
        rates: dict[str, float] = {}
        results = saved("kernels.json").get("benchmarks", [])
        for result in sorted(results, key=lambda result: result["family_index"]):
            if result["run_type"] == "iteration":
                rates[result["name"]] = max(rates.get(result["name"], 0), result["products"])
        if peak := rates.pop("PeakModularProducts", None):
            report(f"{name}: the peak, in modular products a second on one core", peak / 3)
            for kernel, rate in rates.items():
                report(f"{name}: `{kernel}`, in percent of the peak", 100 * rate / peak, least=60)


if __name__ == "__main__":
    os.environ.update(MPI_SETTINGS)
    groups = [machine, exact, peers, large, assembly, kernels, ranks, simulate, counts, searches]
    main(__doc__, [*groups, theory, numeric, tails, plans, released_assembly, release])
