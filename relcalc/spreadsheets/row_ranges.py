"""The rows that a user chooses, written as "4-8,10" and numbered as the spreadsheet shows them."""

import math
import re
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from relcalc.errors import InputError, require
from relcalc.spreadsheets.names import quoted

_RANGE = re.compile(r"\s*(\d{1,9})\s*(?:([-–:])\s*(\d{1,9})?\s*)?")
_MOST_SUGGESTED = 20


class RowRanges:
    """The first and last row of each range; "4-" runs to the end. With none, all are chosen."""

    def __init__(self, text: str | None) -> None:
        self.ends: list[tuple[int, float]] = []
        for part in [] if text in (None, "") else str(text).split(","):
            if not (found := _RANGE.fullmatch(part)):
                raise InputError(f"Write --rows as in 4-8,10, not {quoted(text)}.")
            first, last = int(found[1]), float(found[3] or (math.inf if found[2] else found[1]))
            require(first <= last, f"In --rows, {quoted(part)} runs backwards.")
            self.ends.append((first, last))

    def omit(self, rows: Any) -> Any:
        """Whether a row's number, or each of an array of them, is not chosen."""
        holding = sum((first <= rows) & (rows <= last) for first, last in self.ends)
        return bool(self.ends) and holding == 0

    def check(self, rows: pd.Index) -> None:
        """Every range must hold one of a table's `rows`."""
        for first, last in self.ends:
            require(
                pd.api.types.is_integer_dtype(rows),
                "--rows counts by the DataFrame's index, which must then be of whole numbers.",
            )
            require(
                ((first <= rows) & (rows <= last)).any(),
                f"--rows names row {first}, which holds no test. The table has rows "
                f"{rows.min()} to {rows.max()}.",
            )


def rows_option(rows: pd.Index, wanted: np.ndarray) -> str:
    """The option that chooses the `wanted` ones, with its value if that is short enough."""
    pairs = groupby(zip(wanted.tolist(), rows, strict=True), key=lambda pair: pair[0])
    runs = [[row for _, row in run] for is_wanted, run in pairs if is_wanted]
    numbered = pd.api.types.is_integer_dtype(rows) and rows.is_monotonic_increasing
    if not (numbered and 0 < len(runs) <= _MOST_SUGGESTED):
        return "--rows and the numbers of the tests' rows"
    return "--rows " + ",".join(f"{run[0]}" + f"-{run[-1]}" * (len(run) > 1) for run in runs)
