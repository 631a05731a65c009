"""Test results from a text file or a workbook, as people really save them."""

import hashlib
from collections.abc import Sequence
from itertools import chain, islice
from pathlib import Path

import pandas as pd

from relcalc.errors import InputError, require
from relcalc.spreadsheets import delimited, layout, workbooks
from relcalc.spreadsheets.columns import as_list, select_columns
from relcalc.spreadsheets.formula import Formula
from relcalc.spreadsheets.names import list_rows, locate, quoted, tidy
from relcalc.spreadsheets.numerals import MARKS, DecimalMark, is_number, marks_shown
from relcalc.spreadsheets.row_checks import UNIT_HEADER
from relcalc.spreadsheets.row_ranges import parse_rows
from relcalc.spreadsheets.selection import INVALID
from relcalc.spreadsheets.table import LEADING_COLUMNS, Table

MAX_BYTES = 100_000_000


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
    wanted = list(dict.fromkeys([*numbers, *variables]))
    table = read_table(
        path,
        wanted,
        [*labels, *compared, *as_list(fill_down)],
        where=where,
        rows=rows,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        header_row=header_row,
    )
    selection = select_columns(
        table,
        [name for name in numbers if name not in variables],
        labels,
        model=formula,
        where=where,
        rows=rows,
        fill_down=fill_down,
        keep=keep,
        signed=signed,
        drop_invalid=drop_invalid,
    )
    columns = {name: selection.numbers[name] for name in wanted}
    columns |= {name: selection.texts[name] for name in labels if name not in wanted}
    columns |= {name: selection.texts[name] for name in compared}
    tests = pd.DataFrame(columns)[selection.used].infer_objects()
    tests.attrs = {
        "notes": [*selection.notes, *as_list(selection.loss)],
        "dropped": selection.left_out.get(INVALID, []),
        "units": {name: selection.units[name] for name in columns},
        "source": selection.source,
        "headers": dict(selection.headers),
        "left_out": selection.left_out,
        "read": len(table.rows),
        "loss": selection.loss,
        "merged": {
            name: table.merged.get(locate([name], table.headers)[name], {}) for name in wanted
        },
    }
    return tests


def read_table(
    path: str | Path,
    numbers: Sequence[str],
    others: Sequence[str] = (),
    *,
    where: str | None = None,
    rows: str = "",
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> Table:
    """The cells, still as written, of the table that has these columns and those of `where`."""
    require(numbers, "Name at least one column of numbers.")
    require(header_row is None or header_row >= 1, "--header-row counts from 1.")
    require(decimal in (None, *MARKS), "The decimal mark must be 'point' or 'comma'.")
    others = [*others, *(Formula(where, condition=True).columns if where else [])]
    wanted = list(dict.fromkeys([*numbers, *others]))
    chosen = parse_rows(rows)
    sheet = "" if sheet is None else str(sheet)
    data = _contents(Path(path).expanduser())
    source = tidy(Path(path).name, "NFC")
    separator = guessed_page = page = None
    if data.startswith((workbooks.ZIP, workbooks.COMPOUND_FILE)):
        require(not encoding, "--encoding is for text files, and this is a workbook.")
        page = workbooks.open_sheet(data, sheet, wanted, header_row)
        lines, place = page.rows(), f"Sheet {quoted(page.name)}"
        source += f", sheet {quoted(page.name)}"
    else:
        require(not sheet, "--sheet is for workbooks, and this is a text file.")
        text, guessed_page = delimited.decode(data, encoding, wanted)
        separator, lines = delimited.read_rows(text, wanted, header_row, chosen)
        place = "The file"

    head = list(islice(lines, (header_row or 0) + layout.HEAD_ROWS))
    header = layout.find_header(head, wanted, header_row)
    require(any(header.names), f"{place} is empty{f' at row {header_row}' * bool(header_row)}.")
    layout.refuse_transposed(head, wanted, header)
    require(
        header.matched or not all(is_number(name) for name in header.names if name),
        f"{place} has no header. Add a first row that names the columns.",
    )
    positions = locate(numbers, header.names)
    used = {*positions.values(), *(locate([name], header.names)[name] for name in others)}
    kept = _kept(header.names, used)
    below = head[header.index + 1 :]
    require(
        not chosen or min(chosen.ends)[0] > head[header.index][0],
        f"--rows counts as the spreadsheet does, and the tests begin below the header in row "
        f"{head[header.index][0]}.",
    )
    lines = chain(below, lines)
    if separator:
        lines = delimited.check_widths(lines, header, separator, chosen)
    body = layout.gather(lines, header, positions, kept, chosen)
    require(body.rows, f"{place} has a header but no tests below it.")

    notes = []
    if body.skipped:
        skipped = list_rows(sorted(body.skipped))
        notes.append(f"Passed over {skipped}: a gap, a remark or a repeated header.")
    if separator and body.ragged:
        notes.append(
            f"The number of cells differs from the header's in {list_rows(body.ragged)}. Cells "
            "were counted from the left; check that none is missing or split."
        )
    if merged := [i for i in sorted(used) if page and page.filled[i].keys() & body.rows]:
        names = ", ".join(quoted(header.names[i]) for i in merged)
        notes.append(
            f"A merged cell serves every row that it covers, in {names}; a result counts once."
        )
    if page and (struck := sorted(page.scan.partly_struck.intersection(body.rows))):
        notes.append(f"Cells that are struck through were read like others in {list_rows(struck)}.")
    frame = pd.DataFrame(body.cells, pd.Index(body.rows, name="row"), kept, dtype=object)
    return Table(
        header.names,
        {i: frame[i] for i in kept},
        frame.index,
        units=body.units,
        notes=tuple(notes),
        source=f"{source} (SHA-256 {hashlib.sha256(data).hexdigest()[:16]}...)",
        hidden=page.scan.hidden if page else (),
        struck=page.scan.struck if page else (),
        merged=page.filled if page else {},
        decimal_mark=DecimalMark(
            decimal, marks_shown(x for _, row in below for x in row), separator == ";"
        ),
        code_page=guessed_page,
    )


def _kept(headers: list[str], used: set[int]) -> list[int]:
    """The columns in use, and those that could label a row or give its units."""
    first = max(next(i for i, header in enumerate(headers) if header) - 1, 0)
    return [
        i
        for i, header in enumerate(headers)
        if {i, i - 1} & used
        or first <= i < first + LEADING_COLUMNS
        or UNIT_HEADER.fullmatch(header[:100])
    ]


def _contents(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    require(len(data) <= MAX_BYTES, f"{path} is over the limit of {MAX_BYTES // 10**6} MB.")
    return data
