"""Taking the columns and rows that a calculation needs from a table, and refusing bad cells."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from relcalc.errors import InputError, require
from relcalc.spreadsheets import row_checks, unusable
from relcalc.spreadsheets.delimited import judge_code_page
from relcalc.spreadsheets.formula import Formula
from relcalc.spreadsheets.names import candidates, locate, quoted, tidy
from relcalc.spreadsheets.reader import DataFile, read_table
from relcalc.spreadsheets.row_ranges import RowRanges
from relcalc.spreadsheets.rows import RowOptions, Rows
from relcalc.spreadsheets.selection import FILTERED, INVALID, SUMMARY, Selection
from relcalc.spreadsheets.table import as_table, as_text


def as_list(names: str | Sequence[str] | None) -> list[str]:
    """One name, several or none, as a list."""
    return [name for name in ([names] if isinstance(names, str) else names or ()) if name != ""]


def read_tests(
    path: str | Path,
    numbers: Sequence[str],
    labels: Sequence[str] = (),
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    signed: Sequence[str] = (),
    drop_invalid: bool = False,
    model: str | None = None,
    where: str | None = None,
    fill_down: Sequence[str] = (),
    keep: Sequence[str] = (),
    rows: str = "",
) -> pd.DataFrame:
    """The named columns of a text file or a workbook, indexed by their row in the file.

    Names match headers whatever their spacing, letter case and unit, and the header may stand
    under title rows. A cell that cannot be used raises `InputError` with its row and column.

    Args:
        path: CSV, TSV, columns aligned by spaces, .xlsx, .xls or .ods, of at most 100 MB and
            500,000 rows.
        numbers: Columns to read as positive numbers.
        labels: Columns to read as text.
        sheet: A workbook's sheet, by name or number; by default the one that has the columns.
        encoding: A text file's encoding; by default it is detected.
        decimal: "point" or "comma"; by default the numbers themselves decide.
        header_row: The row with the column names, counted from 1; by default it is searched for.
        signed: Those of `numbers` that may be zero or negative.
        drop_invalid: Leave out the rows that cannot be used instead of refusing them.
        model: A formula whose columns are read too. They may be blank in a row that does not
            take their branch.
        where: Keep only the rows that meet this condition, such as "L/D <= 4".
        fill_down: Columns in which a blank means the value above it.
        keep: Rows to use though they are "hidden", "commented" or look like a "summary".
        rows: Use just these rows, such as "4-8,10", numbered as the spreadsheet shows them.

    Returns:
        One column per name. `attrs["dropped"]` lists the rows left out as unusable, and
        `attrs["left_out"]` all rows left out, by reason. `attrs["headers"]` and `attrs["units"]`
        have each name's header and unit, `attrs["notes"]` says what was inferred or passed over,
        and `attrs["source"]` names the file.
    """
    formula = None if model is None else Formula(model)
    variables, compared = (formula.names, list(formula.texts)) if formula else ([], [])
    numbers, labels = as_list(numbers), as_list(labels)
    file = DataFile(Path(path), sheet, encoding, decimal, header_row)
    options = RowOptions(rows, where, fill_down, keep, drop_invalid)
    results = [name for name in numbers if name not in variables]
    selection = select_columns(file, results, labels, options, model=formula, signed=signed)
    columns = {name: selection.numbers[name] for name in (*numbers, *variables)}
    columns |= {name: selection.texts[name] for name in labels if name not in columns}
    columns |= {name: selection.texts[name] for name in compared}
    tests = pd.DataFrame(columns)[selection.used].infer_objects()
    tests.attrs = {
        "notes": [*selection.notes, *as_list(selection.loss)],
        "dropped": selection.left_out.get(INVALID, []),
        "units": {name: selection.units[name] for name in columns},
        "source": selection.source,
        "headers": selection.headers,
        "left_out": selection.left_out,
        "read": len(selection.numbers),
        "loss": selection.loss,
        "merged": selection.merged,
    }
    return tests


def select_columns(
    tests: pd.DataFrame | DataFile,
    numbers: Sequence[str],
    labels: Sequence[str] = (),
    options: RowOptions = RowOptions(),  # noqa: B008
    *,
    model: Formula | None = None,
    signed: str | Sequence[str] = (),
    result: str | None = None,
) -> Selection:
    """`numbers` as positive floats, `labels` as text, and the columns of `model`.

    The model's columns need a number only in the rows that take their branch. They may be
    `signed`. So may `numbers`, unless the caller knows which of them is the tests' `result`.
    """
    condition = Formula(options.where, condition=True) if options.where else None
    formulas = [formula for formula in (model, condition) if formula]
    variables = list(dict.fromkeys([*numbers, *(model.names if model else [])]))
    signable = [name for name in variables if not (result and name in numbers)]
    fill_down, chosen = as_list(options.fill_down), RowRanges(options.rows)
    together = [*(f.columns for f in formulas), *([name] for name in (*labels, *fill_down))]
    if isinstance(tests, DataFile):
        table = read_table(tests, variables, [x for names in together for x in names], chosen)
    else:
        table = as_table(tests, variables)
    state = Rows(table, variables, chosen, as_list(options.keep))
    for names in together:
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
    if invalid.any() and not options.drop_invalid:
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
        merged={name: table.scan.merged.get(state.positions[name], {}) for name in variables},
        earlier=table.earlier,
        results={"value": values[result]} if result else {},
    )
    if len(invalid) and not selection.used.any():
        raise InputError(" ".join(["No test is left.", selection.of_rows(), *selection.notes]))
    return selection


def _signed(name: str, signable: list[str]) -> str:
    found = candidates(name, signable)
    require(len(found) == 1, f"--signed names {quoted(name)}, which is not a column in use.")
    return signable[found[0]]
