"""Every page, anchor, file, column and ledger id of each released book is in today's."""

import re
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.slow

# Withdrawn: timings beside the first release, and their columns in the table of the machine.
WITHDRAWN = {"commands", "make"}
SPEED = Path("files/data/speed")


@pytest.fixture(scope="module")
def old_book(released, book):
    released.relcalc("build").check_returncode()
    return released.root / "_build/html"


def paths(site, pattern):
    found = {path.relative_to(site) for path in site.glob(pattern) if path.is_file()}
    assert found
    return found - {SPEED / f"{name}.csv" for name in WITHDRAWN}


@pytest.mark.parametrize("pattern", ["*.html", "chapters/*.html", "files/**/*"])
def test_pages_and_downloads(old_book, book, pattern):
    assert paths(old_book, pattern) - paths(book, pattern) == set()


def test_anchors_of_figures_and_tables(old_book, book):
    for path in paths(old_book, "chapters/*.html"):
        old, new = (
            set(re.findall(r'id="(item-\w+)"', (site / path).read_text(encoding="utf-8")))
            for site in (old_book, book)
        )
        assert old - new == set(), path


def test_columns_and_ledger_ids(old_book, book):
    for path in paths(old_book, "files/**/*.csv"):
        old, new = (pd.read_csv(site / path, dtype=str) for site in (old_book, book))
        assert set(old) - set(new) <= (WITHDRAWN if path.parent == SPEED else set()), path
        if path.name == "claims.csv":
            assert set(old.id) - set(new.id) == set(), path
            assert list(new)[: old.shape[1]] == list(old)
