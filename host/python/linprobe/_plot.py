"""Draws distributions with matplotlib, and the linprobe-plot command."""

from __future__ import annotations

import argparse
import csv
import math
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes

from . import _core
from ._laws import Distribution, ExactTable, Floats, Law, LimitLaw, Simulation
from ._load import load, read_text

CURVE_POINTS = 600
MOST_BINS = 80
# How much of each tail is left out. A logarithmic scale is for looking at the tails.
LINEAR_TAIL = 1e-4
LOG_TAIL = 1e-10


def _curve(law: Law, log: bool) -> tuple[Floats, Floats]:
    tail = LOG_TAIL if log else LINEAR_TAIL
    if isinstance(law, Distribution):
        tail = max(tail, 10 * law.error)
    low, high = law.ppf([tail, 1 - tail])
    points = np.unique(np.linspace(low, max(high, low + 1), CURVE_POINTS).round())
    heights = law.pmf(points)
    floor = 2 * law.probability_error if isinstance(law, Distribution) else 0
    return points, np.where(heights > floor, heights, np.nan)


def _binned(sample: Simulation) -> tuple[Floats, Floats]:
    """Heights are per displacement, so that they line up with the other curves."""
    low, high = sample.support()
    bins = min(MOST_BINS, math.isqrt(sample.trials))
    width = sample.bin_width * math.ceil((high - low + 1) / sample.bin_width / bins)
    index = ((sample.displacements - np.uint64(low)) // np.uint64(width)).astype(np.int64)
    mass = np.bincount(index, weights=sample.probabilities)
    filled = np.flatnonzero(mass)
    return low + (width - 1) / 2 + filled * float(width), mass[filled] / width


def _finish(ax: Axes, log: bool) -> Axes:
    ax.set_xlabel("total displacement d")
    ax.set_ylabel("probability")
    if log:
        ax.set_yscale("log")
    ax.grid(visible=True, alpha=0.25)
    ax.legend()
    return ax


def _new_axes() -> Axes:
    return pyplot.figure(figsize=(7.5, 4.2), layout="constrained").add_subplot()


def draw(law: Law, ax: Axes | None, log: bool, style: dict[str, Any]) -> Axes:
    ax = ax or _new_axes()
    log = log or ax.get_yscale() == "log"
    look: dict[str, Any] = {}
    if isinstance(law, Simulation):
        x, y = _binned(law)
        name = f"{law.trials:,} trials"
        look = {"linestyle": "none", "marker": "o", "markersize": 3.5, "zorder": 3}
    else:
        x, y = _curve(law, log)
        name = "exact" if isinstance(law, ExactTable) else "floating point"
        if isinstance(law, LimitLaw):
            name, look = f"{law.name} limit", {"linestyle": "--"}
        if len(x) < 40:
            look["marker"] = "s"
    look["label"] = f"{name} (m = {law.cells:,}, n = {law.items:,})"
    ax.plot(x, y, **look | style)
    return _finish(ax, log)


def _draw_columns(path: str, ax: Axes, log: bool) -> bool:
    """A CSV from `simulate` or `dist` states no problem, so it is drawn as it stands."""
    rows = list(csv.DictReader(read_text(path).splitlines()))
    try:
        points = [
            (float(row["displacement"]), float(row["probability"]))
            for row in rows
            if not row["probability"].startswith("<")
        ]
    except (AttributeError, KeyError, ValueError):
        return False
    if not points:
        return False
    ax.plot(*zip(*points, strict=True), ".", markersize=3, label=f"{Path(path).name} (unverified)")
    _finish(ax, log)
    return True


def _draw_file(path: str, ax: Axes, log: bool) -> list[Law]:
    try:
        loaded = load(path)
    except ValueError:
        if not _draw_columns(path, ax, log):
            raise
        print(f"linprobe-plot: {path} is no exact table; drew it unverified", file=sys.stderr)
        return []
    law = loaded[-1] if isinstance(loaded, list) else loaded
    if not isinstance(law, Law):
        raise _core.InputError(f"{path} holds no distribution; plot exact, simulate or dist")
    law.plot(ax, log=log)
    return [law]


def main() -> None:
    parser = argparse.ArgumentParser(prog="linprobe-plot", description="Overlays saved results.")
    parser.add_argument("files", metavar="FILE", nargs="+", help="from exact, simulate or dist")
    parser.add_argument("-o", "--output", required=True, type=Path, help="a .png, .svg or .pdf")
    parser.add_argument("--log", action="store_true", help="a logarithmic scale")
    parser.add_argument("--limit", action="store_true", help="add each problem's limit law")
    parser.add_argument("--title", default="")
    arguments = parser.parse_args()
    pyplot.switch_backend("agg")
    ax = _new_axes()
    ax.set_title(arguments.title)
    try:
        laws = [law for path in arguments.files for law in _draw_file(path, ax, arguments.log)]
        for cells, items in dict.fromkeys((law.cells, law.items) for law in laws):
            if arguments.limit:
                LimitLaw(cells, items).plot(ax, log=arguments.log)
        with tempfile.TemporaryDirectory(dir=arguments.output.parent) as folder:
            picture = Path(folder, arguments.output.name)
            pyplot.savefig(picture, dpi=120, format=picture.suffix[1:] or "png")
            os.replace(picture, arguments.output)
    except ValueError as error:
        parser.exit(2, f"linprobe-plot: error: {error}\n")
    except OSError as error:
        parser.exit(1, f"linprobe-plot: error: cannot write {arguments.output}: {error.strerror}\n")
