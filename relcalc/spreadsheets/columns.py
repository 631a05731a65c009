"""Taking the columns and rows that a calculation needs from a table, and refusing bad cells."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from relcalc.errors import InputError, require
from relcalc.spreadsheets import row_checks
from relcalc.spreadsheets.delimited import judge_code_page
from relcalc.spreadsheets.formula import Formula
from relcalc.spreadsheets.names import candidates, list_rows, locate, quoted, tidy
from relcalc.spreadsheets.reading import FILTERED, INVALID, NOT_CHOSEN, Reading
from relcalc.spreadsheets.refusal import refusal
from relcalc.spreadsheets.row_ranges import parse_rows
from relcalc.spreadsheets.rows import Rows
from relcalc.spreadsheets.table import Table, as_table, as_text


def as_list(names: str | Sequence[str] | None) -> list[str]:
    """One name, several or none, as a list."""
    return [name for name in ([names] if isinstance(names, str) else names or ()) if name != ""]


def select_columns(
    tests: pd.DataFrame | Table,
    numbers: Sequence[str],
    labels: Sequence[str] = (),
    *,
    model: Formula | None = None,
    where: str | None = None,
    fill_down: str | Sequence[str] = (),
    keep: str | Sequence[str] = (),
    rows: str = "",
    signed: str | Sequence[str] = (),
    may_sign: bool = False,
    drop_invalid: bool = False,
) -> Reading:
    """`numbers` as positive floats, `labels` as text, and the columns of `model`.

    The model's columns need a number only in the rows that take their branch. They may be
    `signed`, and so may `numbers` if `may_sign`. Messages name rows by the table's index.
    """
    condition = Formula(where, condition=True) if where else None
    formulas = [formula for formula in (model, condition) if formula]
    variables = list(dict.fromkeys([*numbers, *(model.names if model else [])]))
    signable = [name for name in variables if may_sign or name not in numbers]
    chosen = parse_rows(rows)
    sorter = Rows(as_table(tests), as_list(keep), variables)
    for names in (*(formula.columns for formula in formulas), *([name] for name in labels)):
        sorter.positions |= locate(names, sorter.table.headers)
    signed = [_signed(name, signable) for name in as_list(signed)]

    if chosen:
        sorter.leave_out(~chosen.among(sorter.table.rows), NOT_CHOSEN)
    sorter.leave_out_marked()
    blanks = sorter.fill_down(as_list(fill_down))
    values = sorter.parse([*variables, *(condition.names if condition else [])])
    compared = {name: as_text(sorter.cells(name)) for formula in formulas for name in formula.texts}
    groups = {name: as_text(sorter.cells(name)) for name in labels if name not in variables}
    sought = {name: np.array([tidy(t) for t in compared[name]], object) for name in compared}
    faults = (
        {}
        if chosen
        else sorter.leave_out_summaries(
            [
                np.where(blanks.get(sorter.positions[name], False), np.nan, values[name])
                for name in variables
            ]
        )
    )

    bad = {
        name: np.isnan(values[name]) | (values[name] <= 0) & (name not in signed)
        for name in numbers
    }
    for name, lacking in (model.unusable(values, sought, signed) if model else {}).items():
        bad[name] = bad.get(name, False) | lacking
    for formula in filter(None, [condition, model]):
        for name, texts in formula.texts.items():
            sorter.note_texts(name, sought[name], texts)
        if formula is condition:
            holds = formula.evaluate(values, sought)
            sorter.leave_out(holds == 0, FILTERED)
            for name, lacking in formula.unusable(values, sought, formula.names).items():
                bad[name] = bad.get(name, False) | lacking
            unknown = np.flatnonzero(np.isnan(holds) & ~np.any(list(bad.values()), axis=0))
            faults |= dict.fromkeys(unknown.tolist(), "gives the condition no value")

    invalid = np.any(list(bad.values()), axis=0)
    invalid[list(faults)] = True
    invalid &= sorter.used
    if invalid.any() and not drop_invalid:
        raise InputError(refusal(sorter, invalid, bad, faults, values, signable, variables[0]))
    if invalid.any():
        dropped = list_rows(sorter.table.rows[invalid].tolist())
        sorter.notes.append(f"Dropped {invalid.sum()} of {sorter.used.sum()} rows: {dropped}.")
    sorter.leave_out(invalid, INVALID)
    for name in groups:
        sorter.note_texts(name, groups[name], None)
    if sorter.table.code_page:
        shown = (text for column in (groups | compared).values() for text in set(column))
        sorter.notes += judge_code_page(sorter.table.code_page, shown)
    sorter.notes += row_checks.check_units(
        sorter.table,
        {sorter.positions[name] for name in values},
        sorter.used,
        {sorter.positions[name] for name in (model.texts if model else ())},
    )
    loss = row_checks.losses(
        invalid, sorter.used, {name: values[name] for name in variables}, groups, signable
    )
    reading = sorter.reading(values, sought | groups, loss)
    if len(invalid) and not sorter.used.any():
        raise InputError(" ".join(["No test is left.", reading.of_rows(), *reading.notes]))
    return reading


def _signed(name: str, signable: list[str]) -> str:
    found = candidates(name, signable)
    require(len(found) == 1, f"--signed names {quoted(name)}, which is not a column in use.")
    return signable[found[0]]
