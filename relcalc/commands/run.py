"""`relcalc run`."""

import argparse
import csv
import io
import json
from pathlib import Path

from relcalc.book.verdicts import summary
from relcalc.errors import report, require

HELP = "Run one chapter, or your edited copy of one, with your own parameters."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "chapter", help="a name from 'relcalc params', or your copy of a notebook, NAME.ipynb"
    )
    parser.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help='a parameter, such as -p load_ratios "[1, 2]"; it overrides the file',
    )
    parser.add_argument(
        "-f",
        "--file",
        type=Path,
        action="append",
        default=[],
        help="a YAML file of parameters; a later file overrides an earlier one",
    )
    parser.add_argument("--out", type=Path, required=True, help="the folder to write")
    add_tables_only(parser)


def add_tables_only(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tables-only",
        action="store_true",
        help="write only the paper's own tables and the provenance, which is quicker",
    )


def run(args: argparse.Namespace) -> int:
    from relcalc.book.plain_yaml import read_mapping
    from relcalc.runs.output_folder import claimed, publish
    from relcalc.runs.processes import as_completed, chapter_pool
    from relcalc.runs.readers_copy import Copy
    from relcalc.runs.run import Checker, run_files

    is_copy = args.chapter.lower().endswith(".ipynb")
    chapter = Copy(Path(args.chapter)) if is_copy else Checker(args.chapter)
    require(
        not (is_copy and args.tables_only),
        "Leave out --tables-only: any cell of a copy may bear on its tables, so all are run.",
    )
    name, owner = chapter.name, f"run {chapter.name}"
    names = [parameter for parameter, _ in args.parameter]
    for parameter in names:
        require(names.count(parameter) == 1, f"Parameter '{parameter}' is given twice.")
    given = {key: value for path in args.file for key, value in read_mapping(path).items()}
    parameters = chapter.check(given | dict(args.parameter))

    pages = [] if args.tables_only else [f"{name}.ipynb", f"{name}.html"]
    with claimed(args.out, owner, [*pages, "provenance.json"]):
        with chapter_pool(1) as pool:
            options = {"tables_only": args.tables_only, "alone": True}
            job = pool.submit(run_files, chapter, parameters, Path.cwd(), **options)
            files = next(as_completed([job])).result()
        publish(files, args.out, owner)
    record = json.loads(files["provenance.json"])
    for warning in record["warnings"]:
        report(f"Warning: {warning}")
    if "claims.csv" in files and not (record["changed"] or record["copy"]):
        claims = csv.DictReader(io.StringIO(files["claims.csv"].decode()))
        print(f"{summary(claim['verdict'] for claim in claims)}.")
    print(f"Wrote {len(files)} files. Open {args.out / (pages[-1] if pages else 'tables')}")
    return 0
