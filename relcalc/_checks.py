"""Checks on the numbers that users give: each returns its argument, or names the one at fault."""

import sys
import warnings
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relcalc.errors import InputError, suggest

Array = NDArray[np.float64]
Shape = tuple[int, ...]

_OWN_MODULES = ("relcalc._", "relcalc.reliability.", "relcalc.calibration.", "numpy.")


class ReliabilityWarning(UserWarning):
    """A solver has no proper estimate for some problem; the message says which and why."""


def warn_caller(message: str) -> None:
    """Raise a `ReliabilityWarning` at the line that called the solver."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OWN_MODULES):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ReliabilityWarning, stacklevel=level)


def mask_of(value: Any) -> Any:
    """Where `value`, or the arrays in a list, are masked; NumPy's conversion would unmask them."""
    if isinstance(value, list | tuple):
        masks = [mask_of(part) for part in value]
        if any(mask is not False for mask in masks):
            pairs = zip(masks, value, strict=True)
            return np.array([np.broadcast_to(mask, np.shape(part)) for mask, part in pairs])
    elif hasattr(value, "mask") and np.ma.is_masked(value):
        return np.ma.getmaskarray(value)
    return False


def unmasked(value: Any) -> Any:
    """`value` with 1 in place of whatever is masked, for a caller that then leaves those out."""
    if isinstance(value, list | tuple):
        return [unmasked(part) for part in value]
    return value if mask_of(value) is False else np.ma.filled(value, 1)


def require_unmasked(value: Any, name: str) -> None:
    if mask_of(value) is not False:
        raise InputError(f"{name} has masked entries. Leave those out, or fill them in.")


def _numbers(value: ArrayLike, name: str) -> Array:
    require_unmasked(value, name)
    try:
        return np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numeric: a number or an array of numbers.") from None


def _checked(values: Array, valid: Any, demand: str) -> Array:
    if not valid.all():
        raise InputError(f"{demand}, not {values[~valid].flat[0]:g}.")
    return values


def finite(value: ArrayLike, name: str) -> Array:
    """A private copy of `value` as finite floats."""
    x = _numbers(value, name)
    return _checked(x, np.isfinite(x), f"{name} must be finite")


def positive(value: ArrayLike, name: str) -> Array:
    x = finite(value, name)
    return _checked(x, x > 0, f"{name} must be positive")


def non_negative(value: ArrayLike, name: str) -> Array:
    x = finite(value, name)
    return _checked(x, x >= 0, f"{name} must be zero or positive")


def count(value: ArrayLike, name: str, least: int) -> Array:
    """Whole numbers of tests; infinity stands for complete knowledge."""
    n = _numbers(value, name)
    valid = (n >= least) & (n == np.floor(n))
    return _checked(n, valid, f"{name} must be a whole number of at least {least}")


def whole(value: Any, name: str, least: int, most: float) -> int:
    """One integer within limits; 1e6 counts as one."""
    if not (_is_number(value) and least <= value <= most and value == int(value)):
        raise InputError(
            f"{name} must be a whole number from {least:,} to {most:,.0f}, not {value!r}."
        )
    return int(value)


def between(value: Any, name: str, above: float, most: float) -> float:
    """One float in the interval (above, most]."""
    if not (_is_number(value) and above < value <= most):
        raise InputError(
            f"{name} must be a number above {above:g} and at most {most:g}, not {value!r}."
        )
    return float(value)


def _is_number(value: object) -> bool:
    number = value[()] if isinstance(value, np.ndarray) else value
    return isinstance(number, Real) and not isinstance(number, bool)


def choice(value: str, name: str, known: Collection[str]) -> None:
    if value not in known:
        raise InputError(f"Unknown {name} '{value}'. {suggest(str(value), known)}")


def common_shape(shapes: dict[str, Shape]) -> Shape:
    """The shape of the batch to which the named shapes broadcast."""
    for name, shape in shapes.items():
        if 0 in shape:
            raise InputError(f"{name} must not be empty.")
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(f"These shapes do not broadcast together: {listed}.") from None
