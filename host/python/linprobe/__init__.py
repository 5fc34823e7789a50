"""The distribution of the total displacement when n items go into m cells by linear probing.

>>> linprobe.exact(8, 4).counts
[1680, 1440, 600, 256, 80, 32, 8]
"""

from . import _core
from ._bijections import depth_first_tree, optional_edges, parking_to_tree, tree_to_parking
from ._compute import (
    all_graphs,
    capacity,
    check,
    connection_probability,
    dist,
    exact,
    graphs,
    limit_law,
    moment_formula,
    moments,
    parking,
    parking_value,
    probes,
    q_function,
    simulate,
    wright,
    write_exact,
)
from ._core import CheckError, InputError, RunError
from ._formulas import MomentFormula, WrightFunction
from ._law import Law
from ._laws import Distribution, ExactTable, LimitLaw, Simulation
from ._load import load
from ._probe_laws import ProbeLaw, ProbeLaws
from ._reports import HashCheck, Moments
from ._sizing import BucketMoments, Capacity
from ._stored import StoredTable

__version__ = _core.version()
__all__ = [
    "BucketMoments",
    "Capacity",
    "CheckError",
    "Distribution",
    "ExactTable",
    "HashCheck",
    "InputError",
    "Law",
    "LimitLaw",
    "MomentFormula",
    "Moments",
    "ProbeLaw",
    "ProbeLaws",
    "RunError",
    "Simulation",
    "StoredTable",
    "WrightFunction",
    "all_graphs",
    "capacity",
    "check",
    "connection_probability",
    "depth_first_tree",
    "dist",
    "exact",
    "graphs",
    "limit_law",
    "load",
    "moment_formula",
    "moments",
    "optional_edges",
    "parking",
    "parking_to_tree",
    "parking_value",
    "probes",
    "q_function",
    "simulate",
    "tree_to_parking",
    "wright",
    "write_exact",
]
