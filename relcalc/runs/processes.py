"""The processes in which chapters run: their environment, and ending them all at once."""

import os
import subprocess
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from weakref import WeakSet

from relcalc.locations import OUTPUT_VARIABLE

# Drawing makes many small objects, and sampling many short-lived arrays. Collecting less often,
# and letting glibc keep freed memory, saves time in both.
COLLECT_SELDOM = "import gc; gc.set_threshold(50_000)"
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}
# No chapter has a large matrix, and idle BLAS threads spin on the cores that the others need.
_ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1"}

_running: WeakSet[subprocess.Popen] = WeakSet()
_stopping = threading.Event()


def environment(output: Path) -> dict[str, str]:
    """The safe path keeps a user's own files from shadowing a module."""
    defaults = _KEEP_MEMORY | _ONE_BLAS_THREAD
    return {**defaults, **os.environ, OUTPUT_VARIABLE: str(output), "PYTHONSAFEPATH": "1"}


def register(process: subprocess.Popen) -> None:
    """Have `process` end with its pool."""
    _running.add(process)
    if _stopping.is_set():
        process.kill()


@contextmanager
def chapter_pool(workers: int) -> Iterator[ThreadPoolExecutor]:
    """Threads that each drive one process; an error or Ctrl-C ends all the processes."""
    pool = ThreadPoolExecutor(workers)
    try:
        yield pool
    except BaseException:
        _stopping.set()
        pool.shutdown(wait=False, cancel_futures=True)
        for process in list(_running):
            process.kill()
        raise
    finally:
        pool.shutdown()
        _stopping.clear()
