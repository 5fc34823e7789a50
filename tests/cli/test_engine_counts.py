"""`simulate --engine counts`, as a user sees it."""

import json

import pytest

COUNTS = "simulate --engine counts "


@pytest.mark.parametrize(
    "job",
    ["-m 1000 -n 900 --trials 90001", "-m 9000 -n 9000 --trials 99", "-m 3e6 -n 3e6 --trials 2"],
)
def test_a_seed_fixes_the_result_but_not_that_of_the_other_engines(linprobe, job):
    expected = linprobe.json(f"{COUNTS}{job} --seed 2 --threads 1")
    assert expected["engine"] == "counts"
    for name in linprobe.json("info")["instruction_sets"]:
        assert linprobe.json(f"{COUNTS}{job} --seed 2 --threads 3 --simd {name}") == expected
    assert linprobe.json(f"simulate {job} --seed 2")["histogram"] != expected["histogram"]


def test_shards_join_to_the_same_result(linprobe):
    job = COUNTS + "-m 1024 -n 921 --trials 2e5 --seed 3"
    for shard in range(2):
        linprobe(f"{job} --work job --shard {shard}/2")
    assert linprobe.json("merge job") == linprobe.json(job)
    assert "engine" in linprobe.error(job.replace("counts", "fast") + " --work job")


def test_seeds_give_what_they_gave_when_the_engine_was_released(linprobe, samples):
    paths = sorted(samples.glob("counts-v1-*.json"))
    assert len(paths) == 2
    for path in paths:
        saved = json.loads(path.read_text())
        job = "-m {cells} -n {items} --trials {trials} --seed {seed}".format(**saved)
        assert linprobe.json(COUNTS + job)["histogram"] == saved["histogram"]


@pytest.mark.parametrize("problem", ["-m 1024 -n 921", "-m 2000 -n 2000", "-m 40000 --load 0.8"])
def test_large_tables_fit_the_floating_point_law(linprobe, problem):
    result = linprobe.json(f"{COUNTS}{problem} --trials 3e4 --seed 4 --compare")
    assert result["fit"]["p_value"] > 1e-3
    assert abs(result["z_score"]) < 4


@pytest.mark.parametrize(
    ("arguments", "cause"), [("-m 1e9 -n 1000", "sparse"), ("-m 100 -n 90 --details", "--details")]
)
def test_where_it_cannot_help_it_names_the_engine_to_use(linprobe, arguments, cause):
    message = linprobe.error(f"{COUNTS}{arguments} --trials 1")
    assert cause in message
    assert "use the --engine fast" in message


@pytest.mark.parametrize(
    ("problem", "word"),
    [("-m 1000 -n 200", "empty"), ("-m 50 -n 45", "small"), ("-m 99 -n 90", "")],
)
def test_where_it_gains_nothing_it_says_so(linprobe, problem, word):
    remarks = linprobe.run(f"{COUNTS}{problem} --trials 1 --seed 1 --device cpu").stderr
    assert f"so {word} a table; the --engine fast" in remarks if word else not remarks
