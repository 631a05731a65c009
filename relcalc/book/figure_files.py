"""A figure's PNG and SVG, rendered here or, to put a second core to use, in a helper process."""

import pickle
import sys
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from subprocess import DEVNULL, PIPE, Popen

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from relcalc.book.plots import render, settings

Files = dict[str, bytes]  # by their paths in a run's folder
_MOST_WAITING = 8


def rendered(figure: Figure, name: str) -> Files:
    return {f"figures/{name}.{suffix}": render(figure, suffix) for suffix in ("png", "svg")}


class Helper:
    """Whatever the helper has not reached or cannot draw is left to this process at the end."""

    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", __name__]
        self._process = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
        self._sender = ThreadPoolExecutor(1)
        self._jobs: list[tuple[bytes, Future[Files | None]]] = []

    def takes(self, name: str, figure: Figure) -> bool:
        if sum(not future.done() for _, future in self._jobs) <= _MOST_WAITING:
            with suppress(pickle.PicklingError, AttributeError, TypeError):  # it may hold a lambda
                job = pickle.dumps((figure, name, settings(mpl.rcParams)))
                self._jobs.append((job, self._sender.submit(self._ask, job)))
                return True
        return False

    def finish(self) -> Iterator[Files]:
        """The files of each figure that was taken."""
        here = {job: _from_pickle(job) for job, x in reversed(self._jobs) if x.cancel()}
        for job, future in self._jobs:
            yield here.get(job) or future.result() or _from_pickle(job)
        self._process.kill()
        self._process.wait()

    def _ask(self, job: bytes) -> Files | None:
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump(job, self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except Exception:
            self._process.kill()  # so that no late answer is taken for the next figure's
            return None


def _from_pickle(job: bytes) -> Files:
    figure, name, used = pickle.loads(job)
    with mpl.rc_context(used):
        FigureCanvasAgg(figure)
        return rendered(figure, name)


if __name__ == "__main__":
    while True:  # until the kernel closes the pipe, or dies
        pickle.dump(_from_pickle(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.flush()
