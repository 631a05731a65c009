"""The member types of the Kang chapter as `tests_needed` takes them, with their caveats."""

import math
from collections.abc import Iterator
from typing import Any

from relcalc.assess.diagnostics import Concern
from relcalc.errors import require, suggest
from relcalc.papers.kang import filled as kang_filled
from relcalc.papers.kang import members as kang_members
from relcalc.papers.kang.back_figure import (
    BACK_FIGURED,
    COMPOSITE_READING,
    back_figure,
    fit_composite_counts,
)
from relcalc.papers.kang.member_calibration import MemberCalibration, ModelStatistics
from relcalc.papers.kang.tolerances import STANDARDS

# Which of Thai et al.'s tests stand behind a filled column, and whether it has a form factor.
FILLED_CHOICES = {
    "form_factor": ("below_euler", True),
    "plain": ("below_euler", False),
    "all_tests": ("all", False),
}
COMPOSITE = COMPOSITE_READING | {"perturbation": "one_sigma"}


def calibration_of(
    name: str,
    error: ModelStatistics | None,
    standard: str,
    reading: dict[str, Any],
    filled: str | None,
) -> MemberCalibration:
    """A member type with the given `error`, or else with the book's under that `reading`."""
    subset, form_factor = FILLED_CHOICES[filled or "all_tests"]
    member = kang_members.member(name, subset, form_factor=form_factor)
    key = standard.upper().replace("/", "")
    require(key in STANDARDS, f"Unknown standard '{standard}'. {suggest(key, STANDARDS)}")
    if error is None and filled:
        error = kang_filled.statistics(name, subset, form_factor=form_factor)
    elif error is None and name == "composite_beam" and reading == COMPOSITE:
        error = fit_composite_counts(**reading)
    return MemberCalibration(member, error or back_figure(name, **reading), key)


def _on_tests(model: MemberCalibration, subset: str, form_factor: bool) -> MemberCalibration:
    """The same filled column, on another set of tests or with another choice of form factor."""
    name = model.member.name
    return model.but(
        member=kang_members.member(name, subset, form_factor=form_factor),
        error=kang_filled.statistics(name, subset, form_factor=form_factor),
    )


def without_form_factor(model: MemberCalibration, filled: str | None) -> MemberCalibration | None:
    """None unless the model has the form factor and the book's statistics, which go with it."""
    applies = filled == "form_factor" and model.error.origin == kang_filled.MEASURED
    return _on_tests(model, *FILLED_CHOICES["plain"]) if applies else None


def concerns(
    model: MemberCalibration, filled: str | None, count: int | None, phi: float
) -> Iterator[Concern]:
    """What must be said with a member type's answer, for `count` yield tests in hand."""
    if plain := without_form_factor(model, filled):
        needed = float(plain.tests_needed(phi))
        enough = f"{needed:.0f} are needed" if needed < math.inf else "no number is enough"
        in_hand = f", the {count} in hand {plain.factor(count):.3f}" if count else ""
        yield Concern(
            "form_factor",
            "This answer reduces slender walls by the form factor of AS 4100, and leaves out the "
            "column tests above their Euler load. No source says that Kang et al. did so: we chose "
            "it with the results in view. It holds only for a design that itself uses the form "
            f"factor. Without it (--filled plain) unlimited yield tests support phi = "
            f"{plain.factor():.3f}{in_hand}, and for {phi:g} {enough}.",
        )
    if model.error.origin == BACK_FIGURED:
        yield Concern(
            "back_figured",
            "b and V_delta of this member type are back-figured from the paper's printed results, "
            "not measured. Give your own with --b, --v-delta and --member-tests.",
        )
        if model.member.name == "composite_beam":
            yield Concern("unlike_paper", _unlike_paper(model))
    if model.member.name in kang_members.FILLED:
        factors = model.member_factors(count or math.inf)
        yield Concern(
            "mean_factor",
            "phi is a mean over classes of tested columns, with "
            f"{count or 'unlimited'} yield tests from {factors.min():.2f} to "
            f"{factors.max():.2f}; {100 * model.member.weights @ (factors < phi):.0f} % of the "
            f"columns are in a class below {phi:g}. It includes the reserve of the factor on "
            "concrete, and its rules were written without AS 5100.6 at hand.",
        )
    if filled and model.error.origin == kang_filled.MEASURED:
        subset, form_factor = FILLED_CHOICES[filled]
        ends = kang_filled.interval(model.member.name, subset, form_factor=form_factor)
        low, high = model.but(error=ends).factor()
        screened = _on_tests(model, "without_faults", form_factor)
        yield Concern(
            "interval",
            "The column tests leave phi uncertain. With unlimited yield tests its 95 % interval, "
            f"from resampling whole series of them, is {low:.2f} to {high:.2f}. Without the "
            f"repeated, impossible and aluminium ones it is {screened.factor():.2f}.",
        )


def _unlike_paper(model: MemberCalibration) -> str:
    if all(getattr(model, key) == value for key, value in COMPOSITE.items()):
        return (
            "With these statistics phi first rises with V_fy, where that of Kang et al. falls. "
            "They go with the fractile factor at 75 % confidence, which does not suit the I beams."
        )
    return (
        "Kang et al. found that no number of tests supports phi = 0.9 for composite beams. "
        "These statistics were not fitted to that, and may err on the unsafe side."
    )
