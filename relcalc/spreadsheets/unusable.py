"""Rows with a cell that cannot be used: why they are refused, or what dropping them costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from relcalc.spreadsheets.names import option, quoted, tidy
from relcalc.spreadsheets.numerals import LOWER_BOUND, WITH_UNIT, is_number, marks_shown
from relcalc.spreadsheets.row_ranges import rows_option
from relcalc.spreadsheets.rows import DITTO, Rows
from relcalc.spreadsheets.table import as_text

_NAMED_AT_MOST = 5
_NOTHING = ("", "-", "--", "–", "—")
_RUN_OUT = "a lower bound, as of a run-out, which the method does not handle"


@dataclass(frozen=True)
class Faults:
    """The `invalid` rows, and by column the `bad` cells. `results` are no model's variables."""

    rows: Rows
    invalid: np.ndarray
    bad: Mapping[str, np.ndarray]
    values: Mapping[str, np.ndarray]
    results: Sequence[str]
    signable: list[str]

    def refusal(self) -> str:
        """The first few faults, then the likely remedies, with dropping the rows last."""
        count, total = int(self.invalid.sum()), int(self.rows.used.sum())
        named = [self._fault(i) for i in np.flatnonzero(self.invalid)[:_NAMED_AT_MOST]]
        named += [f"and {count - len(named)} more"] * (count > len(named))
        # A row without a result is a test that was not made, and no remedy will make it one.
        first = next(iter(self.results), "")
        tested = self.invalid & ~self.bad.get(first, np.False_)
        zeros, absent, once = [], [], []
        for name, bad in self.bad.items():
            texts = as_text(self.rows.cells(name))
            if name in self.signable and self._zeros(name).any():
                zeros.append(option("--signed", name))
            nothing = np.isin(texts, _NOTHING) & bad & tested
            if name in self.signable and name not in self.results and nothing.sum() > 1:
                absent.append(option("--signed", name))
            blank = np.isin(texts, DITTO) & np.isnan(self.values[name])
            if not blank[0] and (blank & tested).sum() > max(1, total / 4):
                once.append(option("--fill-down", name))
        remedies = {
            " If zero or less is a true value, add {}.": zeros,
            " If a blank or a dash means zero, enter 0 there and add {}.": absent,
            " If a blank means 'as above', add {}.": once,
        }
        likely = "".join(text.format(" ".join(x)) for text, x in remedies.items() if x)
        likely += self._other_table()
        cost = f", which loses {100 * count / total:.0f} % of the tests and may bias the result"
        return (
            f"{count} of {total} rows cannot be used: {'; '.join(named)}.{likely} "
            f"{'Otherwise correct' if likely else 'Correct'} {'it' if count == 1 else 'them'}, "
            "choose the tests with --rows, or leave such rows out with --drop-invalid"
            f"{cost * (count > max(1, total / 10))}."
        )

    def drop(self, groups: Mapping[str, np.ndarray]) -> str:
        """Note the rows. Returns a warning if they are many, or unlike those that are used."""
        dropped, used = self.invalid, self.rows.used & ~self.invalid
        lost, total = int(dropped.sum()), int(self.rows.used.sum())
        self.rows.notes.append(
            f"Dropped {lost} of {total} rows: {self.rows.listed(dropped)}.{self._other_table()}"
        )
        signs = []
        for name in self.bad:
            gone, kept = (self.values[name][rows] for rows in (dropped, used))
            cells = as_text(self.rows.cells(name)[dropped])
            if name in self.results and (bound := next(filter(LOWER_BOUND.fullmatch, cells), "")):
                signs.append(f"{quoted(bound)} is {_RUN_OUT}")
            elif self._zeros(name).sum() > 1 and (kept > 0).all():
                remedy = f" (to keep them, add {option('--signed', name)})"
                signs.append(f"they hold every test with {name} at or below 0")
                signs[-1] += remedy * (name in self.signable)
            elif lost > 1 and _ranks_differ(gone[~np.isnan(gone)], kept[~np.isnan(kept)]):
                medians = f"{np.nanmedian(gone):.4g}, against {np.nanmedian(kept):.4g}"
                signs.append(f"their median {name} is {medians}")
        for name, texts in groups.items() if lost > 1 else ():
            if gone_groups := sorted(set(texts[dropped]) - set(texts[used]) - {""}):
                signs.append(f"they hold every test with {name} {quoted(gone_groups[0])}")
        if not signs and lost <= max(0.1 * total, 1):
            return ""
        unlike = f" They are one-sided: {'; '.join(signs)}." * bool(signs)
        return (
            f"--drop-invalid left out {lost} of {total} tests ({100 * lost / total:.3g} %).{unlike}"
            " The result holds for the rest alone, and may be unsafe for tests like those dropped."
        )

    def _zeros(self, name: str) -> np.ndarray:
        others = [self.bad[x] for x in self.results[:1] if x != name]
        return self.invalid & self.bad[name] & (self.values[name] <= 0) & ~np.any(others, axis=0)

    def _other_table(self) -> str:
        """Advice, if the first fault follows an empty row, as the title of another table does."""
        rows, first = self.rows.table.rows, int(self.invalid.argmax())
        if not (first and rows.dtype.kind == "i" and rows[first] > rows[first - 1] + 1):
            return ""
        above = rows_option(rows, self.rows.used & (np.arange(len(rows)) < first))
        return f" If another table begins in row {rows[first]}, give {above}."

    def _fault(self, i: int) -> str:
        row = self.rows.table.rows[i]
        if not (name := next((name for name in self.bad if self.bad[name][i]), "")):
            return f"row {row} gives the condition no value"
        cell = self.rows.cells(name).iloc[i]
        cause = f"{quoted(cell)} is not a number"
        if cell is pd.NA or cell is pd.NaT or not tidy(cell):
            cause = "the cell is blank"
        elif self.values[name][i] <= 0:
            cause = f"{quoted(cell)} is not positive"
        elif LOWER_BOUND.fullmatch(tidy(cell)) and name in self.results:
            cause = f"{quoted(cell)} is {_RUN_OUT}"
        elif isinstance(cell, str) and is_number(cell) and marks_shown([cell]):
            cause = f"{quoted(cell)} does not have the column's decimal mark"
        elif WITH_UNIT.fullmatch(tidy(cell)):
            cause += " in a unit that the whole column shares"
        return f"row {row}, column {quoted(name)}: {cause}"


def _ranks_differ(a: np.ndarray, b: np.ndarray) -> bool:
    """Mann and Whitney's test, at 0.5 %, of the share of pairs in which `a` is the higher."""
    if not (a.size and b.size):
        return False
    higher = (pd.Series(np.concatenate([a, b])).rank()[: a.size].mean() - (a.size + 1) / 2) / b.size
    by_chance = np.sqrt((a.size + b.size + 1) / (12 * a.size * b.size))
    return bool(abs(higher - 0.5) > max(0.15, 2.8 * by_chance))
