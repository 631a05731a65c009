"""What the assessments share: the target reliability, groups of tests, and the working as text."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from relcalc._checks import between
from relcalc.assess.diagnostics import Concern
from relcalc.errors import InputError, require
from relcalc.spreadsheets.names import quoted
from relcalc.spreadsheets.selection import INVALID, Selection
from relcalc.spreadsheets.table import as_text as as_labels

MAX_GROUPS = 1000
_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "rho": "ρ", "phi": "φ", "^2": "²"}
_SPELT = re.compile(r"(?<![a-z])(?:alpha|beta|gamma|delta|rho|phi)(?![a-z])|\^2")
_NAMED_GROUPS = 12
_IN_SHORT = {
    "few": "The tests are too few to check for a trend or for the lognormal fit",
    "correlation": "The correlation is poor or undefined",
    "trend": "The error has a trend",
    "outliers": "There are outliers, which are kept,",
    "fit": "The distribution fits poorly",
    "units": "The tests and the prediction seem to differ in unit",
    "weighting": "A few tests pull b away from the usual ratio of measured to predicted",
    "proportions": "Some specimen needs a larger gamma_M* than that of the largest V_rt",
    "tail": "More tests than expected lie below the characteristic or the design value",
    "run_outs": "Many tests share the largest value, and may be run-outs (lower bounds),",
    "scatter": "The tests scatter more than the known V allows",
}


@dataclass(frozen=True)
class Step:
    """One line of the working: a quantity, its value (None if it has none), and its source."""

    symbol: str
    value: float | None
    meaning: str

    @property
    def shown(self) -> str:
        """The value as the working prints it."""
        if self.value is None or self.value != self.value:
            return "none"
        if isinstance(self.value, int) or 1000 <= self.value < 1e9:
            return f"{self.value:.0f}"
        return f"{self.value:#.4g}"


def with_greek(text: str) -> str:
    """The working spells its symbols out for any terminal; a page can show the letters."""
    return _SPELT.sub(lambda found: _GREEK[found[0]], text)


def resistance_index(beta: float, alpha_r: float) -> Step:
    """α_R β, the part of the target reliability index that the resistance must supply."""
    index = between(beta, "beta", 0, 8) * between(alpha_r, "alpha_R", 0, 1)
    return Step("alpha_R beta", index, f"target for the resistance: {alpha_r:g} x {beta:g}")


def require_cov(cov: float, name: str) -> None:
    """Refuse a coefficient of variation that is impossible, or that looks like a percentage."""
    require(
        0 <= cov < 1,
        f"{name} must be at least 0 and below 1, not {cov:g}. Write seven per cent as 0.07.",
    )


def assess_rows(selection: Selection, by: str | None, assess: Callable[[np.ndarray], Any]) -> Any:
    """`assess` of the positions of all rows in use, with its groups and the account of the rows.

    Groups come in order of appearance. One that `assess` refuses draws a warning.
    """
    used = np.flatnonzero(selection.used)
    try:
        whole = assess(used)
    except InputError as error:
        raise InputError(
            f"{error} {selection.of_rows()}" if selection.left_out else error
        ) from None
    groups: dict[str, Any] = {}
    refused: dict[str, str] = {}
    if by:
        labels = as_labels((selection.texts if by in selection.texts else selection.numbers)[by])
        selection = replace(selection, results={"group": labels, **selection.results})
        members = pd.Series(used).groupby(labels[used], sort=False)
        count = members.ngroups
        require(
            count <= MAX_GROUPS, f"{quoted(by)} makes {count} groups; the limit is {MAX_GROUPS}."
        )
        for name, rows in members:
            try:
                if name:
                    groups[name] = assess(rows.to_numpy())
            except InputError as error:
                refused[name] = str(error)
    warnings = (*loss_concerns(selection), *whole.warnings, *_without_result(refused))
    dropped = tuple(selection.left_out.get(INVALID, ()))
    return replace(whole, groups=groups, warnings=warnings, dropped=dropped, reading=selection)


def loss_concerns(selection: Selection | None) -> list[Concern]:
    """The warning that dropping unusable rows lost a large or one-sided share."""
    return [Concern("dropped", selection.loss)] if selection and selection.loss else []


def _without_result(refused: dict[str, str]) -> list[Concern]:
    """One warning for each cause, whatever its numbers."""
    causes = defaultdict(list)
    for name, error in refused.items():
        causes[re.sub(r"\d[\d.,]*| and \d+ more|s\b|\s", "", error)].append(name)
    return [
        Concern(
            "group",
            f"Group {quoted(first)} has no result of its own. {refused[first]}"
            + (f" Likewise {_groups(others)}." if others else ""),
        )
        for first, *others in causes.values()
    ]


def _groups(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED_GROUPS} more" * (len(names) > _NAMED_GROUPS)
    return f"group{'s' * (len(names) > 1)} {', '.join(map(quoted, names[:_NAMED_GROUPS]))}{more}"


def as_text(result: Any, title: str, table: str) -> str:
    """A result's reading, steps and warnings for a terminal, at most 100 characters wide."""
    steps, reading = result.steps, result.reading
    symbols = max(len(step.symbol) for step in steps)
    values = max(len(step.shown) for step in steps)
    lines = [
        _wrapped(f"  {step.symbol:<{symbols}}  {step.shown:>{values}}  ", step.meaning)
        for step in steps
    ]
    warned = "\n".join(_wrapped("Warning: ", message) for message in all_warnings(result))
    read = [_wrapped("", line, "  ") for line in reading.lines()] if reading else []
    # A note is not wrapped, so that an option in it can be pasted.
    read += [f"Note: {note}" for note in reading.notes] if reading else []
    parts = title, "\n".join(read), "\n".join(lines), table, warned
    return "\n\n".join(part for part in parts if part)


def all_warnings(result: Any) -> list[str]:
    """The messages about all the tests, then one for each kind of warning about groups."""
    kinds: dict[str, dict[str, str]] = defaultdict(dict)
    for name, group in getattr(result, "groups", {}).items():
        for concern in group.warnings:
            kind = _IN_SHORT.get(concern.code) or re.sub(r"\d[\d.]*", "", concern.message)
            kinds[kind][name] = concern.message
    messages = [concern.message for concern in result.warnings]
    for kind, found in kinds.items():
        first, *others = found
        if others and kind in _IN_SHORT.values():
            messages.append(f"{kind} in {_groups(list(found))}.")
        else:
            likewise = f" Likewise {_groups(others)}." if others else ""
            messages.append(f"Group {quoted(first)}: {found[first]}{likewise}")
    return messages


def _wrapped(start: str, text: str, indent: str = "") -> str:
    return textwrap.fill(
        text,
        100,
        initial_indent=start,
        subsequent_indent=indent or " " * len(start),
        break_on_hyphens=False,
    )
