"""Rendering a chapter's figures while its kernel goes on, which puts a second core to use.

The kernel leaves a figure in the output folder as a pickle. If several are waiting there
already it renders the next itself, so that the two share the work. The files are the same.
"""

import base64
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from relcalc.book.catalogue import Notebook
from relcalc.files import write_whole
from relcalc.locations import FIGURE_QUEUE
from relcalc.runs.outputs import outputs, role


@contextmanager
def beside_kernel(output: Path) -> Iterator[None]:
    """Render what is queued in `output` during the block, and all of it by the block's end."""
    queue, ended = output / FIGURE_QUEUE, threading.Event()
    queue.mkdir(parents=True)

    def work() -> None:
        from relcalc.book import plots  # here, while the kernel is starting

        while True:
            is_last = ended.wait(0.02)
            for path in queue.glob("[!.]*"):  # a hidden file is still being written
                job = path.read_bytes()
                path.unlink()
                for suffix, content in plots.render_pickled(job).items():
                    write_whole(output / "figures" / f"{path.name}.{suffix}", content)
            if is_last:
                return

    with ThreadPoolExecutor(1) as thread:
        working = thread.submit(work)
        try:
            yield
        finally:
            ended.set()
        working.result()


def insert_pictures(notebook: Notebook, files: Mapping[str, bytes]) -> None:
    for output in outputs(notebook):
        if role(output).get("kind") == "figure":
            picture = files[f"figures/{role(output)['name']}.png"]
            output["data"]["image/png"] = base64.b64encode(picture).decode()
