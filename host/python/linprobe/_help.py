"""Gives the parameters that many functions share one explanation, in the help of each."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

SHARED = {
    "cells": 'the cells of the table, m. A size may be written as 1000000, 1e6 or "2^20".',
    "items": "the items, n.",
    "load": 'stands in for items: the whole number nearest to load times cells, as 0.9 or "3/4".',
    "confined": "count only the hash sequences that leave cell 0 empty. The law is the same.",
    "vertices": "the number of labelled vertices.",
    "exact": "give Fractions instead of Decimals.",
    "digits": "the significant digits of a Decimal, all of them right.",
    "policy": 'who keeps a contested cell: "fcfs" (the resident), "lcfs" (the newcomer) or\n'
    '    "robin-hood" (the one farther from home).',
    "options": 'device ("auto", "cpu", "cuda" or "cuda:0,1"); threads; memory (a limit, such as\n'
    '    "64M"); work (a folder from which a table or a simulation resumes); and progress\n'
    "    (a bool, or a function of the stage and its fraction).",
}


def documented(function: Function) -> Function:
    """Puts the shared parameters after the first paragraph, unless the function explains them."""
    summary, _, rest = inspect.cleandoc(function.__doc__ or "").partition("\n\n")
    own, _, example = rest.partition(">>>")
    names = [name for name in inspect.signature(function).parameters if name in SHARED]
    lines = [
        f"{name}: {SHARED[name]}\n" for name in names if not re.search(rf"^{name}:", own, re.M)
    ]
    first, last = (
        "".join(line for line in lines if line.startswith("options") == late)
        for late in (False, True)
    )
    function.__doc__ = (
        f"{summary}\n\n{first}{own.strip() + chr(10) if own.strip() else ''}{last}\n>>>{example}"
    )
    return function
