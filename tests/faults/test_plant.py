"""Every fault of plant.py can still be planted. Running them takes too long for the test suite."""

import runpy
from pathlib import Path

import pytest

PLANT = runpy.run_path(str(Path(__file__).with_name("plant.py")))


@pytest.mark.parametrize("row", PLANT["FAULTS"], ids=lambda row: row[0])
def test_the_text_to_replace_occurs_exactly_once(row):
    _, file, text, fault = row
    source = (PLANT["ROOT"] / "kernels" / file).read_text()
    assert PLANT["planted"](source, text, fault) != source
