"""Operations on one problem or on a batch, which spare the one NumPy's cost for each call."""

from typing import Any

import numpy as np

from relcalc.reliability.inputs import Array


def dot(a: Array, b: Array) -> Array:
    """The scalar product along the first axis."""
    return a.dot(b) if a.ndim == 1 else np.einsum("i...,i...->...", a, b)


def product(a: Array, b: Array) -> Any:
    """`dot` of two vectors, as a Python number for a single problem."""
    return float(a.dot(b)) if a.ndim == 1 else dot(a, b)


def missing(a: Any) -> Any:
    """`np.isnan`, without its cost for a single problem."""
    return a != a


def some(condition: Any) -> bool:
    """`np.any`, without its cost for a single problem."""
    if condition is True or condition is False:
        return condition
    return bool(np.count_nonzero(condition) if condition.ndim else condition)


def choose(condition: Any, yes: Any, no: Any) -> Any:
    """`np.where`, without its cost for a single problem, or where all problems agree."""
    if type(condition) is bool or not condition.ndim:
        return yes if condition else no
    held = np.count_nonzero(condition)
    if held == condition.size and np.shape(yes)[-condition.ndim :] == condition.shape:
        return yes
    return np.where(condition, yes, no) if held else no


def larger(a: Any, b: Any) -> Any:
    """`np.maximum`, without its cost for a single problem."""
    return np.maximum(a, b) if type(a) is np.ndarray else b if b > a else a
