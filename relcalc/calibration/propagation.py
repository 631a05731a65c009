"""V_rt: the scatter that the basic variables give to a resistance function."""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from functools import partial
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relcalc._checks import (
    Array,
    choice,
    count,
    finite,
    non_negative,
    positive,
    require_unmasked,
)
from relcalc._elementwise import try_elementwise
from relcalc.calibration.lognormal import fractile_ratio, log_std

Resistance = Callable[..., ArrayLike]

_STEP = 1e-4  # of a standard deviation
_TRIAL = 0.1
_REACHES = (0.02, 0.3)  # at which a derivative is compared with the change that it predicts
_SPAN = np.linspace(-2.0, 2.0, 64)
_BLOCK = 200_000  # values of the resistance held at once


def cov_terms(
    resistance: Resistance, means: Mapping[str, ArrayLike], stds: Mapping[str, ArrayLike]
) -> dict[str, Array]:
    """(∂g/∂X) s_X / g at the means, for each variable in `stds` (Bijlaard Eq. 14 and section 6).

    `resistance` takes all of `means` by name. `combined_cov` of the terms is V_rt. Where the
    resistance moves in steps, as if rounded or read from a table, its slope over two standard
    deviations each way stands in for the derivative.
    """
    g = _Resistance(resistance, means, stds)

    def change(name: str, deviations: float) -> Array:
        value = g.at({name: g.centre[name] + deviations * g.spreads[name]})
        if abs(deviations) <= _STEP:
            value = finite(value, f"The resistance near the mean of {name}")
        return np.asarray(value, dtype=float) / g.at_mean - 1

    return {name: _slope(partial(change, name)) for name in g.spreads}


def _slope(change: Callable[[float], Array]) -> Array:
    """The slope at zero of a change in resistance, given against standard deviations."""
    up, down = change(_STEP) / _STEP, change(-_STEP) / -_STEP
    # A rule may jump exactly at a specimen, as at a class limit: use the side without the jump.
    smooth_side = np.where(np.abs(up) < np.abs(down), up, down)
    slope = np.where(np.abs(up - down) > 1, smooth_side, (up + down) / 2)

    def further(deviations: float) -> Array:
        try:
            return change(deviations)
        except (ArithmeticError, ValueError):  # It need not be defined away from the means.
            return np.full(slope.shape, np.nan)

    with np.errstate(all="ignore"):
        stepped = _moves_in_steps(further, up, down)
        if not stepped.any():
            return slope
        weights = _SPAN * np.exp(-(_SPAN**2) / 2)
        wide = sum(w * further(u) for u, w in zip(_SPAN, weights, strict=True)) / (weights @ _SPAN)
    return finite(np.where(stepped, wide, slope), "The slope of a resistance that moves in steps")


def _moves_in_steps(change: Callable[[float], Array], up: Array, down: Array) -> Any:
    """Whether the slopes `up` and `down` at the mean say nothing of the change further out."""
    stepped = np.zeros(up.shape, bool)
    for reach in _REACHES:
        above, below = change(reach) / reach, change(-reach) / -reach
        # A kink or a single jump spoils one side only, and curvature moves the sides apart.
        allowed = 0.005 * np.abs(above + below) + np.abs(above - below) / 1.5 + 1e-9
        stepped |= np.minimum(np.abs(above - up), np.abs(below - down)) > allowed
    flat = ~stepped & ((up == 0) | (down == 0)) & ((up == down) | (np.abs(up - down) > 1))
    if flat.any():
        # Wide steps leave it flat at each end too, unlike a cap that ends in a slope.
        ends = [(change(end), change(end + _STEP)) for end in (_SPAN[0], _SPAN[-1])]
        stepped |= flat & np.equal(*ends[0]) & np.equal(*ends[1]) & (ends[0][0] != ends[1][0])
    return stepped


def combined_cov(terms: Iterable[ArrayLike]) -> Array:
    """The root of the sum of squares of independent terms (Bijlaard Eq. 15, Kang Eq. 16)."""
    return np.sqrt(sum(finite(term, "A coefficient of variation") ** 2 for term in terms))


def simulated_cov(
    resistance: Resistance,
    means: Mapping[str, ArrayLike],
    stds: Mapping[str, ArrayLike],
    *,
    samples: int = 100_000,
    seed: int,
) -> Array:
    """V_rt from independent lognormal variables, with a relative error near 1/√(2 samples).

    The arguments are those of `cov_terms`. The cases of a batch share their random numbers.
    """
    g = _Resistance(resistance, means, stds)
    samples = int(count(finite(samples, "samples"), "samples", 2))
    sigmas = {
        name: log_std(std / positive(g.centre[name], f"The mean of {name}"))
        for name, std in g.spreads.items()
    }
    total, squares = np.zeros((2, *g.shape))
    rng = np.random.default_rng(seed)
    block = max(1, _BLOCK // total.size)
    for start in range(0, samples, block):
        size = min(block, samples - start)
        normals = rng.standard_normal((size, len(sigmas), *[1] * total.ndim))
        drawn = {
            name: g.centre[name] * fractile_ratio(normals[:, column], sigma)
            for column, (name, sigma) in enumerate(sigmas.items())
        }
        values = np.broadcast_to(finite(g.at(drawn), "A simulated resistance"), (size, *g.shape))
        if start == 0 and size > 1:
            g.try_at([x[:8] for x in drawn.values()], samples=True)
        change = values / g.at_mean - 1
        total += change.sum(axis=0)
        squares += (change**2).sum(axis=0)
    return np.sqrt((squares - total**2 / samples) / (samples - 1)) / (1 + total / samples)


class _Resistance:
    """A resistance function, with the checked `centre` and `spreads` of the variables that vary."""

    def __init__(
        self, function: Resistance, means: Mapping[str, ArrayLike], stds: Mapping[str, ArrayLike]
    ) -> None:
        for name in stds:
            choice(name, "variable", means)
        self.function, self.means = function, means
        self.centre = {k: finite(means[k], f"The mean of {k}") for k in stds}
        self.spreads = {k: non_negative(stds[k], f"The standard deviation of {k}") for k in stds}
        for name, mean in means.items():
            require_unmasked(mean, name)
        self.at_mean = positive(self.at({}), "The resistance at the mean values")
        self.shape = np.broadcast_shapes(
            *(x.shape for x in (self.at_mean, *self.centre.values(), *self.spreads.values()))
        )
        if prod(self.shape) > 1:
            shifts = np.multiply.outer([_TRIAL, -_TRIAL], np.ones(self.shape))
            self.try_at([x + shifts * self.spreads[k] for k, x in self.centre.items()], False)

    def at(self, moved: Mapping[str, Array]) -> Any:
        """The resistance, given copies, so that it may change its arguments."""
        given = {**self.means, **moved}
        return self.function(
            **{k: copy(x[()] if isinstance(x, np.ndarray) else x) for k, x in given.items()}
        )

    def try_at(self, points: list[Array], samples: bool) -> None:
        """Refuse a resistance that mixes the cases of a batch, or its `samples`."""

        def evaluate(values: list[Array]) -> Array:
            result = self.at(dict(zip(self.centre, values, strict=True)))
            shape = (len(values[0]), *self.shape) if samples else self.shape
            return np.broadcast_to(result, shape).astype(float)

        if points:
            try_elementwise(evaluate, points, self.shape, "The resistance", samples)
