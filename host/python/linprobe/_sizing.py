"""The results that size a table: its capacity for a probe limit, and its means with buckets."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ._arguments import PathLike
from ._numbers import Number, brief, parse_fraction, save_report, whole


def _number(report: dict[str, Any], key: str) -> Any:
    if report[key] is None:
        return None
    return parse_fraction(report[key]) if report["exact"] else Decimal(report[key])


def _save(result: Capacity | BucketMoments, kind: str, path: PathLike) -> None:
    fields = vars(result).items()
    save_report(path, kind, {k: whole(v) if isinstance(v, int) else v for k, v in fields})


@dataclass(frozen=True, repr=False)
class Capacity:
    """With up to `items` items, some displacement reaches `limit` with at most that `chance`.

    No more than `items_at_most` items keep to it. The two differ only where the chances are too
    near to tell. `chance_at_items` and `chance_at_next` are the chances with `items` items and with
    one more, or None if so many do not fit the table or are past the limits of `probes`.
    """

    cells: int
    policy: str
    limit: int
    chance: Fraction
    exact: bool
    items: int
    items_at_most: int
    load: float
    chance_at_items: Number | None
    chance_at_next: Number | None

    @staticmethod
    def from_report(report: dict[str, Any]) -> Capacity:
        return Capacity(
            policy=report["policy"],
            chance=Fraction(report["chance"]),
            exact=report["exact"],
            load=float(report["load"]),
            chance_at_items=_number(report, "chance_at_items"),
            chance_at_next=_number(report, "chance_at_next"),
            **{key: int(report[key]) for key in ("cells", "limit", "items", "items_at_most")},
        )

    def save(self, path: PathLike) -> None:
        """Writes the JSON that the command would."""
        _save(self, "capacity", path)

    def __repr__(self) -> str:
        return f"<Capacity of {self.cells} cells: {self.items} items, load {self.load:.6g}>"


@dataclass(frozen=True, repr=False)
class BucketMoments:
    """The means of the total displacement, of a hit and of a miss, all counted in buckets.

    They are Fractions if `exact`, and else Decimals. A table without items has no hits.
    """

    cells: int
    items: int
    bucket: int
    exact: bool
    mean: Number
    successful_mean: Number | None
    unsuccessful_mean: Number

    @staticmethod
    def from_report(report: dict[str, Any]) -> BucketMoments:
        return BucketMoments(
            int(report["cells"]),
            int(report["items"]),
            int(report["bucket"]),
            report["exact"],
            *(_number(report, key) for key in ("mean", "successful_mean", "unsuccessful_mean")),
        )

    def save(self, path: PathLike) -> None:
        """Writes the JSON that the command would."""
        _save(self, "buckets", path)

    def __repr__(self) -> str:
        return (
            f"<BucketMoments of {self.items} items in {self.cells} cells, "
            f"in buckets of {self.bucket}: mean {brief(self.mean)}>"
        )
