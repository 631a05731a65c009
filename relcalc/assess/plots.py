"""The plots of a calibration, for the report and for the chapter."""

import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, NullLocator
from scipy.special import ndtri

from relcalc.assess.fit import PREDICTION, Fit
from relcalc.book.plots import COLOURS, LINES, MARKERS, subplots
from relcalc.spreadsheets.names import UNIT

_CROWDED = 2000
_OTHER: dict[str, Any] = {"color": "#999999", "marker": "o"}
_OUTLINED = [withStroke(linewidth=3, foreground="k")]
_MARKED_GROUPS = 14  # each has its own pair of colour and marker; the smaller ones share grey
_DRAWABLE = re.compile("[ -\u024f\u0370-\u04ff\u2010-\u2027]*")  # by matplotlib's own font


def diagram(result: Fit) -> Figure:
    """Measured against predicted resistance, with the mean, characteristic and design lines."""
    figure, axes = subplots(height=4.2)
    tests, model = result.specimens, result.calibration
    marks = _points(axes, result, tests.r_t, tests.r_e)
    ends = np.array([0, 1.04 * tests.r_t.max()])
    slopes = {"mean, $b$": result.b, "characteristic": model.characteristic, "design": model.design}
    colours = "k", *COLOURS[2:]
    lines = [
        axes.plot(ends, slope * ends, line, color=colour, label=f"{name}: {slope:#.3g} $r_t$")[0]
        for (name, slope), line, colour in zip(slopes.items(), LINES, colours, strict=False)
    ]
    axes.set(xlim=ends, ylim=(0, None))
    axes.set_xlabel(f"Predicted resistance $r_t$ ({_unit(result)})")
    axes.set_ylabel(f"Measured resistance $r_e$ ({_unit(result)})")
    axes.legend(handles=lines if result.groups else marks + lines, loc="upper left")
    _group_legend(figure, result, marks)
    return figure


def errors(result: Fit) -> Figure:
    """The residuals against the prediction, and on lognormal probability paper."""
    figure, (residuals, paper) = subplots(1, 2, height=3.3, sharey=True)
    tests = result.specimens.assign(log=np.log(result.specimens.delta))
    marks = _points(residuals, result, tests.r_t, tests.log)
    residuals.axhline(0, color="k", linewidth=1)
    _scale(residuals, tests.r_t)
    residuals.set(title="Residuals", ylabel=r"$\ln\delta = \ln(r_e / (b\,r_t))$")
    residuals.set_xlabel(f"Predicted resistance $r_t$ ({_unit(result)})")

    quantiles = ndtri((tests.log.rank(method="first") - 0.375) / (result.n + 0.25))  # Blom's
    _points(paper, result, quantiles, tests.log)
    ends = np.array([quantiles.min(), quantiles.max()])
    line = paper.plot(ends, tests.log.mean() + tests.log.std() * ends, "k", lw=1, label="lognormal")
    paper.set(title="Probability plot", xlabel="Standard normal quantile")
    paper.legend(handles=line if result.groups else marks + line, loc="upper left")
    _group_legend(figure, result, marks)
    return figure


def trends(result: Fit) -> Figure | None:
    """Measured over predicted against each variable with a trend, in all the tests or a group."""
    fits: dict[str, Fit] = {"": result, **result.groups}
    names = list(dict.fromkeys(name for fit in fits.values() for name in fit.trends))
    if not names:
        return None
    across = 2 if len(names) in (2, 4) else min(len(names), 3)
    down = -(-len(names) // across)
    figure, grid = subplots(down, across, height=0.5 + 2.5 * down, sharey=True, squeeze=False)
    styles = _styles(result) | {"": {"color": "k"}}
    for name, axes in zip(names, grid.flat, strict=False):
        marks = _points(axes, result, *_ratio_against(result, name))
        for group, fit in fits.items():
            if name in fit.trends:
                x, y = _medians(*_ratio_against(fit, name))
                colour = styles.get(group, _OTHER)["color"]
                axes.plot(x, y, "--" if group else "-", color=colour, path_effects=_OUTLINED)
        _scale(axes, _ratio_against(result, name)[0])
        units = result.reading.units if result.reading else {}
        unit = result.unit if name == PREDICTION else units.get(name, "")
        label = "Predicted resistance $r_t$" if name == PREDICTION else _plain(name, "variable")
        axes.set_xlabel(label + f" ({unit})" * bool(UNIT.fullmatch(unit)))
        r = result.trends.get(name)
        axes.set_title("within groups only" if r is None else f"rank correlation {r:.2f}")
    for axes in grid.flat[len(names) :]:
        axes.remove()
    for axes in grid[:, 0]:
        axes.set_ylabel("Measured / predicted")
    _group_legend(figure, result, marks)
    return figure


def _ratio_against(fit: Fit, name: str) -> tuple[pd.Series, pd.Series]:
    tests = fit.specimens
    return tests.r_t if name == PREDICTION else fit.variables[name], tests.r_e / tests.r_t


def _medians(x: pd.Series, y: pd.Series) -> np.ndarray:
    """The medians of both in a few classes of x with equally many tests."""
    points = pd.DataFrame({"x": x.to_numpy(), "y": y.to_numpy()}).dropna()
    classes = np.clip(np.sqrt(len(points)) // 2, 2, 8)
    ranks = (points.x.rank() - 0.5) / len(points)
    return points.groupby(ranks * classes // 1).median().to_numpy().T


def _scale(axes: Axes, x: pd.Series) -> None:
    if x.min() > 0 and (span := x.max() / x.min()) > 10:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 40 else (1,)))
        axes.xaxis.set_minor_locator(NullLocator())


def _unit(result: Fit) -> str:
    # Other text from a header could be taken for mathematics, or lack glyphs.
    return result.unit if UNIT.fullmatch(result.unit) else "unit of the tests"


def _plain(text: str, otherwise: str) -> str:
    """A user's text as matplotlib shows it unchanged."""
    short = text if len(text) <= 26 else f"{text[:24]}…"
    return short.replace("$", r"\$") if _DRAWABLE.fullmatch(short) else otherwise


def _labels(result: Fit) -> np.ndarray:
    """Each test's group."""
    if result.reading and result.groups:
        return result.reading.results["group"][result.reading.used]
    return np.full(result.n, "")


def _styles(result: Fit) -> dict[str, dict[str, Any]]:
    sizes = pd.Series(_labels(result)).value_counts(sort=False).drop("", errors="ignore")
    largest = sizes.nlargest(_MARKED_GROUPS).index
    return {
        name: {"color": COLOURS[i % 6], "marker": MARKERS[(i + i // 6) % 6]}
        for i, name in enumerate(name for name in sizes.index if name in largest)
    }


def _points(axes: Axes, result: Fit, x: pd.Series, y: pd.Series) -> list[Any]:
    """Draw the tests by group, and ring the outliers. Returns the marks for a legend."""
    labels, styles = _labels(result), _styles(result)
    shared: dict[str, Any] = {
        "ls": "",
        "alpha": 0.7,
        "mew": 0,
        "ms": 1.5 if len(x) > _CROWDED else 4.5,
    }
    marks = []
    if (rest := ~np.isin(labels, list(styles))).any():
        style, label = (_OTHER, "other") if styles else (_OTHER | {"color": COLOURS[0]}, "test")
        marks += axes.plot(x[rest], y[rest], label=label, **shared, **style)
    for number, (name, style) in enumerate(styles.items(), 1):
        rows = labels == name
        marks += axes.plot(
            x[rows], y[rows], label=f" {_plain(name, f'group {number}')}", **shared, **style
        )
    if (odd := result.specimens.outlier.to_numpy()).any():
        marks += axes.plot(x[odd], y[odd], "ko", mfc="none", ms=9, mew=0.8, label="outlier (kept)")
    return marks


def _group_legend(figure: Figure, result: Fit, marks: list[Any]) -> None:
    if result.groups:
        figure.set_figheight(figure.get_figheight() + 0.18 * -(-len(marks) // 4))
        legend = figure.legend(
            handles=marks,
            loc="outside lower center",
            ncols=4,
            fontsize=8,
            handletextpad=0,
            columnspacing=0.8,
        )
        for mark in legend.get_lines():
            mark.set_markersize(max(mark.get_markersize(), 5))
