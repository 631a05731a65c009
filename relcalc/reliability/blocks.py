"""Work in blocks: seeded streams, threads and progress, with results in a fixed order."""

import os
import sys
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from contextvars import copy_context
from typing import TypeVar

import numpy as np

from relcalc._checks import whole
from relcalc.errors import require

T = TypeVar("T")

# Values per array in one call of a limit state: few enough for the cache, enough for threads.
BLOCK = 2**15
_QUIET_SECONDS = 3.0


def entropy(seed: int | None) -> int:
    """The seed, checked, or a fresh one for None."""
    if seed is None:
        return int(np.random.default_rng().integers(2**63))
    require(
        isinstance(seed, int | np.integer) and not isinstance(seed, bool) and seed >= 0,
        f"seed must be a non-negative integer or None, not {seed!r}.",
    )
    return int(seed)


def stream(seed: int, *key: int) -> np.random.Generator:
    """The random stream of one block, which is the same whichever thread draws from it."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def in_order(
    task: Callable[[int], T],
    count: int,
    label: str,
    threads: int | None,
    progress: bool | None,
) -> Generator[T, None, None]:
    """Yield task(0), task(1), ... task(count - 1), computing only a few ahead."""
    require(progress in (None, True, False), "progress must be True, False or None.")
    workers = min(count, _cores() if threads is None else whole(threads, "threads", 1, 1024))
    results = _threaded(task, count, workers) if workers > 1 else (task(i) for i in range(count))
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    with closing(results):
        if on_terminal if progress is None else progress:
            from tqdm import tqdm

            delay = 0.0 if progress else _QUIET_SECONDS
            yield from tqdm(results, label, count, unit="block", delay=delay, leave=False)
        else:
            yield from results


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # More threads than this mostly wait for the interpreter's lock.
    return min(usable or 1, 8)


def _threaded(task: Callable[[int], T], count: int, workers: int) -> Generator[T, None, None]:
    pool = ThreadPoolExecutor(workers)
    waiting: deque[Future[T]] = deque()
    try:
        for first in range(count):
            for number in range(first + len(waiting), min(count, first + 3 * workers)):
                # The context carries the caller's np.errstate into the thread.
                waiting.append(pool.submit(copy_context().run, task, number))
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
