"""Measure relcalc's speed, and write the tables of the book's Speed page."""

import argparse
from collections.abc import Iterable, Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from benchmarks import chapters, report
from relcalc.book import catalogue
from relcalc.files import csv_text, write_whole
from relcalc.locations import data_file

# Chapters come first: a child's peak memory counts that of its parent, which is still small.
PARTS = ["chapters", "solvers", "papers"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="parts to run")
    parser.add_argument(
        "--out", type=Path, default=data_file("speed"), help="folder for the tables"
    )
    args = parser.parse_args()

    short = 0
    for part in (part for part in PARTS if part in args.only):
        if part == "solvers" and not find_spec("openturns"):
            print("solvers: skipped, since OpenTURNS is missing (pip install '.[bench]').")
            continue
        before = report.processor_ticks()
        table = pd.DataFrame(list(_shown(_rows(part))))
        # The page scrolls a wide table, which must not hide the verdict.
        work, *figures = table.columns.drop("verdict")
        table = table[[work, "verdict", *figures]].fillna("")
        short += table.verdict.str.startswith("FALLS SHORT").sum()
        write_whole(args.out / f"{part}.csv", csv_text(table))
        _record_machine(args.out / "machine.csv", part, report.machine(before))
    print(f"Rows that fall short: {short}. The tables are in {args.out}.")


def _rows(part: str) -> Iterable[dict[str, str]]:
    if part == "chapters":
        return chapters.rows(catalogue.chapter_names())
    return map(report.comparison_row, import_module(f"benchmarks.{part}").comparisons())


def _shown(rows: Iterable[dict[str, str]]) -> Iterator[dict[str, str]]:
    for row in rows:
        print(" | ".join(f"{name}: {value}" for name, value in row.items()), flush=True)
        yield row


def _record_machine(path: Path, part: str, machine: dict[str, str]) -> None:
    """Each part has its own column, since it can be measured again alone."""
    earlier = pd.read_csv(path, dtype=str, index_col="item").to_dict() if path.exists() else {}
    table = pd.DataFrame(earlier | {part: machine})
    write_whole(path, csv_text(table.reset_index(names="item")))


if __name__ == "__main__":
    main()
