"""One row of a speed table, and how its times are taken."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

CORES = 2


@dataclass(frozen=True)
class Comparison:
    """Seconds for the same work here and by the other method, a pair for each round."""

    work: str
    against: str
    rounds: Sequence[tuple[float, float]]
    target: float | None
    accurate: bool
    accuracy: str

    @property
    def ratios(self) -> list[float]:
        """How many times faster relcalc was in each round."""
        return [theirs / ours for ours, theirs in self.rounds]

    @property
    def verdict(self) -> str:
        """By the median ratio. Speed counts only at equal accuracy."""
        if not self.accurate:
            return "FALLS SHORT in accuracy"
        if self.target is None:
            return "no target"
        if np.median(self.ratios) < self.target:
            return "FALLS SHORT"
        return "met" if min(self.ratios) >= self.target else "met, but not in every round"


def timed(call: Callable[[], T]) -> tuple[float, T]:
    """The wall time of a call, in seconds, and its result."""
    start = perf_counter()
    result = call()
    return perf_counter() - start, result


def alternately(
    ours: Callable[[], Any], theirs: Callable[[], Any], rounds: int, turns: int = 1
) -> list[tuple[float, float]]:
    """For each round, both sides' median time over `turns` calls, made turn by turn."""
    times = [[timed(ours)[0], timed(theirs)[0]] for _ in range(rounds * turns)]
    return [(a, b) for a, b in np.median(np.reshape(times, (rounds, turns, 2)), axis=1)]


def fastest(calls: dict[T, Callable[[], Any]], turns: int) -> T:
    """The key of the quickest call. These trials choose the peer's settings, and enter no ratio."""
    return min(calls, key=lambda key: min(timed(calls[key])[0] for _ in range(turns)))
