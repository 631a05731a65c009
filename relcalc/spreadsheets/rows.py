"""Setting aside the rows of a table that are no tests, with a note on each decision."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from relcalc.errors import require, suggest
from relcalc.spreadsheets.names import COMMENT_MARK, list_rows, locate, quoted, tidy
from relcalc.spreadsheets.numerals import parse_columns
from relcalc.spreadsheets.row_ranges import RowRanges, rows_option
from relcalc.spreadsheets.selection import COMMENTED, HEADING, HIDDEN, MERGED, NOT_CHOSEN, SUMMARY
from relcalc.spreadsheets.summaries import find_summaries
from relcalc.spreadsheets.table import Table, as_text, distinct

KEEPABLE = {HIDDEN: "hidden", COMMENTED: "commented out", SUMMARY: "a summary of tests"}
DITTO = ("", '"', "''", "”", "〃", "ditto", "do.", "-do-")
_NAME_OR_COMMENT = re.compile(r"\s*(?:\*|[#＃%] ?\d)")  # #8 is a screw, and * may mark a footnote


class RowOptions(NamedTuple):
    """What the user says of the rows; see `read_tests`."""

    rows: str = ""
    where: str | None = None
    fill_down: Sequence[str] = ()
    keep: Sequence[str] = ()
    drop_invalid: bool = False


class Rows:
    """The state of a selection: the columns found, the rows left out so far, and the notes."""

    def __init__(self, table: Table, names: list[str], chosen: RowRanges, keep: list[str]) -> None:
        for kind in keep:
            require(kind in KEEPABLE, f"--keep cannot be '{kind}'. {suggest(kind, KEEPABLE)}")
        chosen.check(table.rows)
        self.table, self.chosen, self.keep, self.notes = table, chosen, keep, table.notes
        self.positions = locate(names, table.headers)
        self.columns = dict(table.columns)
        self.reasons = np.full(len(table.rows), "", object)
        self.doubtful: dict[int, str] = {}
        self.leave_out(chosen.omit(table.rows.to_numpy()), NOT_CHOSEN)

    @property
    def used(self) -> np.ndarray:
        return self.reasons == ""

    def listed(self, rows: np.ndarray | list[int]) -> str:
        return list_rows(self.table.rows[rows].tolist())

    def cells(self, name: str) -> pd.Series:
        return self.columns[self.positions[name]]

    def leave_out(self, rows: np.ndarray, reason: str) -> None:
        rows = rows & self.used
        if reason not in self.keep and rows.any():
            self.reasons[rows] = reason
            if reason in KEEPABLE:
                self.notes.append(
                    f"Left out as {KEEPABLE[reason]}: {self.listed(rows)}. "
                    f"To use {'them' if rows.sum() > 1 else 'it'}, add --keep {reason}."
                )

    def leave_out_marked(self, numbers: Iterable[str]) -> None:
        """Rows that the user has hidden, struck through or commented out."""
        position, first = next(iter(self.table.leading.items()))
        marked, unsure = _begins(first, COMMENT_MARK), _begins(first, _NAME_OR_COMMENT)
        if marked.any():
            bare = first.map(lambda cell: COMMENT_MARK.sub("", tidy(cell), 1))
            if marked.all():
                unsure = _begins(first, re.compile(r"\s*[#＃%] ?\w"))
            else:  # no name stands among the numbers in use, or for the 3 of 1, 2, #3, 4
                count = pd.to_numeric(bare, "coerce").dropna().tolist()
                counted = len(count) > 3 and count == list(range(1, len(count) + 1))
                unsure &= ~(marked & (counted or position in map(self.positions.get, numbers)))
            marked &= ~unsure
            # The cell behind the mark may be wanted, or be filled down.
            self.columns[position] = first.astype(object).mask(marked, bare)
        self.leave_out(self.table.rows.isin(self.table.scan.hidden), HIDDEN)
        self.leave_out(marked | self.table.rows.isin(self.table.scan.struck), COMMENTED)
        if COMMENTED not in self.keep and not (unsure | marked).all():
            for i in np.flatnonzero(unsure).tolist():
                self.doubtful[i] = f"begins with {first.iloc[i].strip()[0]}"

    def fill_down(self, names: list[str]) -> dict[int, np.ndarray]:
        """Give each blank the cell above it; returns, by column, where the blanks were."""
        blanks = {}
        for name in names:
            column, position = self.cells(name), self.positions[name]
            blank = blanks[position] = np.isin(as_text(column), DITTO)
            above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(column))))
            self.columns[position] = column.iloc[above].set_axis(column.index)
            if count := int((blank & ~blank[above]).sum()):
                self.notes.append(f"Filled {count} blanks in column {quoted(name)} from above.")
        if blanks and (others := [c for i, c in self.table.columns.items() if i not in blanks]):
            self.leave_out(np.all([as_text(column) == "" for column in others], axis=0), HEADING)
        return blanks

    def parse(self, names: list[str]) -> dict[str, np.ndarray]:
        columns = {name: self.cells(name).mask(self.reasons == NOT_CHOSEN) for name in names}
        units = {name: self.table.unit(self.positions[name]) for name in names}
        return parse_columns(columns, units, self.table.decimal_mark, self.notes)

    def leave_out_summaries(self, values: np.ndarray) -> None:
        """A row that the user has chosen by its number stays, but is named."""
        found, doubtful = find_summaries(values, self.used, list(self.table.leading.values()))
        if self.chosen.ends:
            self.doubtful = dict.fromkeys(found, "is labelled as a summary, and has its values")
        else:
            self.doubtful |= doubtful
            self.leave_out(np.isin(np.arange(len(values)), found), SUMMARY)

    def leave_out_merged(self, results: list[str]) -> None:
        """A result that is merged over several rows is one test, in the first row still in use."""
        merged = [self.table.scan.merged.get(self.positions[name]) for name in results]
        if merged and all(merged):
            rows = self.table.rows[self.used]
            tops = pd.Series([tuple(top.get(row, row) for top in merged if top) for row in rows])
            self.leave_out(self.table.rows.isin(rows[tops.duplicated()]), MERGED)

    def note_doubtful(self) -> None:
        """Name the rows that were kept on one sign, with the option that leaves them out."""
        kept = {i: sign for i, sign in sorted(self.doubtful.items()) if self.reasons[i] == ""}
        others = ~np.isin(self.reasons, (NOT_CHOSEN, SUMMARY))
        others[list(kept)] = False
        for sign in list(dict.fromkeys(kept.values()))[:10]:
            rows = [i for i in kept if kept[i] == sign]
            self.notes.append(
                f"Kept as {'tests, though each' if rows[1:] else 'a test, though it'} {sign}: "
                f"{self.listed(rows)}."
            )
        if kept:
            them = "it" if len(kept) == 1 else f"these {len(kept)} rows"
            self.notes[-1] += f" To leave {them} out, give {rows_option(self.table.rows, others)}."


def _begins(column: pd.Series, mark: re.Pattern[str]) -> np.ndarray:
    codes, cells = distinct(column)
    return np.array([isinstance(cell, str) and bool(mark.match(cell)) for cell in cells])[codes]
