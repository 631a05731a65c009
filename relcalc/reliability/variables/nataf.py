"""Correlated variables by Nataf's model: each is a function of one of several correlated normals.

The model is that of Liu and Der Kiureghian (1986), "Multivariate distribution models with
prescribed marginals and covariances", Probabilistic Engineering Mechanics 1, 105-112.
"""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import ArrayLike

from relcalc._checks import Array, Shape, common_shape, finite
from relcalc.errors import InputError, require, suggest
from relcalc.reliability.variables.distributions import Distribution

Correlation = Mapping[tuple[str, str], ArrayLike]

_VALUES_AT_ONCE = 2**20
_SERIES_ERROR = 2e-3
_LEAST_EIGENVALUE = 1e-10


class Nataf(NamedTuple):
    """The positions of the correlated variables, and the Cholesky factor of their normals.

    `factor` has the shape (correlated, correlated, *batch).
    """

    rows: list[int]
    factor: Array

    def correlate(self, u: Array) -> Array:
        """From independent normals, (variables, samples, *batch), to the variables' own."""
        mixed = np.einsum("ij...,jk...->ik...", self.factor, u[self.rows])
        z = np.broadcast_to(u, (len(u), *mixed.shape[1:])).copy()
        z[self.rows] = mixed
        return z

    def gradient_in_u(self, gradient: Array) -> Array:
        """A gradient, (variables, *batch), from the variables' own normals to the independent."""
        result = gradient.copy()
        result[self.rows] = np.einsum("ij...,i...->j...", self.factor, gradient[self.rows])
        return result

    def sensitivities(self, alpha: Array) -> Array:
        """The unit gradient in the variables' own normals, which is the same in any order."""
        upper = np.moveaxis(self.factor, (0, 1), (-1, -2))
        solved = np.linalg.solve(upper, np.moveaxis(alpha[self.rows], 0, -1)[..., None])
        result = alpha.copy()
        result[self.rows] = np.moveaxis(solved[..., 0], -1, 0)
        return result / np.linalg.norm(result, axis=0)

    def select(self, index: Shape, shape: Shape) -> "Nataf":
        """The model of the problems at `index` of a batch of the given shape."""
        factors = np.moveaxis(self.factor, (0, 1), (-2, -1))
        chosen = np.broadcast_to(factors, shape + factors.shape[-2:])[index]
        return Nataf(self.rows, np.moveaxis(chosen, (-2, -1), (0, 1)))


def checked_pairs(
    correlation: Correlation | None, random: Collection[str], constants: Collection[str]
) -> dict[tuple[str, str], Array]:
    """The user's correlations as arrays, or a refusal that names the pair at fault."""
    if correlation is None:
        return {}
    form = "correlation must be a dict from pairs of names to numbers, such as {('R', 'S'): 0.3}"
    require(isinstance(correlation, Mapping), f"{form}.")
    pairs: dict[tuple[str, str], Array] = {}
    for pair, value in correlation.items():
        require(isinstance(pair, tuple) and len(pair) == 2, f"{form}; {pair!r} is no pair.")
        for name in pair:
            require(name not in constants, f"correlation names '{name}', which is a constant.")
            if name not in random:
                advice = suggest(str(name), random)
                raise InputError(f"correlation names '{name}', which is no variable. {advice}")
        require(pair[0] != pair[1], f"correlation pairs '{pair[0]}' with itself.")
        subject = f"The correlation of {_listed(pair)}"
        rho = finite(value, subject)
        require(
            (np.abs(rho) < 1).all(),
            f"{subject} must lie strictly between -1 and 1. Write variables that move as one "
            "as functions of a single variable.",
        )
        if pair[::-1] in pairs:
            require(np.array_equal(pairs[pair[::-1]], rho), f"{subject} is given two values.")
        else:
            pairs[pair] = rho
    return pairs


def fit(pairs: Mapping[tuple[str, str], Array], random: Mapping[str, Distribution]) -> Nataf | None:
    """The model in which the variables themselves have these correlations; None if all are 0."""
    pairs = {pair: rho for pair, rho in pairs.items() if rho.any()}
    names = [name for name in random if any(name in pair for pair in pairs)]
    if not names:
        return None
    series = {name: _hermite_series(random[name], name) for name in names}
    normal = {
        (a, b): _normal_correlation(rho, series[a], series[b], _listed((a, b)))
        for (a, b), rho in pairs.items()
    }
    matrix = _matrix(normal, names)
    if np.linalg.eigvalsh(matrix).min() < _LEAST_EIGENVALUE:
        # A smooth field's matrix is singular but for rounding, and that of its normals may be a
        # little indefinite. The nearest possible one then stands in.
        _require_possible(_matrix(pairs, names), names, 1e-8)
        _require_possible(matrix, names, 5e-3)
        matrix = _positive_definite(matrix)
    factor = np.moveaxis(np.linalg.cholesky(matrix), (-2, -1), (0, 1))
    return Nataf([list(random).index(name) for name in names], np.ascontiguousarray(factor))


@cache
def _quadrature(discrete: bool) -> tuple[Array, Array]:
    """Normal values, and weights times the orthonormal Hermite polynomials: (degrees, values)."""
    # Steps need a far finer rule, and a longer series, than a smooth variable does.
    points, degrees = (2**15, 200) if discrete else (145, 32)
    u = np.linspace(-9.0, 9.0, points)
    density = np.exp(-u * u / 2)
    rows = [density / density.sum(), u * density / density.sum()]
    for k in range(1, degrees):
        rows.append((u * rows[k] - np.sqrt(k) * rows[k - 1]) / np.sqrt(k + 1))
    return u, np.array(rows)


def _hermite_series(variable: Distribution, name: str) -> Array:
    """The standardised variable's Hermite coefficients from degree 1: (*batch, degrees)."""
    require(variable._has_variance(), f"'{name}' has no finite variance, and so no correlation.")
    u, weights = _quadrature(variable._discrete)
    median = variable.from_standard(np.zeros(()))
    sums, squares = np.zeros((*variable.shape, len(weights))), np.zeros(variable.shape)
    block = max(1, _VALUES_AT_ONCE // squares.size)
    for first in range(0, len(u), block):
        part = slice(first, first + block)
        x = variable.from_standard(u[part].reshape(-1, *[1] * squares.ndim)) - median
        sums += np.tensordot(x, weights[:, part], (0, 1))
        squares += np.tensordot(weights[0, part], x * x, 1)
    std = np.sqrt(squares - sums[..., 0] ** 2)
    return sums[..., 1:] / np.where(std > 0, std, np.inf)[..., None]


def _normal_correlation(rho: Array, first: Array, second: Array, pair: str) -> Array:
    """Solve Liu and Der Kiureghian's integral, which by Mehler's formula is ρ = Σ a_k b_k r^k."""
    degrees = min(first.shape[-1], second.shape[-1])
    first, second = first[..., :degrees], second[..., :degrees]
    terms = np.ascontiguousarray(np.moveaxis(first * second, -1, 0))

    def reached(r: Any) -> Array:
        return r * polyval(r, terms, tensor=False)

    # A variable without spread is a constant, on which a correlation has no effect.
    varies = terms[0] > 0
    rho, least, most = np.broadcast_arrays(rho, reached(-1.0), reached(1.0))
    beyond = varies & ((rho <= least) | (rho >= most))
    if beyond.any():
        at = _first(beyond)
        raise InputError(
            f"A correlation of {rho[at]:g} between {pair} is impossible{_in_problem(at)}: their "
            f"distributions allow {least[at]:.3f} to {most[at]:.3f}."
        )
    r = np.zeros(rho.shape)
    for halving in range(1, 15):
        r += np.sign(rho - reached(r)) * 0.5**halving
    for _ in range(2):  # Newton's steps, within what the halving has left.
        slope = polyval(r, terms, tensor=False) + r * polyval(r, polyder(terms), tensor=False)
        r += ((rho - reached(r)) / np.maximum(slope, 1e-9)).clip(-(0.5**14), 0.5**14)
    left_out = np.abs((1 - (first**2).sum(axis=-1)) * (1 - (second**2).sum(axis=-1)))
    require(
        (~varies | (np.sqrt(left_out) * np.abs(r) ** degrees < _SERIES_ERROR)).all(),
        f"The correlation of {pair} is too near the most that their distributions allow.",
    )
    return np.where(varies, r, 0.0)


def _matrix(pairs: Mapping[tuple[str, str], Array], names: list[str]) -> Array:
    shape = common_shape({_listed(pair): rho.shape for pair, rho in pairs.items()})
    matrix = np.tile(np.eye(len(names)), (*shape, 1, 1))
    for (a, b), rho in pairs.items():
        i, j = names.index(a), names.index(b)
        matrix[..., i, j] = matrix[..., j, i] = rho
    return matrix


def _positive_definite(matrix: Array) -> Array:
    """The matrix, with any eigenvalue that is next to zero or below it raised."""
    values, vectors = np.linalg.eigh(matrix)
    lacking = np.maximum(_LEAST_EIGENVALUE - values, 0)
    raised = (vectors * lacking[..., None, :]) @ vectors.swapaxes(-2, -1)
    scale = np.sqrt(1 + np.einsum("...ii->...i", raised))
    return (matrix + raised) / (scale[..., None] * scale[..., None, :])


def _require_possible(matrix: Array, names: list[str], allowed: float) -> None:
    """Refuse correlations over `allowed` from possible ones, naming the fewest variables."""

    def impossible(part: Array) -> Any:
        return abs(_positive_definite(part) - part).max(axis=(-2, -1)) > allowed

    if not (faulty := impossible(matrix)).any():
        return
    at, kept = _first(faulty), list(range(len(names)))
    for candidate in range(len(names)):
        rest = [i for i in kept if i != candidate]
        if impossible(matrix[at][np.ix_(rest, rest)]):
            kept = rest
    raise InputError(
        f"The correlations among {_listed([names[i] for i in kept])} are impossible together"
        f"{_in_problem(at)}: their matrix, or that of their normals, is not positive definite. "
        "A pair that is not listed counts as zero."
    )


def _first(marked: Any) -> Shape:
    return tuple(int(i) for i in np.unravel_index(np.argmax(marked), np.shape(marked)))


def _in_problem(index: Shape) -> str:
    return f" in problem {list(index)}" if index else ""


def _listed(names: Collection[str]) -> str:
    *others, last = (f"'{name}'" for name in names)
    return f"{', '.join(others)} and {last}"
