"""How many yield tests a capacity factor needs, and what factor the tests in hand support."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from relcalc._checks import between, choice
from relcalc.assess import diagnostics, member_types
from relcalc.assess.diagnostics import Concern
from relcalc.assess.material_tests_answer import RULES, MaterialTests
from relcalc.assess.member_types import COMPOSITE, FILLED_CHOICES
from relcalc.assess.working import loss_concerns, require_cov, resistance_index
from relcalc.errors import InputError, require
from relcalc.papers.kang import members as kang_members
from relcalc.papers.kang.back_figure import BACK_FIGURED
from relcalc.papers.kang.member_calibration import FACTOR_BOUNDS, MemberCalibration, ModelStatistics
from relcalc.spreadsheets.columns import select_columns
from relcalc.spreadsheets.reader import DataFile
from relcalc.spreadsheets.rows import RowOptions

_LARGEST_V_FY = 0.25  # beyond it Eq. 18 moves the I beams into another section class
_USUAL_V_FY = 0.07  # the lower end of the range that Kang et al. call usual
_SHOWN_COUNTS = (2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50, 100)


class _Default(str):
    """A default that can be told from the same text given by the caller."""


_STUDENT = _Default("student")


def tests_needed(
    tests: pd.DataFrame | DataFile | None = None,
    *,
    column: str | None = None,
    phi: float = 0.9,
    member: str | None = None,
    b: float | None = None,
    v_delta: float | None = None,
    v_rt: float | None = None,
    member_tests: int | None = None,
    v_fy: float | None = None,
    in_hand: int | None = None,
    nominal_strength: float | None = None,
    nominal: str | None = None,
    standard: str | None = None,
    phi_concrete: float | None = None,
    beta: float = 3.8,
    alpha_r: float = 0.8,
    rule: str = _STUDENT,
    plates: str | None = None,
    perturbation: str | None = None,
    drop_invalid: bool = False,
    where: str | None = None,
    fill_down: Sequence[str] = (),
    keep: Sequence[str] = (),
    rows: str = "",
    filled: str | None = None,
) -> MaterialTests:
    """Kang et al.'s inverse analysis (Eq. 19), for a member type or for a given model error.

    >>> tests_needed(b=1.2, v_delta=0.06, v_rt=0.05, v_fy=0.07).tests_needed
    9

    Args:
        tests: Measured yield strengths, which give V_fy, their mean and the tests in hand.
        column: The column of `tests` that holds them.
        phi: The capacity factor on steel that is to be supported.
        member: "compact", "not_compact", "non_compact", "hollow", "rectangular_stub",
            "rectangular_long", "circular_stub", "circular_long" or "composite_beam". Without it
            the resistance is proportional to the yield strength. Only the four filled columns
            have measured statistics; the others give an illustration until `b` is given.
        b: The mean of measured over predicted resistance. With `member` it replaces the book's.
        v_delta: The coefficient of variation of that ratio; goes with `b`.
        v_rt: Without `member`, the scatter of the resistance from all but the yield strength.
        member_tests: The number of tests behind `b` and `v_delta`; by default infinitely many.
        v_fy: The coefficient of variation of the yield strength; by default that of `tests`.
        in_hand: The number of yield tests available, if there is no `tests`.
        nominal_strength: The yield strength used in design, in the unit of `tests`. Only its
            ratio to their mean counts: a member type keeps its own sections and slenderness.
        nominal: Without `nominal_strength`, how it follows from the mean: "fractile" (Eq. 18 at
            V_fy) or "fixed" (Eq. 18 at 10 %; the default for a `member`, as in the book).
        standard: The tolerances of a `member`: "EN", "JIS", "ASTM", "ASNZS" (default) or "GB".
        phi_concrete: The fixed factor on concrete; by default 0.6 in a column and 0.8 in a slab.
        beta: The target reliability index.
        alpha_r: The sensitivity factor of the resistance.
        rule: The fractile factor: "student" (Eq. 15) or "tolerance" (at 75 % confidence).
        plates: The yield strengths of the flanges and the web of a `member` with an I section:
            "independent" (default, as in the book) or "common", which gives a larger V_Rt.
        perturbation: How each variable of a `member` enters V_Rt: by a step of "one_sigma" to its
            unfavourable side (default, as in the book) or by its "derivative".
        drop_invalid, where, fill_down, keep, rows: As in `read_tests`; `rows` counts by the index.
        filled: For a filled column: "form_factor", which reduces slender walls as AS 4100 does,
            or "plain", both on the tests below their Euler load; or "all_tests", without a form
            factor. The default is the first, as in the book, or with your own `b` the last.

    A composite beam takes the book's reading for it (`rule` "tolerance", `nominal` "fractile",
    `plates` "common"), unless one of these, `perturbation` or `b` is given.
    """
    between(phi, "--phi", 0, 2)
    choice(rule, "fractile rule", RULES)
    options = RowOptions(rows, where, fill_down, keep, drop_invalid)
    for name, given in options._asdict().items():
        require(tests is not None or not given, f"--{name.replace('_', '-')} needs a file.")
    require(tests is not None or column is None, "--column needs a file of tests.")
    read = strengths = None
    if tests is not None:
        require(column, "Name the column of yield strengths with --column.")
        read = select_columns(tests, [str(column)], options=options, result=column)
        strengths = read.numbers[column][read.used]
    require(
        nominal is None or nominal_strength is None,
        "Give --nominal or --nominal-strength, not both.",
    )
    steel = _steel(strengths, v_fy, in_hand, nominal_strength)
    reading = {"rule": str(rule), "nominal": nominal or ("fractile" if member is None else "fixed")}
    error = _given_error(b, v_delta, member_tests)
    name = (member or "").lower().replace("-", "_")
    if name in kang_members.FILLED:
        filled = ("all_tests" if error else "form_factor") if filled is None else filled
        choice(filled, "value of --filled", FILLED_CHOICES)
    else:
        require(filled is None, "--filled needs a --member that is a filled column.")
    if member is None:
        of_member = {"--standard": standard, "--plates": plates, "--perturbation": perturbation}
        for option, value in of_member.items():
            require(value is None, f"{option} needs --member.")
        model = _proportional_model(error, v_rt)
    else:
        require(v_rt is None, "A member type has its own V_rt: give --member or --v-rt, not both.")
        reading["plates"] = "independent" if plates is None else plates
        reading["perturbation"] = "one_sigma" if perturbation is None else perturbation
        by_default = rule is _STUDENT and not (error or nominal or plates or perturbation)
        if name == "composite_beam" and by_default:
            reading = COMPOSITE
        model = member_types.calibration_of(name, error, standard or "ASNZS", reading, filled)
    if phi_concrete is not None:
        require("fc" in model.member.means, "--phi-concrete needs a --member that has concrete.")
        between(phi_concrete, "--phi-concrete", 0, 1)
    model = model.but(
        v_fy=steel.v_fy,
        beta_r=resistance_index(beta, alpha_r).value,
        phi_concrete=phi_concrete,
        strength_ratio=steel.nominal_ratio,
        **reading,
    )
    answer = _answer(model, steel, phi, filled)
    run_outs = diagnostics.run_out_concerns(strengths) if read else []
    warnings = (*loss_concerns(read), *run_outs, *answer.warnings)
    return replace(answer, reading=read, warnings=warnings)


tests_needed.__test__ = False  # type: ignore[attr-defined]  # pytest would collect it by its name


@dataclass(frozen=True)
class _Steel:
    v_fy: float
    count: int | None
    mean: float | None = None
    caution: str = ""
    nominal_ratio: float | None = None


def _steel(
    strengths: pd.Series | None, v_fy: float | None, in_hand: int | None, nominal: float | None
) -> _Steel:
    if v_fy is not None:
        require_cov(v_fy, "--v-fy")
        between(v_fy, "--v-fy", 0, _LARGEST_V_FY)
    if strengths is None:
        require(
            nominal is None, "--nominal-strength needs a file of tests, to compare with their mean."
        )
        require(v_fy, "Give V_fy with --v-fy, or a file of yield tests with --column.")
        return _Steel(v_fy or 0.0, None if in_hand is None else _count("--in-hand", in_hand))
    require(in_hand is None, "The file gives the number of tests in hand; leave out --in-hand.")
    require(
        len(strengths) >= 2,
        f"The method needs at least 2 yield tests, and there is {len(strengths) or 'none'}. "
        "To see how many to order, give an expected --v-fy and no file.",
    )
    mean = float(strengths.mean())
    measured = float(strengths.std() / mean)
    caution, slip = "", diagnostics.slip(strengths, 5) or diagnostics.slip(strengths, 1.5)
    if v_fy is not None:
        caution = f"The given V_fy is used in place of the tests' own, {measured:.4f}."
    else:
        require(
            strengths.nunique() > 1,
            "The yield strengths are all equal, so they give no V_fy. Give one with --v-fy.",
        )
        require(
            measured <= _LARGEST_V_FY,
            f"The yield strengths have a coefficient of variation of {measured:.2f}, above the "
            f"limit of {_LARGEST_V_FY}. {slip or 'Are they of one grade and in one unit?'}",
        )
        if measured < _USUAL_V_FY:
            caution = (
                f"These tests scatter less than the usual {_USUAL_V_FY} to 0.10. Tests from one "
                "heat understate the scatter of a mill; compare with --v-fy 0.07."
            )
    if nominal is not None:
        require(
            0.5 <= nominal / mean <= 2,
            f"The nominal strength {nominal:g} is not within a factor of two of the tests' mean, "
            f"{mean:.4g}. {slip or 'Are they in the same unit?'}",
        )
    return _Steel(v_fy or measured, len(strengths), mean, caution, nominal and nominal / mean)


def _given_error(b: float | None, v_delta: float | None, n: int | None) -> ModelStatistics | None:
    require((b is None) == (v_delta is None), "Give --b and --v-delta together.")
    if b is None or v_delta is None:
        require(n is None, "--member-tests goes with --b and --v-delta.")
        return None
    between(b, "--b", 0, 5)
    require_cov(v_delta, "--v-delta")
    return ModelStatistics(b, v_delta, math.inf if n is None else _count("--member-tests", n))


def _proportional_model(error: ModelStatistics | None, v_rt: float | None) -> MemberCalibration:
    if error is None or v_rt is None:
        raise InputError("Give a --member, or all of --b, --v-delta and --v-rt.")
    require_cov(v_rt, "--v-rt")
    one = np.ones(1)
    member = kang_members.Member("", lambda phi, fy: phi.steel * fy, {"fy": one}, {}, one)
    return MemberCalibration(member, error, v_other=v_rt)


def _answer(
    model: MemberCalibration, steel: _Steel, phi: float, filled: str | None
) -> MaterialTests:
    needed = _whole(model.tests_needed(phi))
    counts = sorted({*_SHOWN_COUNTS, *(n for n in (needed, steel.count) if n)})
    factors = dict(zip(counts, model.factor(counts).tolist(), strict=True))
    # The least factor of the search means that no factor on steel would do.
    factors = {n: 0.0 if f <= FACTOR_BOUNDS[0] * 1.001 else f for n, f in factors.items()}
    supported = factors[steel.count] if steel.count else None
    plain = member_types.without_form_factor(model, filled)
    working = model.calibration(steel.count or math.inf)

    def mean(values: object) -> float:
        return float(np.sum(model.member.weights * np.asarray(values)))

    return MaterialTests(
        phi=phi,
        tests_needed=needed,
        tests_in_hand=steel.count,
        phi_supported=supported,
        enough=None
        if supported is None or model.error.origin == BACK_FIGURED
        else supported >= phi,
        phi_unlimited=float(model.factor()),
        phi_by_tests=factors,
        member=model.member.name or None,
        standard=model.standard if model.member.name else None,
        phi_concrete=mean(model.concrete_factor) if "fc" in model.member.means else None,
        b=mean(model.error.b),
        v_delta=mean(model.error.v_delta),
        member_tests=_whole(np.asarray(model.error.n)),
        origin=model.error.origin,
        v_fy=steel.v_fy,
        mean_strength=steel.mean,
        nominal_ratio=float(model.nominal_yield_ratio),
        nominal_source="given" if model.strength_ratio else model.nominal,
        v_rt=mean(working.v_rt),
        v_rt_finite=mean(working.v_rt_finite),
        v_r=mean(working.v_r),
        beta_r=mean(model.beta_r),
        rule=model.rule,
        plates=model.plates if "tf" in model.member.means else None,
        perturbation=model.perturbation if model.member.name else None,
        k_d=mean(working.k_d),
        k_d_material=mean(working.k_d_material) if steel.count else None,
        filled=filled,
        phi_unlimited_plain=float(plain.factor()) if plain else None,
        warnings=(
            *member_types.concerns(model, filled, steel.count, phi),
            *_concerns(model, steel),
        ),
    )


def _concerns(model: MemberCalibration, steel: _Steel) -> Iterator[Concern]:
    if (model.member_factors() == FACTOR_BOUNDS[1]).any():
        yield Concern("bound", f"A factor above {FACTOR_BOUNDS[1]:g} is counted as that value.")
    if steel.mean and not model.strength_ratio:
        yield Concern(
            "nominal_strength",
            "The answer holds for a nominal yield strength of up to "
            f"{steel.mean * float(model.nominal_yield_ratio):.4g}. Give the grade's own with "
            "--nominal-strength.",
        )
    elif not steel.mean and model.nominal == "fixed" and steel.v_fy < model.reference_cov:
        yield Concern(
            "nominal_strength",
            "The answer holds if the mean yield strength is at least "
            f"{1 / float(model.nominal_yield_ratio):.2f} times the nominal one. Steel that only "
            "just meets its grade supports less: compare with --nominal fractile.",
        )
    if steel.caution:
        yield Concern("scatter", steel.caution)


def _count(option: str, n: int) -> int:
    require(
        2 <= n <= 10**9 and n == int(n),
        f"{option} must be a whole number from 2 to 10^9, not {n}: one test shows no scatter.",
    )
    return int(n)


def _whole(n: np.ndarray) -> int | None:
    return None if np.isinf(n) else int(n)
