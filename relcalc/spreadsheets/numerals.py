"""Numbers as people write them: either decimal mark, grouped thousands, a unit beside each."""

import re
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from relcalc.errors import InputError
from relcalc.spreadsheets.names import UNIT, quoted, tidy

MARKS = {"point": ".", "comma": ","}
_THOUSANDS = {"point": ",", "comma": "."}
_TO_PYTHON = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}
_FORMS = {
    decimal: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}([{_THOUSANDS[decimal]} '’])\d{{3}}(?:\1\d{{3}})*|\d+)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for decimal, mark in MARKS.items()
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
WITH_UNIT = re.compile(rf"([\d.,'’ +-]*\d) ?({UNIT.pattern})", re.IGNORECASE)
LOWER_BOUND = re.compile(r"(?:>=?|[≥≧⩾]) ?\d.*|\d[\d.,e ]*\+|.*\brun.?outs?\b.*", re.IGNORECASE)
# Tidying would turn a footnote mark (355¹) or two lines of a cell into further digits.
_NOT_ONE_NUMBER = re.compile(r"\d\s*[\n\t]\s*\d|(?<![a-z])[²³¹⁰-₉①-⑳]")
_PLAIN = re.compile(r"[\d.,]+", re.ASCII)


class DecimalMark(NamedTuple):
    """The mark that the user has given, those that a file's cells prove, and a hint."""

    given: str | None = None
    shown: Collection[str] = ()
    comma_likely: bool = False


def is_number(cell: object) -> bool:
    """Whether the cell reads as a number under either decimal mark."""
    if type(cell) in (int, float):
        return cell == cell
    text = _numeral(cell)
    return bool(_FORMS["point"].fullmatch(text) or _FORMS["comma"].fullmatch(text))


def marks_shown(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some cell proves: 12,5 proves a comma, 1,234 proves nothing."""
    texts = set(map(_numeral, {cell for cell in cells if isinstance(cell, str)}))
    fitting = {mark: set(filter(form.fullmatch, texts)) for mark, form in _FORMS.items()}
    either = fitting["point"] & fitting["comma"]
    return {mark for mark in MARKS if fitting[mark] - either}


def parse_columns(
    columns: Mapping[str, pd.Series], units: Mapping[str, str], known: DecimalMark, notes: list[str]
) -> dict[str, np.ndarray]:
    """Each column as floats, with NaN where a cell is no number. What is inferred goes in `notes`.

    Unless the decimal mark is given, a column's own cells decide it, then the rest of the file.
    """
    columns = {name: column.infer_objects() for name, column in columns.items()}
    written = {k: _written(x, units[k]) for k, x in columns.items() if x.dtype.kind not in "fiu"}
    shown = {name: marks_shown(column.tolist()) for name, column in written.items()}
    in_file = set(known.shown).union(*shown.values())
    values = {k: x.to_numpy(float, na_value=np.nan) for k, x in columns.items() if k not in written}
    for name, column in written.items():
        mark = known.given or _decide_mark(name, column, shown[name] or in_file, known, notes)
        distinct = {cell: _value(cell, mark) for cell in set(column.tolist())}
        values[name] = np.array([distinct[cell] for cell in column.tolist()], float)
    return {name: np.where(np.isfinite(values[name]), values[name], np.nan) for name in columns}


def _decide_mark(
    name: str, column: pd.Series, shown: set[str], known: DecimalMark, notes: list[str]
) -> str:
    texts = (cell for cell in set(column.tolist()) if isinstance(cell, str))
    doubtful = column[column.isin([text for text in texts if _EITHER_WAY.fullmatch(text)])]
    if doubtful.empty and len(shown) > 1:  # cells with the rarer mark are then no numbers
        return max(MARKS, key=lambda mark: sum(np.isfinite(_value(x, mark)) for x in column))
    if doubtful.empty:
        return next(iter(shown), "point")
    commas = doubtful[doubtful.str.contains(",")]
    row, text = next(iter((doubtful if commas.empty else commas).items()))
    if len(shown) == 1:
        (mark,) = shown
        if mark == "comma" or not commas.empty:
            notes.append(
                f"In column {quoted(name)}, {quoted(text)} (row {row}) was read as "
                f"{_value(text, mark):g}, since other numbers have a decimal {mark}. "
                "Use --decimal if that is wrong."
            )
        return mark
    # 987 beside 1.234 looks like thousands; 1.234 on its own is an ordinary decimal.
    hundreds = any(100 <= _value(cell, "point") < 1000 for cell in column[~column.isin(doubtful)])
    if not shown and commas.empty and not known.comma_likely and not hundreds:
        return "point"
    raise InputError(
        f"Row {row}, column {quoted(name)}: {quoted(text)} is ambiguous. It is "
        f"{_value(text, 'point'):g} with --decimal point and {_value(text, 'comma'):g} with "
        "--decimal comma; give one of them."
    )


def _written(column: pd.Series, header_unit: str) -> pd.Series:
    """The cells tidied, without a unit that is the header's or that every cell has."""
    cells = [
        float(x) if isinstance(x, Real) and not isinstance(x, bool) else _numeral(x) for x in column
    ]
    found = {c: WITH_UNIT.fullmatch(c) if isinstance(c, str) else None for c in set(cells) - {""}}
    units = {match and match[2] for match in found.values()}
    unit = header_unit or (units.pop() if len(units) == 1 and "%" not in units else "")
    bare = {cell: match[1] for cell, match in found.items() if match and match[2] == unit}
    return pd.Series([bare.get(cell, cell) for cell in cells], column.index, dtype=object)


def _numeral(cell: object) -> str:
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return cell
    if isinstance(cell, str) and _NOT_ONE_NUMBER.search(cell):
        return "?"
    return tidy(cell).replace("−", "-")


def _value(cell: str | float, decimal: str) -> float:
    if not isinstance(cell, str):
        return cell
    if not _FORMS[decimal].fullmatch(cell):
        return np.nan
    return float(cell.translate(_TO_PYTHON[decimal]))
