"""The distribution of the total displacement when n items go into m cells by linear probing.

>>> linprobe.exact(8, 4).counts
[1680, 1440, 600, 256, 80, 32, 8]
"""

from . import _core
from ._compute import (
    check,
    dist,
    exact,
    graphs,
    limit_law,
    moments,
    parking,
    parking_value,
    q_function,
    simulate,
    wright,
    write_exact,
)
from ._core import (
    CheckError,
    InputError,
    RunError,
    depth_first_tree,
    optional_edges,
    parking_to_tree,
    tree_to_parking,
)
from ._laws import Distribution, ExactTable, Law, LimitLaw, Simulation
from ._load import load
from ._reports import HashCheck, Moments, WrightFunction

__version__ = _core.version()
__all__ = [
    "CheckError",
    "Distribution",
    "ExactTable",
    "HashCheck",
    "InputError",
    "Law",
    "LimitLaw",
    "Moments",
    "RunError",
    "Simulation",
    "WrightFunction",
    "check",
    "depth_first_tree",
    "dist",
    "exact",
    "graphs",
    "limit_law",
    "load",
    "moments",
    "optional_edges",
    "parking",
    "parking_to_tree",
    "parking_value",
    "q_function",
    "simulate",
    "tree_to_parking",
    "wright",
    "write_exact",
]
