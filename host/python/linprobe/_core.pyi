from collections.abc import Callable, Sequence
from enum import Enum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Settings: TypeAlias = tuple[
    str, int, str, int, Callable[[str, float], object], Callable[[str], object]
]
_Fraction: TypeAlias = tuple[int, int]
Destination: TypeAlias = tuple[str, str, bool]
_Histogram: TypeAlias = list[tuple[int, int]]

class InputError(ValueError): ...
class CheckError(ValueError): ...
class RunError(RuntimeError): ...

class Problem:
    cells: int
    items: int
    confined: bool

class ExactTable:
    problem: Problem
    total: int
    counts: list[int]

class SimulationRequest:
    problem: Problem
    trials: int
    seed: int

class GoodnessOfFit:
    against: str
    chi_square: float
    p_value: float
    degrees_of_freedom: int

class FigureStatistics:
    name: str
    mean: float
    variance: float
    quantiles: list[int]
    maximum: int
    exact_mean: float
    exact_variance: float
    exact_quantiles: list[int]

class SimulationDetails:
    longest_cluster: _Histogram
    early_stop_probes: list[int]
    statistics: list[FigureStatistics]
    item_displacement: _Histogram
    largest_displacement: _Histogram
    cluster_length: _Histogram
    unsuccessful_probes: list[int]

class Simulation:
    request: SimulationRequest
    histogram: _Histogram
    bin_width: int
    minimum: int
    maximum: int
    mean: float
    variance: float
    skewness: float
    kurtosis: float
    standard_error: float
    variance_standard_error: float
    exact_mean: float
    exact_variance: float
    z_score: float
    successful_probes: float
    fit: GoodnessOfFit | None
    details: SimulationDetails | None

class Number:
    text: str
    exact: _Fraction | None

class MomentsRequest:
    problem: Problem

class Moments:
    request: MomentsRequest
    raw: list[Number]
    central: list[Number]
    factorial: list[Number]
    cumulants: list[Number]
    mean: Number
    variance: Number
    unsuccessful_mean: Number
    skewness: Number | None
    kurtosis: Number | None
    successful_mean: Number | None
    successful_variance: Number | None

class MomentFormula:
    order: int
    shift: int
    factor: _Fraction
    terms: list[list[int]]
    def text(self) -> str: ...

class ProbeLaw:
    quantile_ranges: list[tuple[int, int]]
    tail: list[tuple[int, Number]]
    quantiles: list[tuple[_Fraction, int]]
    mean: Number | None
    variance: Number | None
    greatest: int

class ProbeLaws:
    item_displacement: ProbeLaw
    largest_displacement: ProbeLaw
    cluster_length: ProbeLaw
    longest_cluster: ProbeLaw
    unsuccessful_probes: ProbeLaw
    early_stop_probes: ProbeLaw | None

class StoredTable:
    def quantile(self, p: _Fraction) -> Quantile: ...
    def problem(self) -> Problem: ...
    def has_counts(self) -> bool: ...
    def counts(self, first: int, count: int, /) -> list[int]: ...
    def logarithms(self, column: int, first: int, count: int, /) -> list[float]: ...

class TreeExpression:
    power: int
    divisor: int
    pole: int
    numerator: list[int]
    logarithm: _Fraction
    def text(self, variable: str, /) -> str: ...

class WrightFunction:
    k: int
    w: TreeExpression
    f: TreeExpression
    b: list[_Fraction]
    c: list[_Fraction]
    asymptotic: Number

class CheckRequest:
    cells: int
    bits: int
    base: int
    alpha: float

class HashCheck:
    request: CheckRequest
    items: int
    displacement: int
    longest_cluster: int
    repeated: int
    expected: float
    standard_deviation: float
    z_score: float
    p_value: float
    successful_probes: float
    expected_successful_probes: float
    unsuccessful_probes: float
    expected_unsuccessful_probes: float
    p_is_bound: bool
    rejected: bool
    too_even: bool
    verdict: str
    layout: str
    notation: str
    remarks: list[str]
    largest_displacement: int
    probe_lengths: _Histogram
    largest_displacement_p_value: float
    longest_cluster_p_value: float

class Series:
    def __init__(
        self,
        cells: int,
        items: int,
        mean: float,
        variance: float,
        error: float,
        probability_error: float,
        low: int,
        high: int,
        harmonics: Sequence[complex],
        /,
    ) -> None: ...
    def state(self) -> tuple[int, int, float, float, float, float, int, int, list[complex]]: ...
    def probability(self, displacement: int, /) -> float: ...
    def cdf(self, displacement: int, /) -> float: ...
    def tail(self, displacement: int, /) -> float: ...
    def quantile(self, p: _Fraction) -> Quantile: ...
    def distance(self) -> float: ...
    def write(self, path: str, format: str, /) -> None: ...

def exact(cells: int, items: int, confined: bool, settings: Settings, /) -> ExactTable: ...
def write_exact(
    cells: int, items: int, confined: bool, to: Destination, settings: Settings, /
) -> None: ...
def write_table(
    cells: int,
    items: int,
    confined: bool,
    total: int,
    counts: list[int],
    to: Destination,
    settings: Settings,
    /,
) -> None: ...
def convert_table(path: str, to: Destination, settings: Settings, /) -> None: ...
def open_stored(path: str, /) -> list[StoredTable]: ...
def moment_formula(order: int, /) -> MomentFormula: ...
def graph_total(vertices: int, settings: Settings, /) -> int: ...
def connection(
    vertices: int, p: str, exact: bool, digits: int, settings: Settings, /
) -> Number: ...
def probes(
    cells: int,
    items: int,
    policy: str,
    at: list[int],
    quantiles: list[str],
    exact: bool,
    settings: Settings,
    /,
) -> ProbeLaws: ...
def load_tables(path: str, settings: Settings, /) -> list[ExactTable]: ...
def simulate(
    cells: int,
    items: int,
    trials: int,
    seed: int | None,
    engine: str,
    policy: str,
    details: bool,
    compare: bool,
    settings: Settings,
    /,
) -> Simulation: ...
def moments(
    cells: int, items: int, order: int, exact: bool, digits: int, settings: Settings, /
) -> Moments: ...
def wright(k: int, settings: Settings, /) -> WrightFunction: ...
def graph_row(vertices: int, settings: Settings, /) -> list[int]: ...
def graph_count(vertices: int, edges: int, settings: Settings, /) -> int: ...
def parking_value(items: int, x: str, settings: Settings, /) -> tuple[int, int]: ...
def q(r: int, cells: int, items: int, settings: Settings, /) -> tuple[int, int]: ...
def parking_to_tree(sequence: Sequence[int], /) -> list[int]: ...
def tree_to_parking(parents: Sequence[int], /) -> list[int]: ...
def depth_first_tree(edges: Sequence[tuple[int, int]], /) -> list[int]: ...
def optional_edges(parents: Sequence[int], /) -> list[tuple[int, int]]: ...
def dist(cells: int, items: int, settings: Settings, /) -> Series: ...
def limit_law(cells: int, items: int, /) -> LimitLaw: ...
def check_file(
    path: str,
    cells: int,
    reduce: str,
    bits: int,
    alpha: float,
    column: str,
    base: int,
    skip: int,
    raw: str,
    all_fields: bool,
    policy: str,
    settings: Settings,
    /,
) -> HashCheck: ...
def check_words(
    words: NDArray[np.uint64],
    signed: bool,
    cells: int,
    reduce: str,
    bits: int,
    alpha: float,
    policy: str,
    settings: Settings,
    /,
) -> HashCheck: ...
def version() -> str: ...
def parse_size(text: str, what: str, /) -> int: ...
def parse_memory(text: str, what: str, /) -> int: ...
def parse_fraction(text: str, what: str, /) -> _Fraction: ...
def integer_text(number: int, /) -> str: ...
def items_at_load(cells: int, load: str, /) -> int: ...
def parse_integer(digits: str, /) -> int: ...
def publish(path: str, text: str, /) -> None: ...
def read_text(path: str, limit: int, /) -> bytes: ...
def in_python_names(message: str, /) -> str: ...

class Quantile:
    value: int | None
    least: int
    greatest: int

class LimitKind(Enum):
    poisson = 0
    gaussian = 1
    area_airy = 2

class LimitLaw:
    kind: LimitKind
    mean: float
    variance: float
    def name(self) -> str: ...
    def moment(self, order: int) -> float: ...
    def skewness(self) -> float: ...
    def excess_kurtosis(self) -> float: ...

def limit_chance(cells: int, items: int, first: int, last: int | None) -> float: ...
def limit_quantile(cells: int, items: int, p: _Fraction) -> Quantile: ...
def count_at_quantile(p: _Fraction, total: int) -> int: ...
