"""Work in blocks: seeded streams, threads and progress, with results in a fixed order."""

import os
import sys
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar

import numpy as np

from relcalc.errors import require
from relcalc.reliability.inputs import whole

T = TypeVar("T")

# Values per array in one call of a limit state: few enough for the cache, enough for threads.
BLOCK = 2**15
_QUIET_SECONDS = 3.0


@cache
def keep_freed_memory() -> None:
    """Spare repeated work on large arrays the cost of having its memory mapped each time.

    glibc keeps freed memory only up to twice the largest block yet freed, so this frees 16 MB.
    """
    np.empty(2**21)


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
    try:
        yield from _with_progress(results, count, label, progress)
    finally:
        results.close()


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # More threads than this mostly wait for the interpreter's lock.
    return min(usable or 1, 8)


def _threaded(task: Callable[[int], T], count: int, workers: int) -> Generator[T, None, None]:
    """The caller is one of the workers: waking it for each result would hold up the others."""
    pool = ThreadPoolExecutor(workers - 1)
    waiting: dict[int, Future[T]] = {}
    try:
        for first in range(count):
            for number in range(first + len(waiting), min(count, first + 3 * workers)):
                # The context carries the caller's np.errstate into the thread.
                waiting[number] = pool.submit(copy_context().run, task, number)
            for number, future in waiting.items():
                if waiting[first].done():
                    break
                if future.cancel():
                    waiting[number] = _done_here(task, number)
            yield waiting.pop(first).result()
    finally:
        pool.shutdown(cancel_futures=True)


def _done_here(task: Callable[[int], T], number: int) -> Future[T]:
    """The task's result or its error, which must wait for its turn like any other."""
    future: Future[T] = Future()
    try:
        future.set_result(task(number))
    except Exception as error:
        future.set_exception(error)
    return future


def _with_progress(results: Any, count: int, label: str, progress: bool | None) -> Iterable[Any]:
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if not (on_terminal if progress is None else progress):
        return results
    from tqdm import tqdm

    delay = 0.0 if progress else _QUIET_SECONDS
    return tqdm(results, desc=label, total=count, unit="block", delay=delay, leave=False)
