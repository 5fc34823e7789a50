"""The linprobe-plot command."""

from __future__ import annotations

import argparse
import csv
import json
import math
import os
import sys
import tempfile
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes

from . import _core
from ._law import LINEAR_TAIL, Law
from ._laws import LimitLaw, Simulation
from ._load import load, read_text
from ._plot import DOTS, Curve, Range, binned, draw, log10_of, new_axes
from ._probe_laws import ProbeLaws


def _rows_of(path: str) -> list[dict[str, Any]]:
    text = read_text(path)
    if text.lstrip().startswith("{"):
        return list(json.loads(text, parse_float=str)["points"])
    lines = text.splitlines()
    if lines[0][:1].isdigit():
        return list(csv.DictReader(lines, ["displacement", "probability"], delimiter=" "))
    return list(csv.DictReader(lines))


def _curve_of_rows(
    rows: list[dict[str, Any]], log: bool, limits: Range | None
) -> tuple[Curve, dict[str, Any]]:
    """Makes a curve from the CSV of `simulate` or `dist`, or from a table without counts."""
    values = [int(row["displacement"]) for row in rows]
    if "count" in rows[0]:
        return binned(values, [int(row["count"]) for row in rows], _bin_width(values), limits), DOTS
    # If the file holds several tables, only the last is drawn.
    first = len(values) - values[::-1].index(0) - 1 if 0 in values else 0
    texts = (str(row["probability"]) for row in rows[first:])
    curve = Curve(
        values[first:], [-math.inf if text[0] == "<" else log10_of(Decimal(text)) for text in texts]
    )
    if (curve.exponents > 0).any():
        raise ValueError("these are no probabilities")
    if not log and limits is None:
        bulk = curve.x[curve.exponents > np.nanmax(curve.exponents) + math.log10(LINEAR_TAIL)]
        limits = bulk.min(), bulk.max()
    return curve.within(limits), {"marker": "."} if len(rows) < 40 else {}


def _bin_width(values: list[int]) -> int:
    """A simulation bins only a range of more than 10^6 values, by a power of two."""
    common = math.gcd(*values)
    return common & -common if values[-1] - values[0] >= 10**6 else 1


def _draw_file(path: str, ax: Axes, log: bool, limits: Range | None) -> Law | ProbeLaws | None:
    failure: ValueError = _core.InputError(
        f"{path} holds no distribution; plot exact, simulate, dist or probes"
    )
    try:
        loaded = load(path)
    except ValueError as error:
        loaded, failure = None, error
    result = loaded[-1] if isinstance(loaded, list) else loaded
    if isinstance(result, Law):
        result.plot(ax, log=log, range=limits)
        return result
    if isinstance(result, ProbeLaws):
        result.plot(ax, range=limits)
        return result
    if read_text(path, 1).startswith("k,item_displacement"):
        raise _core.InputError(f"{path} does not state its problem; save probes as JSON to plot it")
    try:
        curve, look = _curve_of_rows(_rows_of(path), log, limits)
    except (ArithmeticError, LookupError, TypeError, ValueError, csv.Error):
        raise failure from None
    print(f"linprobe-plot: {path} cannot be verified; drew it as it stands", file=sys.stderr)
    draw(ax, curve, log, look | {"label": f"{Path(path).name} (unverified)"})
    return None


def _draw_all(arguments: argparse.Namespace, ax: Axes) -> None:
    results = [_draw_file(path, ax, arguments.log, arguments.range) for path in arguments.files]
    if len({isinstance(result, ProbeLaws) for result in results}) > 1:
        raise _core.InputError(
            "probes and total displacements have different axes; plot them apart"
        )
    if not any(np.size(line.get_xdata()) for line in ax.lines):
        raise _core.InputError("nothing lies within --range")
    if arguments.limit and any(isinstance(law, Simulation) and law.bucket > 1 for law in results):
        raise _core.InputError("a table with buckets has no limit law here; leave out --limit")
    problems = dict.fromkeys((law.cells, law.items) for law in results if isinstance(law, Law))
    for cells, items in problems if arguments.limit else ():
        LimitLaw(cells, items).plot(ax, log=arguments.log, range=arguments.range)


def _range(text: str) -> Range:
    try:
        low, high = (
            _core.parse_size(end, "an end") if end else None
            for end in text.replace(",", ":").split(":")
        )
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not like 100:2000") from None
    if high is not None and (low or 0) >= high:
        raise argparse.ArgumentTypeError(f"'{text}' is empty")
    return low or 0, math.inf if high is None else high


def main() -> None:
    parser = argparse.ArgumentParser(prog="linprobe-plot", description="Overlays saved results.")
    parser.add_argument(
        "files", metavar="FILE", nargs="+", help="from exact, simulate, dist or probes"
    )
    parser.add_argument("-o", "--output", required=True, type=Path, help="a .png, .svg or .pdf")
    parser.add_argument("--log", action="store_true", help="a logarithmic scale, and whole tails")
    parser.add_argument(
        "--range", type=_range, metavar="LOW:HIGH", help="only these values; an end may be left out"
    )
    parser.add_argument("--limit", action="store_true", help="add each problem's limit law")
    parser.add_argument("--title", default="")
    arguments = parser.parse_args()
    pyplot.switch_backend("agg")
    ax = new_axes()
    ax.set_title(arguments.title)
    try:
        _draw_all(arguments, ax)
        with tempfile.TemporaryDirectory(dir=arguments.output.parent) as folder:
            picture = Path(folder, arguments.output.name)
            pyplot.savefig(picture, dpi=120, format=picture.suffix[1:] or "png")
            os.replace(picture, arguments.output)
    except ValueError as error:
        parser.exit(2, f"linprobe-plot: error: {error}\n")
    except OSError as error:
        parser.exit(1, f"linprobe-plot: error: cannot write {arguments.output}: {error.strerror}\n")
