"""Options and output that `calibrate` and `characteristic` share."""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

from relcalc.errors import report


def add_shared_options(parser: ArgumentParser) -> None:
    """Add --beta, --alpha-r, --by and --json."""
    parser.add_argument("--beta", type=float, help="target reliability index (default: 3.8)")
    parser.add_argument("--alpha-r", type=float, help="the resistance's share of it (default: 0.8)")
    parser.add_argument("--by", metavar="COL", help="also assess each group of this column")
    parser.add_argument("--json", action="store_true", help="print JSON instead of the working")


def fraction(text: str) -> float:
    """A number given as 0.07 or as 7%."""
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def show(result: Any, args: Namespace) -> None:
    """Write any --table, and print the working or JSON. Notes on the file go to stderr."""
    from relcalc.files import csv_text, write_whole

    reading = result.reading
    if args.table:
        text = csv_text(reading.table())
        # Without a byte-order mark Excel takes UTF-8 for the local code page.
        write_whole(args.table, text if text.isascii() else f"\ufeff{text}")
    for note in reading.notes if reading else ():
        report(f"Note: {note}")
    if args.json:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
        return
    print(replace(result, reading=reading and replace(reading, notes=())))
    if written := [path for path in (args.table, getattr(args, "report", None)) if path]:
        print(f"\nWrote {' and '.join(map(str, written))}")
