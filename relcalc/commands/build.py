"""`relcalc build`."""

import argparse
from pathlib import Path

HELP = "Execute every chapter and write the book as HTML."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, default=Path("_build/html"), help="the folder (default: _build/html)"
    )


def run(args: argparse.Namespace) -> int:
    from relcalc.pages.build import book_files
    from relcalc.runs.output_folder import claimed, publish

    with claimed(args.out, "build", []):
        publish(book_files(), args.out, "build")
    print(f"Open {args.out / 'index.html'}")
    return 0
