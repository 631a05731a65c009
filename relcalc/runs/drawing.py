"""Rendering a chapter's figures while its kernel goes on, which puts a second core to use."""

import base64
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from relcalc.book.catalogue import Notebook
from relcalc.errors import RunError
from relcalc.locations import FIGURE_QUEUE
from relcalc.runs import processes
from relcalc.runs.outputs import outputs, role


@contextmanager
def beside_kernel(scratch: Path) -> Iterator[None]:
    """Have another process render what the kernel queues, until the block ends."""
    output, end = scratch / "output", scratch / "end"
    (output / FIGURE_QUEUE).mkdir(parents=True)
    job = "relcalc.book.figure_files", "keep_rendering", str(output), str(end)
    with processes.start(scratch, *job, stderr=subprocess.PIPE) as renderer:
        yield
        end.touch()
        fault = renderer.communicate()[1].strip().rpartition("\n")[2]
    if renderer.returncode:
        raise RunError(f"A figure could not be drawn. {fault}")


def insert_pictures(notebook: Notebook, files: Mapping[str, bytes]) -> None:
    for output in outputs(notebook):
        if role(output).get("kind") == "figure":
            picture = files[f"figures/{role(output)['name']}.png"]
            output["data"]["image/png"] = base64.b64encode(picture).decode()
