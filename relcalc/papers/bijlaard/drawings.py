"""The diagrams of measured against predicted resistance in the Bijlaard chapter."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray

from relcalc.book import plots

_PREDICTED = "Predicted resistance (kN)"
_MEASURED = "Measured resistance (kN)"
_RATIO = "Measured / predicted"


def resistance_diagram(
    predicted: NDArray[np.float64], measured: NDArray[np.float64], slopes: Mapping[str, float]
) -> Figure:
    """r_e against r_t in kN, and beside it their ratio, with the bisector and labelled `slopes`."""
    figure, (diagram, ratios) = plots.subplots(1, 2, height=3.6)
    top = 1.05 * max(predicted.max(), measured.max())
    dots = {"color": plots.COLOURS[0], "alpha": 0.7, "markeredgewidth": 0, "zorder": 3}
    diagram.plot(predicted, measured, "o", label="tests", **dots)
    ratios.plot(predicted, measured / predicted, "o", **dots)
    styles = [{"color": "0.35", "linewidth": 0.9}] + [
        {"color": colour, "linestyle": line}
        for colour, line in zip(plots.COLOURS[1:], plots.LINES[1:], strict=False)
    ]
    for (name, slope), style in zip({"as predicted": 1.0, **slopes}.items(), styles, strict=False):
        diagram.plot([0, top], [0, slope * top], label=name, **style)
        ratios.axhline(slope, **style)
    diagram.set(xlim=(0, top), ylim=(0, top), xlabel=_PREDICTED, ylabel=_MEASURED)
    diagram.locator_params(nbins=5)
    ratios.set(xlabel=_PREDICTED, ylabel=_RATIO)
    log_ticks(ratios, [500, 1000, 2000, 5000])
    diagram.legend(loc="upper left", frameon=True)
    return figure


def subset_diagram(
    predicted: NDArray[np.float64],
    measured: NDArray[np.float64],
    labels: NDArray[Any],
    slopes: Mapping[str, float],
    title: str,
) -> Figure:
    """r_e against r_t in kN, and the ratios side by side, for each label that `slopes` has."""
    figure, (diagram, ratios) = plots.subplots(1, 2, height=5.2 if len(slopes) > 6 else 4.1)
    # Six colours and seven markers, so that no two subsets look alike.
    looks = zip(slopes.items(), cycle(plots.COLOURS[:6]), cycle(plots.MARKERS), strict=False)
    for index, ((label, slope), colour, marker) in enumerate(looks):
        x, y = predicted[labels == label], measured[labels == label]
        dots = {"color": colour, "alpha": 0.75, "markeredgewidth": 0}
        diagram.plot(x, y, marker, label=label, **dots)
        diagram.plot([0, predicted.max()], [0, slope * predicted.max()], color=colour, lw=0.9)
        ratios.plot(index + np.linspace(-0.3, 0.3, x.size), y / x, marker, **dots)
        ratios.plot([index - 0.4, index + 0.4], [slope, slope], color=colour)
    diagram.set(xlabel=_PREDICTED, ylabel=_MEASURED, xlim=(0, None), ylim=(0, None))
    diagram.locator_params(nbins=5)
    mean = (measured / predicted).mean()
    ratios.axhline(mean, color="0.35", linestyle=":", label="mean of all tests")
    ratios.set(xlabel=title, ylabel=_RATIO)
    slant = {"rotation": 40, "ha": "right"} if len(slopes) > 3 else {}
    ratios.set_xticks(range(len(slopes)), list(slopes), **slant)
    figure.legend(loc="outside upper center", ncols=4, fontsize=8, title=title)
    return figure


def log_ticks(axes: Axes, ticks: Sequence[int]) -> None:
    """Make the horizontal axis logarithmic, with these ticks alone."""
    axes.set_xscale("log")
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
