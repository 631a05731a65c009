"""Taking the columns and rows that a calculation needs from a table, and refusing bad cells."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from relcalc.errors import InputError, require
from relcalc.spreadsheets import row_checks, unusable
from relcalc.spreadsheets.delimited import judge_code_page
from relcalc.spreadsheets.formula import Formula
from relcalc.spreadsheets.names import candidates, locate, quoted, tidy
from relcalc.spreadsheets.rows import Rows
from relcalc.spreadsheets.selection import FILTERED, INVALID, SUMMARY, Selection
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
    rows: str = "",
    where: str | None = None,
    fill_down: str | Sequence[str] = (),
    keep: str | Sequence[str] = (),
    signed: str | Sequence[str] = (),
    result: str | None = None,
    drop_invalid: bool = False,
) -> Selection:
    """`numbers` as positive floats, `labels` as text, and the columns of `model`.

    The model's columns need a number only in the rows that take their branch. They may be
    `signed`. So may `numbers`, unless the caller knows which of them is the tests' `result`.
    """
    condition = Formula(where, condition=True) if where else None
    formulas = [formula for formula in (model, condition) if formula]
    variables = list(dict.fromkeys([*numbers, *(model.names if model else [])]))
    signable = [name for name in variables if not (result and name in numbers)]
    table, fill_down = as_table(tests, variables), as_list(fill_down)
    state = Rows(table, variables, rows, as_list(keep))
    for names in (*(f.columns for f in formulas), *([name] for name in (*labels, *fill_down))):
        state.positions |= locate(names, table.headers)
    signed = [_signed(name, signable) for name in as_list(signed)]

    if not table.earlier:  # or else `read_tests` has judged the rows
        state.leave_out_marked(variables)
    blanks = state.fill_down(fill_down)
    values = state.parse([*variables, *(condition.names if condition else [])])
    if not table.earlier and SUMMARY not in state.keep:
        own = [np.where(blanks.get(state.positions[x], 0), np.nan, values[x]) for x in variables]
        state.leave_out_summaries(np.column_stack(own))
    texts = {name: as_text(state.cells(name)) for formula in formulas for name in formula.texts}
    texts = {name: np.array([tidy(text) for text in texts[name]], object) for name in texts}
    groups = {name: as_text(state.cells(name)) for name in labels if name not in variables}

    bad = {x: np.isnan(values[x]) | (values[x] <= 0) & (x not in signed) for x in numbers}
    invalid = np.zeros(len(table.rows), bool)
    for formula in reversed(formulas):
        for name, sought in formula.texts.items():
            row_checks.note_texts(state, name, texts[name], sought)
        any_sign = formula.names if formula is condition else signed
        for name, lacking in formula.unusable(values, texts, any_sign).items():
            bad[name] = bad.get(name, False) | lacking
        if formula is condition:
            holds = formula.evaluate(values, texts)
            state.leave_out(holds == 0, FILTERED)
            invalid |= np.isnan(holds)
    state.leave_out_merged([result] if result else list(numbers))

    invalid = (invalid | np.any(list(bad.values()), axis=0)) & state.used
    faults = unusable.Faults(state, invalid, bad, values, numbers, signable)
    if invalid.any() and not drop_invalid:
        raise InputError(faults.refusal())
    loss = faults.drop(groups) if invalid.any() else ""
    state.leave_out(invalid, INVALID)
    state.note_doubtful()
    for name in groups:
        row_checks.note_texts(state, name, groups[name], None)
    if table.code_page:
        shown = (text for column in (groups | texts).values() for text in set(column))
        state.notes += judge_code_page(table.code_page, shown)
    row_checks.check_units(state, values, model.texts if model else ())

    known = table.earlier.get("headers", {})
    headers = {name: str(table.headers[i]) for name, i in state.positions.items()}
    selection = Selection(
        numbers=pd.DataFrame(values, table.rows),
        texts=pd.DataFrame(texts | groups, table.rows, dtype=object),
        reasons=state.reasons,
        names=table.names(besides=[state.positions[name] for name in values]),
        headers={name: known.get(header, header) for name, header in headers.items()}
        | {name: header for name, header in known.items() if name not in table.headers},
        units={name: table.unit(i) for name, i in state.positions.items()},
        notes=tuple(dict.fromkeys(state.notes)),
        loss=loss or table.earlier.get("loss", ""),
        source=table.source,
        earlier=table.earlier,
    )
    if len(invalid) and not selection.used.any():
        raise InputError(" ".join(["No test is left.", selection.of_rows(), *selection.notes]))
    return selection


def _signed(name: str, signable: list[str]) -> str:
    found = candidates(name, signable)
    require(len(found) == 1, f"--signed names {quoted(name)}, which is not a column in use.")
    return signable[found[0]]
