"""The processes in which chapters run: their surroundings, and that none outlives its command."""

import logging
import os
import queue
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakSet

from relcalc.locations import COPY_VARIABLE, OUTPUT_VARIABLE

T = TypeVar("T")

_NOT_INHERITED = {"PYTHONSTARTUP", "PYTHONWARNINGS", "MPLBACKEND", COPY_VARIABLE}
_POLL_SECONDS = 0.1

_running: WeakSet[subprocess.Popen] = WeakSet()
_stopping = threading.Event()


def environment(scratch: Path) -> dict[str, str]:
    """For a chapter that writes to `scratch`/output, and leaves nothing outside `scratch`."""
    inherited = {name: x for name, x in os.environ.items() if name not in _NOT_INHERITED}
    return {
        # No chapter has a large matrix, and idle BLAS threads spin on cores that others need.
        "OPENBLAS_NUM_THREADS": "1",
        **inherited,
        OUTPUT_VARIABLE: str(scratch / "output"),
        "IPYTHONDIR": str(scratch),  # not the user's profile
        "TMPDIR": str(scratch),
        "PYTHONSAFEPATH": "1",  # a user's own files must not shadow a module
    }


def python(code: str, scratch: Path) -> list[str]:
    """The command that runs `code` in a Python which ends when this one does, however that is."""
    start = f"from {__name__} import serve; serve({os.getpid()}, {str(scratch)!r})"
    return [sys.executable, "-P", "-c", f"{start}; {code}"]


@contextmanager
def start(
    scratch: Path, module: str, function: str, *arguments: Any, **options: Any
) -> Iterator[subprocess.Popen]:
    """Call a function in such a Python, which ends with the block. `options` go to `Popen`."""
    command = python(f"from {module} import {function}; {function}(*{arguments!a})", scratch)
    plain_text = {"PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "NO_COLOR": "1"}
    variables = environment(scratch) | plain_text
    with subprocess.Popen(command, env=variables, encoding="utf-8", **options) as process:
        register(process)
        try:
            yield process
        finally:
            process.kill()


def serve(parent: int, scratch: str) -> None:
    """The start of such a process. If `parent` is killed, it removes `scratch` and ends."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)

    # matplotlib's remarks on its caches and settings would put local paths in a page.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    if os.name == "posix":  # on Windows a kernel watches its parent itself
        threading.Thread(target=watch, daemon=True).start()


def register(process: subprocess.Popen) -> None:
    """Have `process` end with its pool."""
    _running.add(process)
    if _stopping.is_set():
        process.kill()


def as_completed(futures: Collection[Future[T]]) -> Iterator[Future[T]]:
    """Each future as it ends. The waits are short, since on Windows Ctrl-C cannot break one."""
    ended: queue.SimpleQueue[Future[T]] = queue.SimpleQueue()
    waiting = len(futures)
    for future in futures:
        future.add_done_callback(ended.put)
    while waiting:
        with suppress(queue.Empty):
            yield ended.get(timeout=_POLL_SECONDS)
            waiting -= 1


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
