"""The second-order reliability method, for a whole batch of problems at once."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special

from relcalc._checks import Array
from relcalc.reliability.form_sorm.boundary import PLANE
from relcalc.reliability.form_sorm.descent import dot, length
from relcalc.reliability.form_sorm.design_point import DesignPoint, Options, nearest_design_point
from relcalc.reliability.form_sorm.first_order import form_warnings, result_at, system_result
from relcalc.reliability.form_sorm.system import system_point
from relcalc.reliability.problem import Problem
from relcalc.reliability.results import SormResult, joined, plain, warn
from relcalc.reliability.series import LimitState, define
from relcalc.reliability.space import Variables
from relcalc.reliability.variables.nataf import Correlation

# Pairs of difference steps: the first of a pair counts if the second confirms it. Wide steps see
# through rounding and tables; the narrow pair serves a surface whose curvature changes quickly.
_STEPS = [(0.01, 0.4), (0.4, 0.8), (0.01, 0.03)]
_AGREEMENT = 0.05  # In the logarithm of pf.
_LEAST_FACTOR = 0.01
_ROUGH_BETA = 0.1
_RIVAL_SHARE = 0.25


def sorm(
    limit_state: LimitState,
    variables: Variables,
    *,
    correlation: Correlation | None = None,
    starts: int = 1,
    tolerance: float = 1e-3,
    max_iterations: int = 100,
    probe: bool = True,
) -> SormResult:
    """Correct FORM for the curvature of the limit state at the design point.

    The formula is pf = Φ(-β) ∏ (1 + β κ)^(-1/2) over the principal curvatures κ, from Breitung
    (1984), "Asymptotic approximations for multinormal integrals". For a negative β it gives the
    probability of survival. Named modes are corrected one by one, and then combined as in `form`.

    It does not apply at a corner, step or pole, or where the surface curls round the origin as
    tightly as the sphere through the design point. There the result is NaN and a
    `ReliabilityWarning` says why. One also says if β is too small for the curvature, or if
    another way to fail was met that adds a quarter or more to pf.

    The arguments are those of `form`.

    Example:
        >>> import relcalc as rc
        >>> x = rc.Normal(mean=0, std=1)
        >>> round(rc.sorm(lambda x, y: 3 - x + 0.1 * y**2, {"x": x, "y": x}).beta, 3)
        3.071
    """
    options = Options.checked(starts, tolerance, max_iterations)._replace(rivals=True)
    problem = define(limit_state, variables, correlation, probe)
    if isinstance(problem, Problem):
        return _sorm_result(problem, nearest_design_point(problem, options), max_iterations)
    found = {name: nearest_design_point(mode, options) for name, mode in problem.modes.items()}
    modes = {k: _sorm_result(mode, found[k], max_iterations) for k, mode in problem.modes.items()}
    result = system_result(problem, found, dict(modes))
    # The likeliest mode's surface is flat along the variables that it does not take.
    padded = np.zeros((len(modes), *problem.shape, len(problem.random) - 1))
    for own, mode in zip(padded, modes.values(), strict=True):
        own[..., : mode.curvatures.shape[-1]] = mode.curvatures
    likeliest = np.argsort([mode.beta for mode in modes.values()], axis=0)[:1, ..., None]
    curvatures = np.sort(np.take_along_axis(padded, likeliest, 0)[0])
    return SormResult(
        **vars(result),
        form_beta=plain(system_point(problem, found, {k: x.beta for k, x in found.items()})[0]),
        curvatures=plain(np.where(np.isfinite(result.beta)[..., None], curvatures, np.nan)),
    )


def _sorm_result(problem: Problem, found: DesignPoint, max_iterations: int) -> SormResult:
    form_message = form_warnings(problem, found, max_iterations)
    beta, usable = np.asarray(found.beta), ~np.isnan(found.beta) & (found.surface == PLANE)
    say = partial(warn, mode=problem.mode)
    with np.errstate(all="ignore"):
        curvatures, evaluations = _confirmed_curvatures(problem, found, usable)
        kinked = usable & np.isnan(curvatures).any(axis=-1)
        second = np.where(usable, _corrected(beta, curvatures, beta), np.nan)
        # Hohenbichler and Rackwitz (1988) put φ(β) / Φ(-β) for β, its limit as β grows.
        hazard = np.sqrt(2 / np.pi) / special.erfcx(abs(beta) / np.sqrt(2))
        check = _corrected(beta, curvatures, np.copysign(hazard, beta))
        rivals = sum(np.nan_to_num(special.ndtr(-length(u))) for u in found.others)
    applies, inapplicable = ~np.isnan(second), "Breitung's formula does not apply, so β is NaN:"
    messages = [
        form_message,
        say(
            f"{inapplicable} the limit state has a corner, step or pole at the design point, and "
            "so no curvature. Use importance_sampling.",
            kinked | (found.surface != PLANE),
        ),
        say(
            f"{inapplicable} the limit state curls round the origin too tightly (1 + βκ is near "
            "zero or below). Use importance_sampling.",
            usable & ~kinked & ~applies,
        ),
        say(
            "Breitung's formula is rough here, since β is small for so much curvature. Confirm it "
            "by importance_sampling.",
            applies & ~np.isclose(check, second, rtol=0, atol=_ROUGH_BETA),  # Both may be inf.
        ),
        say(
            "There is another design point almost as near, which Breitung's formula leaves out. "
            "Name the modes, or use importance_sampling.",
            applies & (rivals > _RIVAL_SHARE * special.ndtr(-abs(beta))),
        ),
    ]
    found = found._replace(evaluations=found.evaluations + evaluations)
    result = result_at(problem, second, found, joined(*messages), {})
    return SormResult(**vars(result), form_beta=plain(beta), curvatures=plain(curvatures))


def _corrected(beta: Array, curvatures: Array, weight: Array) -> Array:
    """The index of Φ(-β) ∏ (1 + weight κ)^(-1/2); NaN where that is no probability."""
    factors = 1 + weight[..., None] * curvatures
    logs = np.log(np.where(factors > _LEAST_FACTOR, factors, np.nan)).sum(axis=-1)
    return -np.copysign(1.0, beta) * special.ndtri_exp(special.log_ndtr(-abs(beta)) - logs / 2)


def _confirmed_curvatures(problem: Problem, found: DesignPoint, wanted: Any) -> tuple[Array, Any]:
    """Curvatures on which two difference steps agree, else NaN; and the evaluations made."""
    count = len(problem.random)
    alpha = np.where(wanted, found.alpha, 1 / np.sqrt(count))
    point = np.where(wanted, -found.beta * alpha, 0.0)
    weight = np.maximum(length(point), 1.0)[..., None]
    confirmed, evaluations = np.full((*problem.shape, max(count - 1, 0)), np.nan), 0
    by_step: dict[float, Array] = {}
    for pair in _STEPS:
        if count < 2 or not np.any(wanted):
            break
        for step in set(pair) - set(by_step):
            by_step[step] = _curvatures(problem, point, alpha, step)
            evaluations += wanted * (3 + count * (count - 1))
        one, other = (by_step[step] for step in pair)
        change = weight * abs(one - other) / np.maximum(1 + weight * np.minimum(one, other), 1.0)
        agree: Any = (
            wanted & (change.sum(axis=-1) / 2 < _AGREEMENT) & (found.smooth | (pair[0] > 0.1))
        )
        confirmed, wanted = np.where(agree[..., None], one, confirmed), wanted & ~agree
    return confirmed, evaluations


def _curvatures(problem: Problem, point: Array, alpha: Array, step: float) -> Array:
    """The eigenvalues of the Hessian within the tangent plane, over the slope: (*batch, n - 1)."""
    count = len(point)
    # Householder's reflection takes the first axis to ±α, and so the others into the plane.
    mirror = alpha.copy()
    mirror[0] += np.copysign(1.0, alpha[0])
    axes = np.eye(count)[:, 1:].reshape(count, count - 1, *problem.shared)
    tangents = axes - 2 * mirror[:, None] * mirror[1:] / dot(mirror, mirror)

    def at(offsets: Array) -> Array:
        return problem.evaluate(point[:, None] + step * offsets)

    above, centre, below = at(np.stack([alpha, 0 * alpha, -alpha], axis=1))
    slope = (above - below) / (2 * step)

    def bend(offsets: Array) -> Array:
        return (at(offsets) + at(-offsets) - 2 * centre) / (step**2 * slope)

    diagonal, hessian = bend(tangents), np.zeros((count - 1, count - 1, *problem.shape))
    for i in range(count - 1):
        hessian[i, i] = diagonal[i]
        if i:
            both = bend(tangents[:, :i] + tangents[:, i : i + 1])
            hessian[i, :i] = (both - diagonal[:i] - diagonal[i]) / 2
    good = np.asarray(np.isfinite(hessian).all(axis=(0, 1)))
    lower = np.moveaxis(np.where(good, hessian, 0.0), (0, 1), (-2, -1))
    return np.where(good[..., None], np.linalg.eigvalsh(lower), np.nan)
