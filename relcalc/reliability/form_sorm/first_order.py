"""The first-order reliability method, for a whole batch of problems at once."""

import numpy as np
from scipy import special

from relcalc.reliability.batchwise import missing, some
from relcalc.reliability.form_sorm.design_point import DesignPoint, nearest_design_point
from relcalc.reliability.inputs import between, whole
from relcalc.reliability.problem import Function, Problem, Variables
from relcalc.reliability.results import FormResult, plain, warn
from relcalc.reliability.variables.nataf import Correlation

STEPPED = (
    "The nearest failure lies on a step of the limit state, as from a discrete variable, a table "
    "or coarse rounding. β is its distance, but Φ(-β) may be far from pf; use importance_sampling."
)


def form(
    limit_state: Function,
    variables: Variables,
    *,
    correlation: Correlation | None = None,
    starts: int = 1,
    tolerance: float = 1e-3,
    max_iterations: int = 100,
) -> FormResult:
    """Find the design point and the reliability index by the first-order reliability method.

    The search is that of Hasofer, Lind, Rackwitz and Fiessler, with each step shortened until
    it lowers the merit function ``|u|²/2 + c|g|``. It is a local search, so FORM then probes for
    failure nearer than the point found, and follows what it meets. That finds other ways to fail
    whatever their units, and sees through rounding and tables, but it is no proof, and a batch of
    over 256 problems gets fewer probes. FORM also replaces the limit state by one plane: confirm
    by simulation where there are several ways to fail. A `ReliabilityWarning` says if the point
    lies on a coarse step, where no plane fits.

    A problem that does not converge is tried again from four other points, and by a search for
    a corner, where the design point of a parallel system lies. If all fail, its results are NaN
    and a `ReliabilityWarning` names it.

    Args:
        limit_state: A function of the variables by name, working on arrays; failure is g <= 0.
        variables: The variables by name: relcalc distributions, frozen scipy.stats
            distributions or constants. Arrays broadcast to a batch of problems.
        correlation: Correlations of the variables themselves, such as `{("R", "S"): 0.3}`, by
            Nataf's model. Other pairs are uncorrelated. Arrays join the batch. A set that the
            distributions cannot have is refused.
        starts: The number of starting points; the nearest design point found is returned.
        tolerance: The length of step, in standard normal space, at which the search ends.
            The error of β is of the order of its square.
        max_iterations: The limit on steps from each starting point, shortened ones included.

    Returns:
        β, the failure probability Φ(-β), the design point and the sensitivity factors.

    Example:
        >>> import relcalc as rc
        >>> variables = {"R": rc.Normal(mean=[7, 9], std=0.6), "S": rc.Normal(mean=4, std=0.8)}
        >>> rc.form(lambda R, S: R - S, variables).beta.round(3)
        array([3., 5.])
    """
    options = search_options(starts, tolerance, max_iterations)
    problem = Problem(limit_state, variables, correlation=correlation, thorough=False)
    return form_result(problem, nearest_design_point(problem, *options), max_iterations)


def search_options(starts: int, tolerance: float, max_iterations: int) -> tuple[int, float, int]:
    """The options of the search for a design point, checked."""
    return (
        whole(starts, "starts", 1, 1000),
        between(tolerance, "tolerance", 1e-6, 0.1),
        whole(max_iterations, "max_iterations", 1, 10**5),
    )


def form_result(problem: Problem, found: DesignPoint, max_iterations: int) -> FormResult:
    """The design point in the user's terms, with a warning for each problem that needs one."""
    beta, failed = found.beta, missing(found.beta)
    messages = [
        warn(
            f"FORM did not converge within max_iterations={max_iterations} from any starting "
            "point, so β is NaN. The limit state may be flat, NaN, discontinuous or never zero; "
            "try subset_simulation.",
            failed,
        ),
        warn(STEPPED, found.stepped),
    ]
    u = found.alpha * -beta
    if some(failed):
        point = [np.where(failed, np.nan, x) for x in problem.values_at(np.where(failed, 0.0, u))]
    else:
        point = problem.values_at(u)
    alpha = problem.nataf.sensitivities(found.alpha) if problem.nataf else found.alpha
    return FormResult(
        beta=plain(beta),
        pf=plain(special.ndtr(-beta)),
        design_point={name: plain(point[i]) for i, name in enumerate(problem.random)},
        alpha={name: plain(alpha[i]) for i, name in enumerate(problem.random)},
        converged=plain(~failed),
        evaluations=plain(found.evaluations),
        message=" ".join(filter(None, messages)),
    )
