"""The errors that the command line reports in one message, without a traceback."""

import signal
import sys
from collections.abc import Iterable
from difflib import get_close_matches

# Reported as Ctrl-C is. Windows has no SIGHUP.
POLITE_KILLS = [x for x in signal.Signals if x.name in ("SIGTERM", "SIGHUP")]


class InputError(ValueError):
    """Something the user gave cannot be used; the message names the cause."""


class RunError(RuntimeError):
    """A chapter or the book failed while it was being computed."""


def require(condition: object, message: str) -> None:
    """Refuse the input with `message` unless `condition` holds."""
    if not condition:
        raise InputError(message)


def report(line: str) -> None:
    """Tell the user of progress or trouble, apart from the results."""
    print(line, file=sys.stderr, flush=True)


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the `known` names, or else lists them."""
    names = list(known)
    nearest = get_close_matches(name, names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."
