"""Buckets and the engine `counts` in the Python package."""

import linprobe as lp
import pytest


def test_the_package_gives_the_commands_results(linprobe):
    job = "simulate -m 1024 -n 922 --trials 500 --seed 1 "
    counted = lp.simulate(1024, 922, trials=500, seed=1, engine="counts")
    assert (counted.report, counted.bucket) == (linprobe.json(job + "--engine counts"), 1)
    wide = lp.simulate(1024, 922, trials=500, seed=1, bucket=8)
    assert (wide.report, wide.bucket) == (linprobe.json(job + "--bucket 8"), 8)
    wide.save(linprobe.folder / "wide.json")
    assert lp.load(linprobe.folder / "wide.json") == wide


def test_a_function_without_buckets_points_to_those_with_them():
    with pytest.raises(TypeError, match=r"simulate\(\) and moments\(\)"):
        lp.exact(8, 4, bucket=2)
