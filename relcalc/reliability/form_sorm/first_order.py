"""The first-order reliability method, for a whole batch of problems at once."""

from typing import Any

import numpy as np
from scipy import special

from relcalc.reliability.form_sorm.boundary import CORNER, POLE, STEP
from relcalc.reliability.form_sorm.design_point import DesignPoint, Options, nearest_design_point
from relcalc.reliability.form_sorm.system import system_point
from relcalc.reliability.problem import Problem
from relcalc.reliability.results import FormResult, joined, plain, warn
from relcalc.reliability.series import LimitState, Series, define
from relcalc.reliability.space import Space, Variables
from relcalc.reliability.variables.nataf import Correlation

_NO_PLANE = {
    STEP: "a step of the limit state, as from a discrete variable, a table or coarse rounding",
    CORNER: "a corner of the limit state, as where the parts of a parallel system fail together",
    POLE: "a pole of the limit state, where a divisor passes zero and g is infinite, not zero "
    "(write R - S in place of R / S - 1)",
}


def form(
    limit_state: LimitState,
    variables: Variables,
    *,
    correlation: Correlation | None = None,
    starts: int = 1,
    tolerance: float = 1e-3,
    max_iterations: int = 100,
    probe: bool = True,
) -> FormResult:
    """Find the design point and the reliability index by the first-order reliability method.

    The search is that of Hasofer, Lind, Rackwitz and Fiessler, with each step shortened until
    it lowers the merit function ``|u|²/2 + c|g|``. FORM replaces the limit state by one plane,
    and a `ReliabilityWarning` says if the point lies on a step or a pole, where none fits.

    Where there are several ways to fail, name them: ``{"slides": f, "tips": g}`` is a series
    system. Each mode is then solved by itself, and pf follows from their indices and correlations:
    exactly for two planes, and by Ditlevsen's upper bound for more. Within one function, FORM
    probes for failure nearer than the point found, and follows what it meets. That sees through
    rounding and tables, but can miss a way to fail.

    A problem that does not converge is tried again from four other points, and by a search for
    a corner, where the design point of a parallel system lies. If all fail, its results are NaN
    and a `ReliabilityWarning` names it.

    Args:
        limit_state: A function of the variables by name, working on arrays; failure is g <= 0.
            Or a dict of such functions, one for each mode, in any units. Each gets the variables
            that it names.
        variables: The variables by name: relcalc distributions, frozen scipy.stats
            distributions or constants. Arrays broadcast to a batch of problems.
        correlation: Correlations of the variables themselves, such as `{("R", "S"): 0.3}`, by
            Nataf's model. Other pairs are uncorrelated. Arrays join the batch. A set that the
            distributions cannot have is refused.
        starts: The number of starting points; the nearest design point found is returned.
        tolerance: The length of step, in standard normal space, at which the search ends.
            The error of β is of the order of its square.
        max_iterations: The limit on steps from each starting point, shortened ones included.
        probe: Whether to look for other failure. False suits a costly or fragile model: it is then
            evaluated only near the medians and along the search.

    Returns:
        β, the failure probability Φ(-β), the design point and the sensitivity factors.

    Example:
        >>> import relcalc as rc
        >>> variables = {"R": rc.Normal(mean=[7, 9], std=0.6), "S": rc.Normal(mean=4, std=0.8)}
        >>> rc.form(lambda R, S: R - S, variables).beta.round(3)
        array([3., 5.])
        >>> modes = {"breaks": lambda R, S: R - S, "sags": lambda S: 7.2 - S}
        >>> result = rc.form(modes, variables)
        >>> result.beta.round(3), result.modes["sags"].beta.round(3)
        (array([2.998, 3.999]), array([4., 4.]))
    """
    options = Options.checked(starts, tolerance, max_iterations)
    problem = define(limit_state, variables, correlation, probe)
    if isinstance(problem, Problem):
        return _form_result(problem, nearest_design_point(problem, options), max_iterations)
    found = {name: nearest_design_point(mode, options) for name, mode in problem.modes.items()}
    modes = {k: _form_result(mode, found[k], max_iterations) for k, mode in problem.modes.items()}
    return system_result(problem, found, modes)


def _form_result(problem: Problem, found: DesignPoint, max_iterations: int) -> FormResult:
    return result_at(problem, found.beta, found, form_warnings(problem, found, max_iterations), {})


def form_warnings(problem: Problem, found: DesignPoint, max_iterations: int) -> str:
    """Warn of each problem whose design point is missing or rough; returns what was said."""
    unconverged = warn(
        f"FORM did not converge within max_iterations={max_iterations} from any starting "
        "point, so β is NaN. The limit state may be flat, NaN, discontinuous or never zero; "
        "try subset_simulation.",
        np.isnan(found.beta) & ~found.left_out,
        problem.mode,
    )
    return joined(unconverged, warn_if_no_plane(found, problem.mode))


def system_result(
    series: Series, found: dict[str, DesignPoint], modes: dict[str, FormResult]
) -> FormResult:
    """The result of a series system, from its modes' design points and results."""
    beta, likeliest = system_point(series, found, {k: mode.beta for k, mode in modes.items()})
    likeliest = likeliest._replace(evaluations=sum(mode.evaluations for mode in modes.values()))
    return result_at(series, beta, likeliest, joined(*(x.message for x in modes.values())), modes)


def warn_if_no_plane(found: DesignPoint, mode: str | None, wanted: Any = True) -> str:
    """Warn of the `wanted` problems whose mode is left out, or whose design point fits no plane."""
    message = "FORM met no failure however far it looked, so the system leaves this mode out."
    said = [warn(message, wanted & found.left_out, mode)]
    advice = "β is its distance, but Φ(-β) may be far from pf; use importance_sampling."
    for kind, place in _NO_PLANE.items():
        affected = wanted & (found.surface == kind)
        said.append(warn(f"The nearest failure lies on {place}. {advice}", affected, mode))
    return joined(*said)


def result_at(
    space: Space, beta: Any, found: DesignPoint, message: str, modes: dict[str, FormResult]
) -> FormResult:
    """The index `beta`, with the design point in the user's terms."""
    exists = np.isfinite(found.beta)
    values = space.physical(
        (np.where(exists, -found.beta, 0) * np.nan_to_num(found.alpha))[:, None]
    )
    alpha = space.nataf.sensitivities(found.alpha) if space.nataf else found.alpha
    return FormResult(
        beta=plain(beta),
        pf=plain(special.ndtr(-beta)),
        design_point={
            k: plain(np.where(exists, values[i][0], np.nan)) for i, k in enumerate(space.random)
        },
        alpha={name: plain(alpha[i]) for i, name in enumerate(space.random)},
        converged=plain(~np.isnan(beta)),
        evaluations=plain(found.evaluations),
        message=message,
        modes=modes,
    )
