"""The reduced Gumbel variate y = -ln(-ln Φ(u)) of a standard normal value u.

Φ is the dearest step of a typical transformation, so many values at once are read from a table of
cubics, which agrees with the formula to rounding.
"""

from functools import cache
from typing import Any

import numpy as np
from scipy import special

from relcalc._checks import Array

_REACH = 16
_CELLS_PER_UNIT = 512  # A power of two, so that a value's place in its cell is exact.
_FEWEST_TABULATED = 400


def gumbel_variate(u: Any) -> Any:
    """The value y at which exp(-exp(-y)) equals Φ(u)."""
    if np.size(u) < _FEWEST_TABULATED:
        return _by_formula(u)
    if u.min() > -_REACH and u.max() < _REACH:
        return _from_table(u)
    inside = abs(u) < _REACH
    y = _from_table(np.where(inside, u, 0.0))
    y[~inside] = _by_formula(u[~inside])
    return y


def _by_formula(u: Array) -> Array:
    return -np.log(-special.log_ndtr(u))


def _from_table(u: Array) -> Array:
    place = u * float(_CELLS_PER_UNIT)
    start = np.floor(place)
    place -= start
    cubics = _cubics().take(start.astype(np.intp), axis=0)
    y = cubics[..., 3] * place
    for power in (2, 1):
        y += cubics[..., power]
        y *= place
    y += cubics[..., 0]
    return y


@cache
def _cubics() -> Array:
    """For each cell, the cubic with the values and slopes of y at its ends: (cells, powers)."""
    u = np.linspace(-_REACH, _REACH, 2 * _REACH * _CELLS_PER_UNIT + 1)
    y = _by_formula(u)
    # dy/du = φ(u) exp(y) / Φ(u), here per cell.
    slope = np.exp(y - u * u / 2 + np.exp(-y)) / (np.sqrt(2 * np.pi) * _CELLS_PER_UNIT)
    rise, left, right = np.diff(y), slope[:-1], slope[1:]
    cubics = np.stack([y[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise], axis=1)
    # The cells below zero go to the end, where a negative index finds them.
    return np.roll(cubics, len(cubics) // 2, axis=0)
