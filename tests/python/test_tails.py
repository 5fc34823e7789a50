"""The logarithms and quantiles of a law in floating point reach its far tails."""

import pickle
from fractions import Fraction

import linprobe
import numpy as np
import pytest


@pytest.mark.parametrize(("m", "n"), [(121, 120), (200, 120), (10**14, 50)])
def test_logarithms_and_quantiles_equal_those_of_the_exact_table(m, n):
    law, table = pickle.loads(pickle.dumps(linprobe.dist(m, n))), linprobe.exact(m, n)
    points = np.linspace(-1, table.support()[1] + 1, 40).round()
    for method in "logpmf", "logcdf", "logsf":
        found, expected = (getattr(source, method)(points) for source in (law, table))
        assert found == pytest.approx(expected, abs=1e-9, rel=0)
    # Near 1, the logarithm itself keeps its digits.
    assert law.logcdf(points[5]) == pytest.approx(table.logcdf(points[5]), rel=2e-9, abs=0)
    for level in 1e-30, Fraction(1, 10**100):
        assert (law.ppf(level), law.isf(level)) == (table.ppf(level), table.isf(level))


@pytest.mark.parametrize("name", ["law.h5", "law.csv"])
def test_the_whole_law_is_saved_loaded_and_drawn(tmp_path, name):
    linprobe.dist(90, 60).save_all(tmp_path / name)
    law, table = linprobe.load(tmp_path / name), linprobe.exact(90, 60)
    assert (law.cells, law.items, law.relative_error) == (90, 60, 1e-9)
    assert law.logsf(np.arange(1770)) == pytest.approx(table.logsf(np.arange(1770)), abs=1e-9)
    assert law.isf(1e-80) == table.isf(1e-80)
    (line,) = law.plot(log=True).lines
    assert line.get_xdata().max() == 1770 and "floating point" in line.get_label()
