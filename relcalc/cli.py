"""The `relcalc` command."""

import argparse
import io
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from relcalc._version import __version__
from relcalc.errors import POLITE_KILLS, InputError, RunError, report

COMMANDS = ["build", "params", "run", "sweep", "calibrate", "characteristic", "tests-needed"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(prog="relcalc", description="Build the book, rerun it, or use its methods.")
    parser.add_argument("--version", action="version", version=f"relcalc {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # Importing only the command that is asked for keeps the start quick.
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        module = import_module(f"relcalc.commands.{name.replace('-', '_')}")
        command = commands.add_parser(
            name, help=module.HELP, description=module.HELP, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 a calculation failed, 2 bad input, 130 interrupted."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if argv is None:
        for number in POLITE_KILLS:
            if signal.getsignal(number) == signal.SIG_DFL:  # under nohup a hang-up stays ignored
                signal.signal(number, signal.default_int_handler)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # β in a Windows code page
    try:
        options = _parser(arguments).parse_args(arguments or ["--help"])
        return options.run(options)
    except BrokenPipeError:
        return 0
    except (InputError, OSError, RunError) as error:
        report(f"relcalc: {error}")
        return 1 if isinstance(error, RunError) else 2
    except KeyboardInterrupt:
        report("relcalc: interrupted.")
        return 130
