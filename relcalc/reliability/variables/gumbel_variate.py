"""The reduced Gumbel variate y = -ln(-ln Φ(u)) of a standard normal value u.

Φ is the dearest step of a typical transformation, so y is read from a table of cubics, which agrees
with the formula to rounding.
"""

from functools import cache
from typing import Any

import numpy as np
from scipy import special

from relcalc._checks import Array

_REACH = 37.5  # Φ(-u) underflows just beyond.
_CELLS_PER_UNIT = 512  # A power of two, so that a value's place in its cell is exact.
_MIDDLE = round(_REACH * _CELLS_PER_UNIT)


@np.errstate(invalid="ignore")  # NaN has no cell, and stays NaN.
def gumbel_variate(u: Any) -> Any:
    """The value y at which exp(-exp(-y)) equals Φ(u); it is held beyond |u| = 37.5."""
    place = np.maximum(np.minimum(u, _REACH), -_REACH) * _CELLS_PER_UNIT
    start = np.floor(place)
    place -= start
    cubics = _cubics().take(start.astype(np.intp) + _MIDDLE, axis=0, mode="clip")
    y = cubics[..., 3] * place
    for power in (2, 1):
        y += cubics[..., power]
        y *= place
    return y + cubics[..., 0]


@cache
def _cubics() -> Array:
    """For each cell, the cubic with the values and slopes of y at its ends: (cells, powers)."""
    u = np.arange(-_MIDDLE, _MIDDLE + 2) / _CELLS_PER_UNIT
    y = -np.log(-special.log_ndtr(u))
    # dy/du = φ(u) exp(y) / Φ(u), here per cell.
    slope = np.exp(y - u * u / 2 + np.exp(-y)) / (np.sqrt(2 * np.pi) * _CELLS_PER_UNIT)
    rise, left, right = np.diff(y), slope[:-1], slope[1:]
    return np.stack([y[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise], axis=1)
