"""The two kinds of figure in the Kang chapter, each with a panel per tolerance standard.

There are nineteen of them, so margins and ticks are fixed and no text is set as mathematics. A
figure that has been rendered may be given as `reuse`: it is wiped and drawn on again, which spares
the making of axes, about a sixth of its time.
"""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator, MaxNLocator

from relcalc.book import plots

_COLUMNS = 3
_PANEL_HEIGHT = 2.1  # inches
_COUNT_TICKS = (2, 5, 10, 20, 50)
_MOST_SHOWN = 100  # larger numbers of tests share one row
_FOOT = 0.4  # inches, for two lines of remarks
_RING = {"ls": "", "color": "black", "mfc": "none", "ms": 9, "mew": 1.1, "clip_on": False}
# How each kind of printed result is drawn.
PRINTED: dict[str, dict[str, Any]] = {
    "value": _RING | {"marker": "o"},
    "fitted": _RING | {"marker": "s"},
    "above": _RING | {"marker": "^"},
    "below": _RING | {"marker": "v"},
    "range": {"ls": ":", "color": "black", "lw": 1.2},
}


@dataclass(frozen=True)
class Printed:
    """Results from the paper's text, in the units of a figure's axes; `kind` is in `PRINTED`."""

    kind: str
    label: str
    x: Sequence[float]
    y: Sequence[float]


@dataclass(frozen=True)
class Key:
    """The legend's title and labels, a remark for the figure's foot, and what the paper prints."""

    title: str
    labels: Sequence[str]
    remark: str
    printed: Sequence[Printed] = ()


def phi_text(phi: float, code_factor: float) -> str:
    """Two decimals, or three if two would lift `phi` to the code's factor."""
    return f"{phi:.3f}" if phi < code_factor <= round(phi, 2) else f"{phi:.2f}"


def factor_panels(
    curves: Mapping[str, np.ndarray],
    betas: np.ndarray,
    target: float,
    code_factor: float,
    key: Key,
    reuse: Figure | None = None,
) -> Figure:
    """Capacity factors against `betas`, which hold `target`; a panel has a row for each label."""
    x_label = "Reliability index of the resistance"
    figure, axes, spare = _panels(list(curves), x_label, "Capacity factor φ", reuse)
    at_target = np.searchsorted(betas, target)
    values = np.append(list(curves.values()), code_factor)
    low, high = values.min() - 0.08 * np.ptp(values), values.max() + 0.2 * np.ptp(values)
    number = {"ha": "center", "va": "top", "weight": "bold", "size": min(9.5, 48 / len(key.labels))}
    for ax, rows in zip(axes, curves.values(), strict=True):
        for i, row in enumerate(rows):
            colour, line = plots.COLOURS[i], plots.LINES[i % len(plots.LINES)]
            ax.plot(betas, row, line, color=colour, marker=plots.MARKERS[i], markevery=[at_target])
            place = ((i + 0.55) / len(rows), 0.98)  # in a row above all the lines
            text = phi_text(row[at_target], code_factor)
            ax.text(*place, text, color=colour, transform=ax.transAxes, **number)
        for printed in key.printed:
            ax.plot(printed.x, printed.y, **PRINTED[printed.kind])
        ax.axhline(code_factor, color="black", lw=0.8)
        ax.axvline(target, ymax=0.87, color="grey", lw=0.8)
        _scale(ax, (betas[0], betas[-1]), (low, high), _ticks(low, high))
    level = np.format_float_positional(code_factor, min_digits=2)
    _key(spare, axes[0].lines, key, f"Black line: φ = {level}. Numbers: φ at {target:.2f}. ")
    return figure


def count_panels(
    counts: Mapping[str, np.ndarray], covs: np.ndarray, key: Key, reuse: Figure | None = None
) -> Figure:
    """Numbers of tests (inf if none is enough) against V_fy. A panel's last row is a comparison."""
    x_label = "Scatter of the yield strength (%)"
    figure, axes, spare = _panels(list(counts), x_label, "Yield tests needed", reuse)
    values = np.concatenate([np.ravel(list(counts.values())), *(x.y for x in key.printed)])
    largest = np.clip(values[np.isfinite(values)].max(initial=0), 10, _MOST_SHOWN + 1)
    ticks = {float(n): str(n) for n in _COUNT_TICKS if n <= 1.3 * largest}
    many = 1.3 * _MOST_SHOWN
    top = 1.3 * largest
    if largest > _MOST_SHOWN:
        ticks[many], top = f">{_MOST_SHOWN}", 1.3 * many
    band = (top, top * (top / 1.7) ** 0.25) if np.isinf(values).any() else (top, top)
    if band[1] > top:
        ticks[np.sqrt(band[0] * band[1])] = "∞"
    margin = 5 * (np.ptp(covs) or covs[0])
    x_limits = (100 * covs.min() - margin, 100 * covs.max() + margin)
    y_ticks = {np.log(count): label for count, label in ticks.items()}

    def height(row: Any, level: float) -> np.ndarray:
        return np.log(np.select([np.isinf(row), np.greater(row, _MOST_SHOWN)], [level, many], row))

    for ax, rows in zip(axes, counts.values(), strict=True):
        ax.axhspan(*np.log(band), color="#ececec", lw=0, zorder=0)
        # In the band for "no number is enough" the series stand one above the other.
        levels = np.geomspace(*band, 2 * len(rows) + 1)[1::2]
        for i, (row, level) in enumerate(zip(rows, np.roll(levels, -1), strict=True)):
            style: dict[str, Any] = {"color": plots.COLOURS[i], "marker": plots.MARKERS[i]}
            if i == len(rows) - 1:
                style = {"color": "#555555", "marker": ".", "ls": "--", "zorder": 1.9}
            ax.plot(100 * covs, height(row, level), ms=3, lw=1.1, **style)
        for printed in key.printed:
            ax.plot(printed.x, height(printed.y, levels[-1]), **PRINTED[printed.kind])
        _scale(ax, x_limits, (np.log(1.7), np.log(band[1])), y_ticks)
    _key(spare, axes[0].lines, key, "∞: no number is enough. " if band[1] > top else "")
    return figure


def _panels(
    titles: list[str], x_label: str, y_label: str, reuse: Figure | None
) -> tuple[Figure, list[Any], Any]:
    """A figure, its panels, and a last empty cell."""
    fits = reuse is not None and sum(ax.axison for ax in reuse.axes) == len(titles)
    figure = reuse if reuse is not None and fits else _empty_panels(len(titles))
    for ax in figure.axes:
        for artist in [*ax.lines, *ax.texts, *ax.patches]:
            artist.remove()
    for letter, ax, title in zip("abcde", figure.axes, titles, strict=False):
        ax.set_title(f"({letter}) {title}", y=1.0, fontsize=9.5)
    figure.supxlabel(x_label, y=(_FOOT + 0.04) / figure.get_figheight())
    figure.supylabel(y_label, x=0.008)
    return figure, figure.axes[: len(titles)], figure.axes[len(titles)]


def _empty_panels(count: int) -> Figure:
    columns = min(_COLUMNS, count + 1)
    rows = count // columns + 1
    height = _PANEL_HEIGHT * rows + 0.5 + _FOOT
    bottom, top = (0.52 + _FOOT) / height, 1 - 0.3 / height
    margins = {"left": 0.095, "right": 0.985, "bottom": bottom, "top": top}
    figure, _ = plots.subplots(
        rows, columns, height=height, gridspec_kw={**margins, "wspace": 0.12, "hspace": 0.32}
    )
    figure.set_layout_engine(None)
    for i, ax in enumerate(figure.axes[:count]):
        is_first, is_lowest = i % columns == 0, i + columns >= count
        ax.tick_params(left=False, bottom=False, pad=0, labelleft=is_first, labelbottom=is_lowest)
        # A given position saves measuring every tick label to place the empty axis labels.
        ax.xaxis.set_label_coords(0.5, 0)
        ax.yaxis.set_label_coords(0, 0.5)
    for unused in figure.axes[count:]:
        unused.axis("off")
        unused.set_title("", y=1.0)
    return figure


def _scale(ax: Any, x: Sequence[float], y: Sequence[float], y_ticks: Mapping[float, str]) -> None:
    ax.set(xlim=x, ylim=y)
    for axis, ticks in ((ax.xaxis, _ticks(*x)), (ax.yaxis, y_ticks)):
        axis.set_major_locator(FixedLocator(list(ticks)))
        axis.set_major_formatter(FixedFormatter(list(ticks.values())))


def _ticks(low: float, high: float) -> dict[float, str]:
    """Round values within the limits, and their labels."""
    ticks = np.array(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
    decimals = max(0, -int(np.floor(np.log10(ticks[1] - ticks[0]) + 1e-6)))
    return {x: f"{x:z.{decimals}f}" for x in ticks if low - 1e-9 < x < high + 1e-9}


def _key(ax: Any, lines: Sequence[Any], key: Key, note: str) -> None:
    labels = [*key.labels, *(printed.label for printed in key.printed)]
    ax.legend(
        lines[: len(labels)],
        labels,
        title=key.title,
        alignment="left",
        loc="upper left",
        bbox_to_anchor=(0, 1.17),
        labelspacing=0.35,
    )
    text = textwrap.fill(note + key.remark, 118)
    ax.text(0.01, 0.01, text, transform=ax.figure.transFigure, fontsize=8.5, va="bottom")
