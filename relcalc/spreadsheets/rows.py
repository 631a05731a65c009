"""Setting aside the rows of a table that are no tests, and keeping the account of them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from relcalc.errors import require, suggest
from relcalc.spreadsheets import row_checks
from relcalc.spreadsheets.layout import HEAD_ROWS
from relcalc.spreadsheets.names import (
    COMMENT_MARK,
    candidates,
    list_rows,
    locate,
    quoted,
    split_unit,
    tidy,
)
from relcalc.spreadsheets.numerals import is_number, parse_columns
from relcalc.spreadsheets.reading import COMMENTED, HEADING, HIDDEN, NOT_CHOSEN, SUMMARY, Reading
from relcalc.spreadsheets.summaries import find_summaries
from relcalc.spreadsheets.table import Table, as_text

KEEPABLE = (HIDDEN, COMMENTED, SUMMARY)
DITTO = ("", '"', "''", "”", "〃", "ditto", "do.", "-do-")


class Rows:
    """A table on its way to a `Reading`: the rows left out so far, and the notes."""

    def __init__(self, table: Table, keep: list[str], variables: list[str]) -> None:
        for kind in keep:
            require(kind in KEEPABLE, f"--keep cannot be '{kind}'. {suggest(kind, KEEPABLE)}")
        self.table, self.keep = table, keep
        # The index of a DataFrame may hold what was the first column of its file.
        self.index = [table.rows.to_series()] if table.rows.dtype.kind == "O" else []
        if self.index and not any(candidates(name, table.headers) for name in variables):
            down = [tidy(row) for row in table.rows[:HEAD_ROWS]]
            require(not candidates(variables[0], down), "The table is transposed. Give tests.T.")
        self.positions = locate(variables, table.headers)
        self.columns = dict(table.columns)
        self.reasons = np.full(len(table.rows), "", object)
        self.notes = [note for note in table.notes if note != table.earlier.get("loss")]
        self.leading = table.leading

    @property
    def used(self) -> np.ndarray:
        return self.reasons == ""

    def cells(self, name: str) -> pd.Series:
        return self.columns[self.positions[name]]

    def leave_out(self, rows: np.ndarray, reason: str) -> None:
        rows = rows & self.used
        if reason not in self.keep and rows.any():
            self.reasons[rows] = reason
            if reason in KEEPABLE:
                what = {HIDDEN: "hidden", COMMENTED: "commented out", SUMMARY: "a summary of tests"}
                self.notes.append(
                    f"Left out as {what[reason]}: {list_rows(self.table.rows[rows].tolist())}. "
                    f"To use {'them' if rows.sum() > 1 else 'it'}, add --keep {reason}."
                )

    def leave_out_marked(self) -> None:
        """Rows that are hidden, struck through or commented out."""
        if self.table.earlier or not self.leading:
            return
        marked, notes = row_checks.commented(self.leading[0])
        self.notes += notes
        for index in self.index:
            in_index, notes = row_checks.commented(index)
            self.notes += notes
            self.leave_out(in_index, COMMENTED)
        for rows, reason in ((self.table.hidden, HIDDEN), (self.table.struck, COMMENTED)):
            listed = self.table.rows.isin(rows) if rows else np.zeros_like(marked)
            self.leave_out(listed | (marked & (reason == COMMENTED)), reason)
        if marked.any():  # the cell behind the mark may be wanted, or be filled down
            first = next(i for i, column in self.columns.items() if column is self.leading[0])
            column = self.columns[first] = self.leading[0].astype(object)
            column.iloc[marked] = [COMMENT_MARK.sub("", cell, 1) for cell in column[marked]]

    def fill_down(self, names: list[str]) -> dict[int, np.ndarray]:
        """Give each blank the cell above it; returns, by column, where the blanks were."""
        blanks = {}
        for name in names:
            self.positions |= locate([name], self.table.headers)
            column, position = self.cells(name), self.positions[name]
            blank = blanks[position] = np.isin(as_text(column), DITTO)
            above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(column))))
            self.columns[position] = column.iloc[above].set_axis(column.index)
            if count := int((blank & ~blank[above]).sum()):
                self.notes.append(f"Filled {count} blanks in column {quoted(name)} from above.")
        if blanks and (others := [c for i, c in self.table.columns.items() if i not in blanks]):
            self.leave_out(np.all([as_text(column) == "" for column in others], axis=0), HEADING)
        return blanks

    def unit(self, name: str) -> str:
        position = self.positions[name]
        own = split_unit(self.table.headers[position])[1] or self.table.units.get(position, "")
        return self.table.earlier.get("units", {}).get(self.table.headers[position], own)

    def parse(self, names: list[str]) -> dict[str, np.ndarray]:
        values, notes = parse_columns(
            {name: self.cells(name).mask(self.reasons == NOT_CHOSEN) for name in names},
            {name: self.unit(name) for name in names},
            decimal=self.table.decimal,
            elsewhere=self.table.marks,
            commas_likely=self.table.commas_likely,
        )
        self.notes += notes
        return {name: np.where(np.isfinite(x), x, np.nan) for name, x in values.items()}

    def leave_out_summaries(self, values: list[np.ndarray]) -> dict[int, str]:
        """Returns, by position, the rows with a summary's label and place but other values."""
        faults: dict[int, str] = {}
        if self.table.earlier or SUMMARY in self.keep:
            return faults
        found = np.zeros(len(self.reasons), bool)
        doubtful: dict[int, str] = {}
        # A mean may or may not take in the rows that are hidden or commented out.
        for rows in [self.used] + [np.ones_like(found)] * (not self.used.all()):
            at = np.flatnonzero(rows)
            labels = [column[rows] for column in (*self.index, *self.leading)]
            summaries = find_summaries(np.column_stack(values)[rows], labels)
            found[at[list(summaries.found)]] = True
            faults |= {
                at[i]: f"is a summary ({x}), not a test" for i, x in summaries.labelled.items()
            }
            doubtful |= {at[i]: text for i, text in summaries.doubtful.items()}
        self.leave_out(found, SUMMARY)
        for text in dict.fromkeys(doubtful.values()):
            if kept := [i for i in doubtful if doubtful[i] == text and self.reasons[i] == ""]:
                listed = list_rows(self.table.rows[kept].tolist())
                self.notes.append(f"Kept as a test, though it {text}: {listed}.")
        return faults

    def note_texts(self, name: str, texts: np.ndarray, sought: list[str] | None) -> None:
        used = self.used
        self.notes += row_checks.text_notes(name, texts[used], self.table.rows[used], sought)

    def reading(self, values: Mapping, texts: Mapping, loss: str) -> Reading:
        table = self.table
        numeric = [table.columns[self.positions[name]] for name in values]
        texts_first = [as_text(c) for c in self.leading[:2] if not any(c is x for x in numeric)]
        names = [x for x in texts_first if len(set(x)) == len(x) or not is_number(x[0])]
        known = table.earlier.get("headers", {})
        headers = {name: str(table.headers[i]) for name, i in self.positions.items()}
        return Reading(
            numbers=pd.DataFrame(values, table.rows),
            texts=pd.DataFrame(texts, table.rows, dtype=object),
            reasons=self.reasons,
            names=max(names, key=lambda x: len(set(x)), default=None),
            headers={name: known.get(header, header) for name, header in headers.items()}
            | {name: header for name, header in known.items() if name not in table.headers},
            units={name: self.unit(name) for name in self.positions},
            notes=tuple(dict.fromkeys(self.notes)),
            loss=loss or table.earlier.get("loss", ""),
            source=table.source,
            earlier=table.earlier,
        )
