"""Kang's two searches: one factor while the others are fixed, and the least number of tests."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relcalc._checks import (
    Array,
    finite,
    non_negative,
    require_unmasked,
)
from relcalc._elementwise import try_elementwise
from relcalc.errors import require

_TOLERANCE = 1e-10
_SECANT_STEPS = 25
_MOST_TESTS = 2**40


def solve_factor(
    factored: Callable[[Array], ArrayLike], design: ArrayLike, *, bounds: tuple[float, float]
) -> Array:
    """The factor φ at which `factored(φ)` equals the design resistance (Kang section 4.3).

    `factored` is the code's resistance from nominal values, with its other factors fixed, in the
    unit of `design`. It works element by element and must not fall as φ rises. Where no φ within
    `bounds` solves the equation, the result is exactly the nearer bound, so it can be counted.
    """
    require(bounds[0] < bounds[1], f"The bounds on the factor must rise, not {bounds}.")
    target = non_negative(design, "The design resistance")

    def excess(phi: Array) -> Array:
        return finite(factored(phi.copy()[()]), "The factored resistance") - target

    low, high = finite(bounds[0], "A bound"), finite(bounds[1], "A bound")
    f_low, f_high = excess(low), excess(high)
    require(np.all(f_low <= f_high), "The factored resistance must not fall as its factor rises.")
    if f_low.size > 1:
        ends = [np.multiply.outer([low, high], np.ones(f_low.shape))]
        try_elementwise(lambda x: excess(x[0]) + target, ends, f_low.shape, "`factored`", False)
    phi = np.where(f_low >= 0, low, high)
    searching = (f_low < 0) & (f_high > 0)
    old, f_old, f_new = low, f_low, f_high

    # Illinois steps on the whole batch. SciPy's solvers pass on only the unsolved elements,
    # which `factored` could not match to its specimens. Bisection finishes off any jump.
    step = 0
    while searching.any():
        secant = f_new / np.where(searching, f_new - f_old, 1)
        share = np.where(searching, secant if step < _SECANT_STEPS else 0.5, 0)
        trial = phi + share * (old - phi)
        f_trial = excess(trial)
        crossed = (f_trial > 0) != (f_new > 0)
        old, f_old = np.where(crossed, phi, old), np.where(crossed, f_new, f_old / 2)
        phi, f_new = trial, f_trial
        searching &= np.abs(f_new) > _TOLERANCE * target
        searching &= np.abs(phi - old) > _TOLERANCE * (high - low + np.abs(phi))
        step += 1
    return phi


def least_tests(enough: Callable[[Array], ArrayLike], fewest: int = 2) -> Array:
    """The least whole n from `fewest` at which `enough(n)` holds; inf if none does (Kang Eq. 19).

    `enough` gets a number of tests for each case, first as one scalar infinity, and returns a
    truth value for each case. More tests must never do harm.
    """

    def holds_at(tests: Array) -> Any:
        answer = enough(tests.copy())
        require_unmasked(answer, "What `enough` returned")
        return np.asarray(answer, dtype=bool)

    possible = holds_at(np.asarray(np.inf))
    too_few = np.full(possible.shape, fewest - 1.0)
    sufficient = np.full(possible.shape, np.inf)
    while (searching := possible & (sufficient - too_few > 1) & (too_few < _MOST_TESTS)).any():
        trial = np.where(np.isinf(sufficient), 2 * too_few + 1, np.ceil((too_few + sufficient) / 2))
        trial = np.where(searching, trial, fewest)
        holds = holds_at(trial)
        sufficient = np.where(searching & holds, trial, sufficient)
        too_few = np.where(searching & ~holds, trial, too_few)
    return sufficient
