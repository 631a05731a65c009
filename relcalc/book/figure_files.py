"""A figure's PNG and SVG in the output folder, rendered at once or through a queue.

The queue is a folder of pickled figures, which exists only while another process serves it. The
kernel joins in when it is full, and at the end. The files are the same whoever renders them.
"""

import os
import pickle
import sys
import time
from pathlib import Path

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from relcalc.book.plots import render, settings
from relcalc.files import write_whole
from relcalc.locations import FIGURE_QUEUE

_MOST_QUEUED = 8


def write(figure: Figure, folder: Path, name: str) -> bytes:
    """Write both files, and return the PNG."""
    files = {suffix: render(figure, suffix) for suffix in ("png", "svg")}
    for suffix, content in files.items():
        write_whole(folder / "figures" / f"{name}.{suffix}", content)
    return files["png"]


def queued(figure: Figure, folder: Path, name: str) -> bool:
    """Queue the figure, unless the queue is missing or full, or it holds a notebook's function."""
    queue = folder / FIGURE_QUEUE
    if not queue.is_dir() or len(os.listdir(queue)) >= _MOST_QUEUED:
        return False
    try:
        job = pickle.dumps((figure, settings(mpl.rcParams)))
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    if is_portable := b"__main__" not in job:
        write_whole(queue / name, job)
    return is_portable


def render_queue(folder: Path) -> None:
    """Render each waiting figure that no other process takes first."""
    for path in list(folder.glob(f"{FIGURE_QUEUE}/[!.]*")):  # a hidden one is still being written
        try:
            taken = path.rename(folder / f".job-{os.getpid()}")
        except FileNotFoundError:
            continue
        figure, used = pickle.loads(taken.read_bytes())
        taken.unlink()
        with mpl.rc_context(used):
            FigureCanvasAgg(figure)
            write(figure, folder, path.name)


def keep_rendering(folder: str, end: str) -> None:
    """Serve the queue in `folder` until there is a file `end`, and leave it empty."""
    sys.path.append("")  # a figure may hold a function from a reader's own module
    while not os.path.exists(end):
        render_queue(Path(folder))
        time.sleep(0.02)
    render_queue(Path(folder))
