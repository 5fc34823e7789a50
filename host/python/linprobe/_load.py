"""Reads back what the program or the package has saved."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import _core
from ._arguments import Options, PathLike, settings
from ._formulas import MomentFormula, WrightFunction
from ._laws import Distribution, ExactTable, LimitLaw, Simulation
from ._probe_laws import ProbeLaws
from ._reports import HashCheck, Moments
from ._sizing import BucketMoments, Capacity
from ._stored import StoredTable

if TYPE_CHECKING:
    from typing_extensions import Unpack


def read_text(path: PathLike, limit: int = 2**63) -> str:
    return _core.read_text(os.fspath(path), limit).decode(errors="replace")


def _distribution(report: dict[str, Any]) -> Distribution:
    series = report["series"]
    return Distribution(
        _core.Series(
            int(report["cells"]),
            int(report["items"]),
            report["mean"],
            report["variance"],
            report["error"],
            report["probability_error"],
            int(series["low"]),
            int(series["high"]),
            [complex(*pair) for pair in series["harmonics"]],
        )
    )


def _graphs(report: dict[str, Any]) -> Any:
    if "rows" in report:
        return [_graphs(row) for row in report["rows"]]
    if "count" in report:
        return _core.parse_integer(report["count"])
    return [_core.parse_integer(count) for count in report["counts"]]


_READERS: dict[str, Callable[[dict[str, Any]], Any]] = {
    "linprobe-simulate": Simulation,
    "linprobe-dist": _distribution,
    "linprobe-moments": Moments.from_report,
    "linprobe-buckets": BucketMoments.from_report,
    "linprobe-capacity": Capacity.from_report,
    "linprobe-check": HashCheck.from_report,
    "linprobe-wright": WrightFunction.from_report,
    "linprobe-formula": MomentFormula,
    "linprobe-graphs": _graphs,
    "linprobe-probes": ProbeLaws.from_report,
    "linprobe-limit": lambda report: LimitLaw(int(report["cells"]), int(report["items"])),
}


def _from_json(name: str) -> Any:
    try:
        report = json.loads(read_text(name))
        if report["version"] != 1:
            raise _core.InputError(f"{name} has a later format version; use a newer linprobe")
        return _READERS.get(report["format"], dict)(report)
    except _core.InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise _core.CheckError(f"{name} is cut short or damaged: {error!r}") from None


def load(path: PathLike, **options: Unpack[Options]) -> Any:
    """Reads the result in a file: an exact table in any format, or any other result as JSON.

    path: a table in text is verified as it is read. One in HDF5 stays in its file, and only what is
        used is read. A file from `--up-to` gives a list, and one from `dist --all` a table
        without counts.
    options: as for `exact`.

    >>> linprobe.parking(3).save("f3.h5")
    >>> linprobe.load("f3.h5").counts[2]
    3
    """
    name = os.fspath(path)
    with settings(options) as run:
        stored = _core.open_stored(name, run)
    if stored:
        opened = [StoredTable(name, i, stored) for i in range(len(stored))]
        return opened if len(opened) > 1 else opened[0]
    start = read_text(name, 2**24).lstrip()
    if start.startswith("{") and re.search(r'"format"\s*:\s*"linprobe-(?!exact")', start):
        return _from_json(name)
    with settings(options) as run:
        tables = [ExactTable.from_struct(table) for table in _core.load_tables(name, run)]
    return tables if len(tables) > 1 else tables[0]
