"""Whole commands beside the same commands of the released commit, each in a new process."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import reading, release
from benchmarks.comparison import Comparison, timed
from benchmarks.release import AGAINST, relcalc
from relcalc.book import catalogue
from relcalc.locations import ROOT


def comparisons() -> Iterator[Comparison]:
    with release.beside_this() as released:
        yield from runs(released)
        yield reading.workbook(released, rounds=2)


def runs(released: Path, rounds: int = 3) -> Iterator[Comparison]:
    """The papers' chapters with their defaults, each by the three commands in turn."""
    names = [name for name in catalogue.chapter_names() if catalogue.ledger_path(name).is_file()]
    names = [name for name in names if not catalogue.missing_data(name)]
    totals, same = [], True
    for _ in range(rounds):
        times = []
        for name in names:
            full, files = timed(partial(relcalc, ROOT, "run", name))
            before, _ = timed(partial(relcalc, released, "run", name))
            quick, tables = timed(partial(relcalc, ROOT, "run", name, "--tables-only"))
            same &= all(files[path] == x for path, x in tables.items() if path.endswith(".csv"))
            times.append((full, quick, before))
            print(f"{name}: {full:.1f} s, {quick:.1f} s; before {before:.1f} s", file=sys.stderr)
        totals.append([sum(side) for side in zip(*times, strict=True)])
    yield Comparison(
        f"relcalc run of {len(names)} paper chapters, summed",
        AGAINST,
        [(full, before) for full, _, before in totals],
        target=1.4,
        accurate=True,  # or a run would have failed
        accuracy="each run passes its ledger",
    )
    yield Comparison(
        "The same with --tables-only",
        f"a full run of {AGAINST}",
        [(quick, before) for _, quick, before in totals],
        target=3,
        accurate=same,
        accuracy=f"the tables {'equal' if same else 'differ from'} a full run's",
    )
