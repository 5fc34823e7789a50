"""Collects a benchmark's figures as Markdown tables, and puts them into docs/performance.md.

The page has a pair of comments for each group of figures, `<!-- NAME -->` and `<!-- end -->`.
All that is between them is written here, and never by hand.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

PAGE = Path(__file__).resolve().parent.parent / "docs/performance.md"

_tables: dict[str, list[str]] = {}


def number(value: float) -> str:
    """Writes three digits, and a large or small number as 8.12e8."""
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{float(f'{value:.3g}'):g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def target(value: float, least: float | None = None, most: float | None = None) -> str:
    if least is not None:
        return f"at least {number(least)}: {'met' if value >= least else '**missed**'}"
    if most is not None:
        return f"at most {number(most)}: {'met' if value <= most else '**missed**'}"
    return ""


def add_row(header: str, *cells: str | float) -> None:
    """Adds a row to the current group's table that has this header, such as "Job | Seconds"."""
    texts = [cell if isinstance(cell, str) else number(cell) for cell in cells]
    row = "| " + " | ".join(text.replace("|", "\\|") for text in texts) + " |"
    rows = _tables.setdefault(header, [f"| {header} |", "|---" * len(cells) + "|"])
    if row not in rows:
        rows.append(row)


def main(description: str | None, groups: list[Callable[[], None]]) -> None:
    by_name = {group.__name__: group for group in groups}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(by_name)}; by default all")
    parser.add_argument("--write", action="store_true", help=f"rewrite the tables of {PAGE.name}")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(by_name):
        parser.error(f"no such group: {', '.join(unknown)}")

    page = PAGE.read_text()
    on_page = [name for name in by_name if f"<!-- {name} -->" in page]
    for name in arguments.groups or (on_page if arguments.write else by_name):
        _tables.clear()
        by_name[name]()
        text = "\n\n".join("\n".join(rows) for rows in _tables.values())
        print(f"{name}\n\n{text}\n", flush=True)
        if arguments.write and name in on_page:
            before, opening, rest = page.partition(f"<!-- {name} -->")
            page = f"{before}{opening}\n{text}\n\n{rest[rest.index('<!-- end -->') :]}"
    if arguments.write:
        PAGE.write_text(page)
