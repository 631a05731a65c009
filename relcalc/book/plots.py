"""The style that all figures share: page width, colour-blind safe, and on their own white."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Okabe and Ito's palette: blue, vermilion, green, orange, purple, sky blue, black.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000"]
MARKERS = ["o", "s", "^", "D", "v", "P", "X"]
LINES = ["-", "--", "-.", ":"]
WIDTH = 7.5  # inches
DOTS_PER_INCH = 150

_STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.facecolor": "white",
    "figure.labelsize": 10,
    "figure.titlesize": 10,
    "font.size": 9.5,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.6,
    "image.cmap": "cividis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "savefig.facecolor": "white",
    "svg.hashsalt": "relcalc",  # the same figure gives the same file
}
# The default compression takes twice as long, for 2 % less.
_OPTIONS: dict[str, Any] = {
    "png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}},
    "svg": {"metadata": {"Date": None}},
}


@contextmanager
def style() -> Iterator[None]:
    """Draw and render in the book's style alone, and leave the caller's settings as they were."""
    with mpl.rc_context(settings(mpl.rcParamsDefault) | _STYLE):
        yield


def subplots(
    rows: int = 1, columns: int = 1, *, height: float = 3.6, **options: Any
) -> tuple[Figure, Any]:
    """A figure of page width and `height` inches; `options` go to `Figure.subplots`."""
    # What a matplotlibrc has set is undone; what a notebook has set itself is kept.
    at_start, defaults = settings(mpl.rcParamsOrig), mpl.rcParamsDefault
    undone = {k: defaults[k] for k, x in at_start.items() if mpl.rcParams[k] == x != defaults[k]}
    mpl.rcParams.update(undone | _STYLE)
    figure = Figure(figsize=(WIDTH, height), dpi=DOTS_PER_INCH, layout="constrained")
    FigureCanvasAgg(figure)
    return figure, figure.subplots(rows, columns, **options)


def render(figure: Figure, file_format: str) -> bytes:
    """The figure as "png" or "svg", without a date."""
    _lay_out(figure)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, dpi=DOTS_PER_INCH, **_OPTIONS[file_format])
    return buffer.getvalue()


def settings(parameters: mpl.RcParams) -> dict[Any, Any]:
    """Asking for the backend would load one."""
    return {key: parameters[key] for key in parameters if key != "backend"}


def _lay_out(figure: Figure) -> None:
    """Once, and keep it; savefig would draw the figure twice for each format."""
    if (layout := figure.get_layout_engine()) is not None:
        layout.execute(figure)
        with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)
