"""The account of a table: which header each name matched, and what became of each row."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from relcalc.spreadsheets.names import list_rows

HIDDEN, COMMENTED, SUMMARY, HEADING = "hidden", "commented", "summary", "heading"
NOT_CHOSEN, FILTERED, MERGED, INVALID = "rows", "where", "merged", "invalid"
_REASONS = {
    NOT_CHOSEN: "not among the rows chosen",
    HIDDEN: "hidden or filtered in the sheet",
    COMMENTED: "commented or struck out",
    SUMMARY: "a mean or other summary of tests",
    HEADING: "the name of a series",
    FILTERED: "outside the condition",
    MERGED: "sharing a merged result with the row above",
    INVALID: "with an unusable cell",
    "before": "removed from the DataFrame later",
}


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """Every row of a table, used or not, in the columns that a calculation asked for."""

    numbers: pd.DataFrame
    texts: pd.DataFrame
    reasons: np.ndarray
    """For each row, why it was left out; "" if it is used."""
    names: np.ndarray | None
    """What the table calls each row."""
    headers: Mapping[str, str]
    units: Mapping[str, str]
    notes: tuple[str, ...]
    loss: str
    """A warning if dropping unusable rows lost a large or one-sided share."""
    source: str
    merged: Mapping[str, Mapping[int, int]]
    earlier: Mapping[str, Any]
    """What `read_tests` recorded, if the table came from it."""
    results: Mapping[str, np.ndarray]
    """The results, or what a calculation makes of them, for each line of `table`."""

    @property
    def used(self) -> np.ndarray:
        """For each row, whether it is used."""
        return self.reasons == ""

    @property
    def left_out(self) -> dict[str, list[Any]]:
        """By reason, the rows that were left out."""
        before = self.earlier.get("left_out", {})
        rows = self.numbers.index
        found = {key: [*before.get(key, []), *rows[self.reasons == key]] for key in _REASONS}
        return {key: rows for key, rows in found.items() if rows}

    def counts(self) -> dict[str, Any]:
        """The numbers of rows read, left out for each reason, and used."""
        left_out = {key: len(rows) for key, rows in self.left_out.items()}
        used = int(self.used.sum())
        if (removed := self.earlier.get("read", 0) - used - sum(left_out.values())) > 0:
            left_out["before"] = removed
        return {"read": used + sum(left_out.values()), "left_out": left_out, "used": used}

    def of_rows(self) -> str:
        """How many rows were read, left out and used, in words."""
        counts, rows = self.counts(), self.left_out
        reasons = "; ".join(
            f"{count} {_REASONS[key]}" + (f" ({list_rows(rows[key], 5)})" if key in rows else "")
            for key, count in counts["left_out"].items()
        )
        return (
            f"Rows: {counts['read']} read, {counts['read'] - counts['used']} left out, "
            f"{counts['used']} used." + f" Left out: {reasons}." * bool(reasons)
        )

    def lines(self) -> list[str]:
        """The columns and the rows, as the working shows them."""
        pairs = (f"{name} = '{header}'" for name, header in self.headers.items())
        return [f"Columns: {', '.join(pairs)}.", self.of_rows()]

    def to_dict(self) -> dict[str, Any]:
        """Plain data, for a command's JSON."""
        return {"columns": dict(self.headers), "rows": self.counts(), "notes": list(self.notes)}

    def table(self) -> pd.DataFrame:
        """One line for each row: its number, name and results, and whether it was used."""
        named = {} if self.names is None else {"specimen": self.names}
        rows = self.numbers.index.to_flat_index().tolist()
        table = pd.DataFrame(
            {"row": rows, **named, **self.results, "used": self.used, "left_out": self.reasons}
        )
        before = self.earlier.get("left_out", {})
        gone = [(row, False, key) for key, rows in before.items() for row in rows]
        if not gone:
            return table
        table = pd.concat([table, pd.DataFrame(gone, columns=["row", "used", "left_out"])])
        return table.sort_values(
            "row", key=lambda rows: rows.map(str).str.zfill(12), ignore_index=True
        )
