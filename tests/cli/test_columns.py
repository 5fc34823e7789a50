"""No two columns of a text report run together, however long their values are."""

import random
import re
from pathlib import Path

import pytest

FORMATS = Path(__file__).resolve().parents[2] / "host/formats"


def test_no_writer_pads_a_field_and_trusts_the_padding_to_separate_it():
    """A field such as {:<20} touches the next one as soon as its value fills it."""
    field, padded = r"\{(?:[^{}]|\{\})*\}", r"\{:[<>^](?:\d+|\{\})[^{}]*\}"
    touching = re.compile(f"{padded}{field}|{field}{padded}")
    assert touching.search('"  {:<20}{}"') and touching.search('"{}{:>{}}"')
    assert [path.name for path in FORMATS.rglob("*.cpp") if touching.search(path.read_text())] == []


@pytest.mark.parametrize(
    ("level", "label"),
    [
        ("1-1e-9", "0.999999999"),
        ("1-1e-17", "1 - 1e-17"),
        ("0.123456789012345", None),
        ("2/3", None),
    ],
)
def test_a_long_level_stays_apart_from_its_quantile(linprobe, level, label):
    job = f"dist -m 100 -n 80 --quantiles {level}"
    ((_, d),) = linprobe.json(job)["quantiles"]
    assert re.search(rf"^  quantile {label or level} +{d}$", linprobe(job), re.MULTILINE)


def test_the_rows_of_a_table_have_as_many_words_as_columns(linprobe):
    linprobe("exact -m 1e18 -n 60 -o t.csv")
    rows = linprobe("show t.csv --at 1,1000,1769").splitlines()[-3:]
    assert [len(row.split()) for row in rows] == [5, 5, 5]
    rows = linprobe("dist -m 1e18 --load 0.9 --limit --points 5").split("limit's cdf\n")[1]
    assert {len(row.split()) for row in rows.splitlines()} == {5}
    last = linprobe("probes -m 1e18 -n 9 --exact --policy robin-hood --at 3").splitlines()[-1]
    assert len(last.split()) == 7


def test_the_longest_label_of_check_stays_apart_from_its_value(linprobe):
    generator = random.Random(1)
    (linprobe.folder / "h").write_text(
        "\n".join(str(generator.getrandbits(32)) for _ in range(500))
    )
    assert re.search(r"largest displacement \d+ under", linprobe("check h -m 1024"))
