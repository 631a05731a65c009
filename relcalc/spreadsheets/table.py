"""A table as it was written, from a file or a DataFrame, before any cell is judged."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from relcalc.errors import require
from relcalc.spreadsheets.names import candidates, split_unit, stack, tidy
from relcalc.spreadsheets.numerals import DecimalMark, is_number
from relcalc.spreadsheets.sheet_scan import Scan

LEADING_COLUMNS = 10  # these are searched for the name of a row, or for a label such as "Mean"


@dataclass(frozen=True)
class Table:
    """All the headers, and by position the cells of the columns that may matter."""

    headers: list[str]
    columns: Mapping[int, pd.Series]
    rows: pd.Index
    units: Mapping[int, str]
    """Those that the headers do not give."""
    notes: list[str]
    source: str
    scan: Scan
    decimal_mark: DecimalMark = field(default_factory=DecimalMark)
    code_page: str | None = None
    """The code page, if it was guessed."""
    earlier: Mapping[str, Any] = field(default_factory=dict)
    """What `read_tests` recorded, if the table came from it."""

    @cached_property
    def leading(self) -> dict[int, pd.Series]:
        """The first columns that hold anything. A DataFrame's index of text counts as column -1."""
        index = {-1: self.rows.to_series()} if self.rows.dtype.kind == "O" else {}
        first = list(self.columns.items())[:LEADING_COLUMNS]
        return index | {i: x for i, x in first if self.headers[i] or (as_text(x) != "").any()}

    def unit(self, position: int) -> str:
        return split_unit(self.headers[position])[1] or self.units.get(position, "")

    def names(self, besides: Collection[int]) -> np.ndarray | None:
        """What the table calls each row: whichever of its first two columns tells more apart."""
        first = [i for i in self.leading if i >= 0][:2]
        texts = [as_text(self.columns[i]) for i in first if i not in besides]
        names = [x for x in texts if len(set(x)) == len(x) or not is_number(x[0])]
        return max(names, key=lambda x: len(set(x)), default=None)


def as_table(tests: pd.DataFrame, wanted: Sequence[str]) -> Table:
    """A DataFrame as a table; the levels of its column names are joined like rows of a header."""
    require(isinstance(tests, pd.DataFrame), "The tests must be given as a pandas DataFrame.")
    earlier = tests.attrs if "left_out" in tests.attrs else {}
    frame = pd.DataFrame(tests)
    frame.attrs = {}  # pandas would copy them at every step
    headers = [_header(name) for name in frame.columns]
    if frame.index.dtype.kind == "O" and not any(candidates(name, headers) for name in wanted):
        down = [tidy(row) for row in frame.index[:100]]
        require(not candidates(wanted[0], down), "The table is transposed. Give tests.T.")
    return Table(
        headers,
        {i: frame.iloc[:, i] for i in range(frame.shape[1])},
        frame.index,
        units={i: earlier.get("units", {}).get(name, "") for i, name in enumerate(headers)},
        notes=[note for note in tests.attrs.get("notes", ()) if note != earlier.get("loss")],
        source=tests.attrs.get("source", ""),
        scan=Scan(merged={i: earlier.get("merged", {}).get(x, {}) for i, x in enumerate(headers)}),
        earlier=earlier,
    )


def as_text(column: pd.Series) -> np.ndarray:
    """Text that differs only in the width or form of its letters takes its first spelling."""
    codes, cells = distinct(column)
    spellings: dict[str, str] = {}
    texts = (tidy(cell, "NFC") for cell in cells)
    return np.array([spellings.setdefault(tidy(text), text) for text in texts], object)[codes]


def distinct(column: pd.Series) -> tuple[np.ndarray, list[Any]]:
    """For each row its place among the different cells, the last of which is a blank."""
    try:
        codes, cells = pd.factorize(column)
    except TypeError:  # a cell of a DataFrame may be a list
        codes, cells = pd.factorize(column.map(str))
    return codes, [*cells.tolist(), ""]


def _header(name: object) -> str:
    levels = [tidy(level) for level in (name if isinstance(name, tuple) else [name])]
    *upper, lower = [level for level in levels if not level.startswith("Unnamed: ")] or levels
    return stack("_".join(filter(None, upper)), lower)
