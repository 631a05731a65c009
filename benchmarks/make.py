"""The README's two commands, cold, beside those of the released commit."""

import os
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import release
from benchmarks.comparison import Comparison, alternately
from benchmarks.release import AGAINST, call, relcalc
from relcalc.locations import ROOT


def comparisons(rounds: int = 2) -> Iterator[Comparison]:
    with release.beside_this() as released:
        builds = [partial(relcalc, root, "build") for root in (ROOT, released)]
        tests = [partial(make_test, root) for root in (ROOT, released)]
        for work, sides in [("A cold build of the book", builds), ("make test", tests)]:
            # A side that failed would have raised.
            yield Comparison(work, AGAINST, alternately(*sides, rounds), 1, True, "both pass")


def make_test(root: Path) -> None:
    """With the packages that are installed here, and without the caches of ruff and mypy."""
    command = ["make", "test", f"BIN={Path(sys.executable).parent}", "-o", ".venv/test.stamp"]
    with tempfile.TemporaryDirectory() as caches:
        empty = {f"{tool}_CACHE_DIR": os.path.join(caches, tool) for tool in ("MYPY", "RUFF")}
        call(root, *command, **empty)
