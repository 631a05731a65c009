"""A trial of a user's function, to see that it treats each sample and each problem by itself.

A sound function that iterates on whole arrays to a tolerance also changes a little with the other
elements. So a change is measured against how much the function varies, and only a gross one is
refused.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from relcalc._checks import Array, Shape, warn_caller
from relcalc.errors import InputError

Evaluate = Callable[[list[Array]], Array]

# Changes, as shares of the function's variation.
_ROUNDING, _NOTICEABLE, _GROSS = 1e-4, 0.01, 0.25
_LEAST_VARIATION = 0.02  # Of the function's size, since points may lie on one contour by chance.


class NotElementwise(InputError):
    """The function cannot be used on arrays."""

    @classmethod
    def of(cls, subject: str, fault: str) -> "NotElementwise":
        return cls(
            f"{subject} must work on arrays element by element: use np.minimum(a, b) and np.where "
            f"in place of min, np.min([a, b]) and if. {fault}"
        )


@np.errstate(all="ignore")
def try_elementwise(
    evaluate: Evaluate, values: Sequence[Array], batch: Shape, subject: str, samples: bool = True
) -> bool:
    """Refuse or warn of a function that mixes elements; return whether it repeats its results.

    `values` has each argument at a few points, (points, *batch). Unless `samples`, the function
    takes one point at a time, and only the problems of the batch are tried.
    """

    def at(points: Any) -> Array:
        return evaluate([x[points].copy() for x in values])

    count = len(values[0])
    picks = [slice(i, i + 1) if samples else i for i in range(count)]
    together = at(slice(None)) if samples else None
    if together is not None and together.shape[: together.ndim - len(batch)] != (count,):
        raise NotElementwise.of(subject, "It does not return one value for each sample.")
    alone = np.concatenate([np.broadcast_to(at(pick), (1, *batch)) for pick in picks])

    if together is not None and (change := _change(alone, together)).any():
        if _change(together, at(slice(None))).any():
            warn_caller(
                f"{subject} gives different values for the same arguments, so no seed fixes the "
                "result. Give whatever is random in it as a variable, and let it keep no state."
            )
            return False
        if _mixes(change, subject, "one sample changes with the other samples"):
            return True
    if alone[0].size > 1:
        # Neighbours along every axis of the batch get different points.
        odd = sum(np.indices(batch, sparse=True)) % 2 == 1
        found = evaluate([np.where(odd, x[picks[0]], x[picks[1]]) for x in values])
        mixed = alone.copy()
        np.copyto(mixed[:1], found, where=odd)
        np.copyto(mixed[1:2], found, where=~odd)
        _mixes(_change(alone, mixed), subject, "one problem of the batch changes with the others")
    return True


def _change(expected: Array, found: Array) -> Array:
    """Each problem's largest difference, as a share of the variation between the points."""
    differs = expected != found
    if not differs.any():
        return np.zeros(())
    usable = np.where(np.isfinite(expected), expected, 0.0)
    middle = np.median(usable, axis=0)
    away = abs(usable - middle)
    variation = np.maximum(away, np.median(away, axis=0)) + _LEAST_VARIATION * abs(middle)
    shares = np.nan_to_num(abs(found - expected) / variation, nan=np.inf)
    differs &= ~(np.isnan(expected) & np.isnan(found)) & (shares > _ROUNDING)
    return np.where(differs, shares, 0.0).max(axis=0)


def _mixes(change: Array, subject: str, how: str) -> bool:
    """Refuse a change that is gross in a good part of the batch; warn of a noticeable one."""
    if np.mean(change > _GROSS) >= 0.25:
        raise NotElementwise.of(subject, f"Its value for {how}.")
    if noticeable := bool((change > _NOTICEABLE).any()):
        warn_caller(
            f"{subject} does not quite work element by element: its value for {how}. If it "
            "iterates, tighten its tolerance; if not, look for np.min, np.max or the like."
        )
    return noticeable
