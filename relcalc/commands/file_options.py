"""The options that every command has for reading a user's file of tests."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relcalc.errors import require

if TYPE_CHECKING:
    from relcalc.spreadsheets.reader import DataFile

FILE_OPTIONS = ("sheet", "header_row", "encoding", "decimal", "table")


def add_file_options(parser: ArgumentParser) -> None:
    """Add the options for reading the file, and for choosing and listing its rows."""
    group = parser.add_argument_group(
        "reading the file (CSV, TSV, aligned text, .xlsx, .xls or .ods)"
    )
    group.add_argument(
        "--sheet", help="a workbook's sheet, by name or number (default: the one with the columns)"
    )
    group.add_argument(
        "--header-row",
        type=int,
        metavar="N",
        help="the row of column names (default: searched for)",
    )
    group.add_argument("--encoding", help="such as cp1250 (default: detected)")
    group.add_argument(
        "--decimal", choices=["point", "comma"], help="the decimal mark, where 1,234 is ambiguous"
    )
    group = parser.add_argument_group("its rows")
    group.add_argument(
        "--rows",
        action="append",
        metavar="4-8,10",
        help="use just these rows, numbered as the spreadsheet shows them",
    )
    group.add_argument(
        "--where",
        action="append",
        metavar="CONDITION",
        help="use only the rows that meet it, such as \"t < 5 and type == 'cube'\"",
    )
    group.add_argument(
        "--fill-down",
        action="append",
        metavar="COL",
        help="a blank in this column means the value above it",
    )
    group.add_argument(
        "--keep",
        action="append",
        choices=["hidden", "commented", "summary"],
        help="use the rows that are hidden, are commented out, or look like means or totals",
    )
    group.add_argument(
        "--table",
        type=lambda text: Path(text).expanduser(),
        metavar="FILE.csv",
        help="write each row's number and results, and whether it was used",
    )
    group.add_argument(
        "--drop-invalid",
        action="store_true",
        help="leave out and count rows with text, a blank or a non-positive value in a used column",
    )


def keywords(function: Callable[..., Any], args: Namespace) -> dict[str, Any]:
    """The options that `function` takes by the same name. Several conditions must all hold."""
    conditions = args.where or []
    require(all(map(str.strip, conditions)), "--where needs a condition.")
    if len(conditions) > 1:
        require(";" not in "".join(conditions), "Give one --where if it names values or has a ;.")
        conditions = [f"({condition})" for condition in conditions]
    require(all(args.rows or ()), "--rows needs the numbers of some rows, such as 4-8,10.")
    given = vars(args) | {"where": " and ".join(conditions), "rows": ",".join(args.rows or ())}
    return {x: given[x] for x in signature(function).parameters if given.get(x) is not None}


def data_file(args: Namespace) -> "DataFile":
    """The file of tests, which no output may overwrite."""
    from relcalc.spreadsheets.reader import DataFile

    if args.table:
        require(args.table.suffix.lower() == ".csv", f"--table must end in .csv, not {args.table}.")
    source = Path(args.file).expanduser()
    for flag in ("table", "report"):
        if (path := getattr(args, flag, None)) and path.expanduser().exists() and source.exists():
            require(not path.expanduser().is_dir(), f"--{flag} names a folder, {path}.")
            require(not source.samefile(path.expanduser()), f"--{flag} would overwrite the tests.")
    return DataFile(source, args.sheet, args.encoding, args.decimal, args.header_row)
