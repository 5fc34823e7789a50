"""Turns what callers pass into what the library takes."""

from __future__ import annotations

import logging
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, Literal, SupportsIndex, TypeAlias, TypedDict

import numpy as np

from . import _core

Size: TypeAlias = SupportsIndex | float | str
Ratio: TypeAlias = float | Fraction | str
PathLike: TypeAlias = str | os.PathLike[str]
Policy: TypeAlias = Literal["fcfs", "lcfs", "robin-hood"]
TableFormat: TypeAlias = Literal["text", "csv", "json", "bfile", "hdf5"]


class Options(TypedDict, total=False):
    """Every computation takes these keywords."""

    device: str
    threads: int
    work: PathLike
    memory: Size
    progress: bool | Callable[[str, float], object]


def size(value: Size, name: str) -> int:
    """Reads a whole number such as 1000000, 1e6 or "2^20"."""
    # The shortest digits of a large float, as str() gives them, are another number.
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return _core.parse_size(f"{float(value):.0f}" if is_whole else str(value), name)


def exact_level(p: Any) -> Fraction:
    """Reads a probability exactly. A float stands for its shortest digits, so 0.9 is 9/10."""
    if isinstance(p, str):
        return Fraction(*_core.parse_fraction(p, "the probability"))
    if isinstance(p, np.integer):
        return Fraction(int(p))
    return Fraction(str(p) if isinstance(p, float | np.floating) else p)


def destination(
    path: PathLike, format: TableFormat | None, no_counts: bool
) -> tuple[str, str, bool]:
    return os.fspath(path), format or "", bool(no_counts)


def _memory(limit: Size) -> int:
    has_unit = isinstance(limit, str) and limit[-1:].isalpha()
    return _core.parse_memory(str(limit), "memory") if has_unit else size(limit, "memory")


def problem(cells: Size, items: Size | None, load: Ratio | None) -> tuple[int, int]:
    if (items is None) == (load is None):
        raise _core.InputError("give either items or load")
    m = size(cells, "cells")
    return m, _core.items_at_load(m, str(load)) if items is None else size(items, "items")


class _Bar:
    """Shows the progress on standard error, once a job has taken a second."""

    def __init__(self) -> None:
        self.started = self.stage_started = time.monotonic()
        self.stage = ""
        self.width = 0

    def __call__(self, stage: str, fraction: float) -> None:
        now = time.monotonic()
        if stage != self.stage:
            self.stage, self.stage_started = stage, now
        if now - self.started < 1:
            return
        line = f"{stage} [{'#' * int(30 * fraction):<30}] {fraction:4.0%}"
        if fraction > 0:
            line += f", {(now - self.stage_started) * (1 - fraction) / fraction:.0f} s left"
        line = line[: shutil.get_terminal_size().columns - 1]
        self.width = max(self.width, len(line))
        print(f"\r{line:<{self.width}}", end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)


@contextmanager
def settings(options: Options) -> Iterator[tuple[str, int, str, int, object, object]]:
    if "bucket" in options:
        raise TypeError("this function has no buckets; simulate() and moments() take `bucket`")
    if unknown := set(options) - set(Options.__annotations__):
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    progress = options.get("progress", is_watched)
    bar = _Bar()
    try:
        yield (
            options.get("device", "auto"),
            min(size(options.get("threads", 0), "threads"), 2**31 - 1),
            os.fspath(options.get("work", "")),
            _memory(options.get("memory", 0)),
            progress if callable(progress) else bar if progress else lambda stage, fraction: None,
            logging.getLogger("linprobe").info,
        )
    finally:
        bar.erase()
