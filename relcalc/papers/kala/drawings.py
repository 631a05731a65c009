"""Sketches, probability maps and calibration charts of the Kala chapter."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from relcalc.book import plots

SLENDERNESS = r"Slenderness $\bar\lambda_\mathrm{LT}$"
DELTA = "Share of variable load δ"
PF = "Failure probability $P_f$"

_STEEL = "#b9d7ea"
_BANDS = ["#92c5de", "#e1eef5", "#fddbc7", "#ef9a74"]
_SMALLEST = 1e-30
_ARROW = {"arrowstyle": "->", "shrinkA": 0, "shrinkB": 0}
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center"}

Point = tuple[float, float]


def shades(count: int) -> np.ndarray:
    """Colours from dark to light, for curves that have an order."""
    return colormaps["viridis"](np.linspace(0, 0.88, count))


def beam_sketch() -> Figure:
    """The beam from the side, and one fork from the end."""
    figure, ax = plots.subplots(height=1.9)
    ax.fill([0, 10, 10, 0], [-0.4, -0.4, 0.4, 0.4], fc=_STEEL, ec="black", lw=0.8)
    ax.hlines([-0.33, 0.33], 0, 10, color="black", lw=0.6)
    turn = np.linspace(-1, 1, 30)
    for end, outward in [(0, -1), (10, 1)]:
        ax.plot([end, end], [-0.4, 0.65], color="black", lw=3)
        ax.fill(end + np.array([0, -0.25, 0.25]), [-0.4, -0.85, -0.85], fc="none", ec="black")
        x, y = end + outward * 0.8 * np.cos(turn), 0.7 * np.sin(turn)
        ax.plot(x[:-2], y[:-2], color=plots.COLOURS[1])
        head = _ARROW | {"color": plots.COLOURS[1], "lw": 1.6}
        ax.annotate("", (x[-1], y[-1]), (x[-5], y[-5]), arrowprops=head)
        ax.text(end + outward * 1.15, 0, "M", **_CENTRED)
    ax.plot([9.65, 10.35], [-0.95, -0.95], color="black", lw=1)
    _dimension(ax, (0, -1.3), (10, -1.3), "L")
    ax.fill(*(_outline(0.8, 0.5, 0.06, 0.07, 0.05) + np.array([[13], [0]])), fc=_STEEL, ec="black")
    ax.plot([12.68, 12.68, 13.32, 13.32], [0.65, -0.47, -0.47, 0.65], color="black", lw=3)
    ax.text(13, -1.05, "fork, seen\nfrom the end", **_CENTRED)
    _bare(ax, xlim=(-1.6, 14.2), ylim=(-1.6, 0.9))
    return figure


def section_sketch(h: float, b: float, t1: float, t2: float, t3: float) -> Figure:
    """The section to scale, with the paper's symbols and the dimensions in mm."""
    figure, ax = plots.subplots(height=3.0)
    ax.fill(*_outline(h, b, t1, t2, t3), fc=_STEEL, ec="black", lw=0.8)
    gap = 0.1 * max(h, b)
    _dimension(ax, (-b / 2 - 3 * gap, -h / 2), (-b / 2 - 3 * gap, h / 2), f"h = {h:g}")
    _dimension(ax, (-b / 2, -h / 2 - gap), (b / 2, -h / 2 - gap), f"b = {b:g}")
    corner = (1 - np.sqrt(0.5)) * t3
    for text, tip, height in [
        (f"flange t₂ = {t2:g}", (b / 2, (h - t2) / 2), (h - t2) / 2),
        (f"root radius t₃ = {t3:g}", (t1 / 2 + corner, h / 2 - t2 - corner), h / 5),
        (f"web t₁ = {t1:g}", (t1 / 2, -h / 5), -h / 5),
    ]:
        props = _ARROW | {"relpos": (0, 0.5), "shrinkA": 3}
        ax.annotate(text, tip, (b / 2 + gap, height), va="center", arrowprops=props)
    axis: dict[str, Any] = {"color": "grey", "lw": 0.7, "ls": "-."}
    ax.plot([-b / 2, b / 2], [0, 0], [0, 0], [-h / 2, h / 2 + gap / 2], **axis)
    ax.text(b / 2 + gap / 3, 0, "y", **_CENTRED)
    ax.text(0, h / 2 + 0.9 * gap, "z", **_CENTRED)
    _bare(ax, xlim=(-b / 2 - 6 * gap, b / 2 + 8 * gap), ylim=(-h / 2 - 1.5 * gap, h / 2 + gap))
    return figure


def imperfection_sketch() -> Figure:
    """The initial bow in plan, and the sway and twist of the section at midspan."""
    figure, (plan, middle) = plots.subplots(1, 2, height=2.7)
    x = np.linspace(0, 3, 50)
    plan.plot([0, 3], [0, 0], color="grey", lw=0.7, ls="-.")
    for rise, colour, symbol, name in [
        (0.5, plots.COLOURS[0], r"$\mathrm{a_{v0}}$", "axis"),
        (0.9, plots.COLOURS[1], "e₀", "compression flange"),
    ]:
        plan.plot(x, rise * np.sin(np.pi * x / 3), color=colour)
        plan.text(1.5, rise + 0.1, f"{name}, {symbol}", color=colour, **_CENTRED)
    _dimension(plan, (0, -0.25), (3, -0.25), "L")
    _bare(plan, title="In plan", xlim=(-0.1, 3.1), ylim=(-0.8, 1.5))

    outline, sway, twist = _outline(2, 1, 0.07, 0.1, 0.12), 1.3, 0.3
    cos, sin = np.cos(twist), np.sin(twist)
    middle.fill(*outline, fc="none", ec="grey", lw=0.7, ls="--")
    moved = np.array([[cos, sin], [-sin, cos]]) @ outline + np.array([[sway], [0]])
    middle.fill(*moved, fc=_STEEL, ec="black", lw=0.8)
    guide: dict[str, Any] = {"color": "grey", "lw": 0.7}
    middle.plot([sway, sway, sway - 1.7 * sin], [0, 0, -1.7 * cos], **guide)
    middle.vlines([0, sway, sway + sin], [1, -1.7, cos], [1.5, 0, 1.5], **guide)
    middle.text(sway - 0.23, -1.55, r"$\mathrm{a_{\varphi 0}}$", **_CENTRED)
    _dimension(middle, (0, 0), (sway, 0), r"$\mathrm{a_{v0}}$")
    _dimension(middle, (0, 1.4), (sway + sin, 1.4), "e₀")
    _bare(middle, title="At midspan", xlim=(-0.8, 2.4), ylim=(-1.8, 1.6))
    return figure


def probability_curves(
    delta: np.ndarray, slenderness: np.ndarray, pf: np.ndarray, target: float
) -> Figure:
    """`pf` (slenderness, δ) against δ, on a linear and a logarithmic scale."""
    figure, (linear, logarithmic) = _panels(2, 3.6)
    for ax in (linear, logarithmic):
        for value, row, colour in zip(slenderness, pf, shades(len(pf)), strict=True):
            ax.plot(delta, row.clip(_SMALLEST), color=colour, label=f"{value:g}")
        ax.axhline(target, color="black", ls=":", label="target")
        ax.set(xlabel=DELTA, ylabel="Failure probability")
    logarithmic.set_yscale("log")
    figure.legend(handles=linear.lines, title="Slenderness", loc="outside right upper")
    return figure


def probability_map(
    delta: np.ndarray, slenderness: np.ndarray, pf: np.ndarray, classes: Mapping[str, float]
) -> Figure:
    """Contours of `pf` (slenderness, δ) over bands; `classes` gives their greatest P_f, rising."""
    figure, ax = _panels(1, 3.9)
    surface = delta, slenderness, np.log10(pf.clip(_SMALLEST))
    limits = np.log10(list(classes.values()))
    bands = ax.contourf(*surface, [np.log10(_SMALLEST) - 1, *limits, 1], colors=_BANDS)
    ax.contour(*surface, limits, colors="black", linewidths=1.2, linestyles="-")
    levels = np.log10([1e-9, 1e-7, 1e-6, 3e-5, 2e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1])
    lines = ax.contour(*surface, levels, colors="#444444", linewidths=0.6, linestyles="-")
    for text in ax.clabel(lines, fmt=lambda level: _short(10**level, 0), fontsize=8, inline=False):
        x, y = text.get_position()
        clear_of_edges = 0.015 < x < 0.985 and 0.02 < y / slenderness[-1] < 0.97
        band = _BANDS[np.searchsorted(limits, np.log10(float(text.get_text())))]
        text.set(visible=clear_of_edges, bbox={"fc": band, "ec": "none", "pad": 0.5})
    ax.set(xlabel=DELTA, ylabel="Slenderness")
    ax.grid(False)
    names = [f"up to {_short(limit, 1)}: {name}" for name, limit in classes.items()]
    key = bands.legend_elements()[0], [*names, f"higher: below {list(classes)[-1]}"]
    figure.legend(*key, title="Failure probability", loc="outside right upper", reverse=True)
    return figure


def factor_lines(ax: Axes, delta: np.ndarray, required: np.ndarray) -> None:
    """For each δ, the line (1 - δ) x + δ y = `required`."""
    for share, total, colour in zip(delta, required, shades(len(delta)), strict=True):
        ends = (total, total), (total + share, total - 1 + share)
        ax.axline(*ends, color=colour, lw=1.1, label=f"δ = {share:g}")


def factor_plane(
    delta: np.ndarray, required: np.ndarray, dots: tuple[np.ndarray, np.ndarray], top: float
) -> Figure:
    """The load factors up to `top` that give the target, and `dots`, as γ_G and γ_Q."""
    figure, ax = plots.subplots(height=4.2)
    factor_lines(ax, delta, required)
    ax.plot(*map(np.ravel, dots), "o", color="black", ms=2.5, label="by bisection")
    ax.set(xlabel="$γ_G$", ylabel="$γ_Q$", xlim=(0, top), ylim=(0, top), aspect="equal")
    ax.legend(loc="upper left", bbox_to_anchor=(1.03, 1))
    return figure


def calibration_chart(
    delta: np.ndarray, required: np.ndarray, factor_sets: Sequence[Sequence[float]], most: float
) -> Figure:
    """The factors that give the target; `most`, the greatest of any chart, aligns their axes."""
    figure, (plane, needed) = _panels(2, 3.2)
    pairs = list(dict.fromkeys((g, q) for g, q, _ in factor_sets))
    for (g, q, m), marker in zip(factor_sets, plots.MARKERS, strict=False):
        style = {"color": plots.COLOURS[pairs.index((g, q))], "marker": marker, "mec": "white"}
        plane.plot(m * g, m * q, ms=8, zorder=3, label=f"{g:g}, {q:g}, {m:g}", **style)
    figure.legend(title="$γ_G, γ_Q, γ_M$", loc="outside right upper")
    products = [m * load_factor for *pair, m in factor_sets for load_factor in pair]
    low, high = min(0.4 * most, 0.9 * min(products)), max(1.25 * most, 1.1 * max(products))
    plane.set(xlim=(low, high), ylim=(low, high), xlabel="$γ_M γ_G$", ylabel="$γ_M γ_Q$")
    factor_lines(plane, delta, required)
    plane.text(required[0], high, f" δ = {delta[0]:g}", va="top", clip_on=True)
    plane.text(high, required[-1], f"δ = {delta[-1]:g}", ha="right", va="bottom", clip_on=True)
    needed.update_datalim([(0, 0.35 * most), (1, most)])
    for (g, q), colour in zip(pairs, plots.COLOURS, strict=False):
        needed.plot(delta, required / (g * (1 - delta) + q * delta), color=colour)
    needed.set(xlabel=DELTA, ylabel="Required $γ_M$")
    needed.locator_params("y", nbins=8)
    return figure


def calibration_charts(
    delta: np.ndarray, required: np.ndarray, factor_sets: Sequence[Sequence[float]], most: float
) -> Iterator[Figure]:
    """A `calibration_chart` for each row of `required`."""
    return (calibration_chart(delta, row, factor_sets, most) for row in required)


def buckling_curves(
    slenderness: np.ndarray,
    curves: Mapping[str, np.ndarray],
    betas: Sequence[np.ndarray],
    delta: float,
) -> Figure:
    """Four curves of χ_LT, their ratios to the first, and the β that each gives at `delta`."""
    figure, axes = _panels(3, 3.5)
    code, styles = next(iter(curves)), [(6, "-"), (0, "-"), (1, "--"), (2, "-.")]
    for (name, curve), beta, (colour, style) in zip(curves.items(), betas, styles, strict=True):
        for ax, values in zip(axes, [curve, curve / curves[code], beta], strict=True):
            ax.plot(slenderness, values, style, color=plots.COLOURS[colour], label=name)
    for ax, text in zip(axes, ["$χ_{LT}$", f"Ratio to {code}", f"β at δ = {delta:g}"], strict=True):
        ax.set(xlabel="Slenderness", ylabel=text)
    figure.legend(handles=axes[0].lines, loc="outside lower center", ncols=4)
    return figure


def reading_curves(
    slenderness: np.ndarray, delta: np.ndarray, pf: Mapping[str, np.ndarray], target: float
) -> Figure:
    """Up to four readings' `pf` (slenderness, δ) against slenderness, with a panel for each δ."""
    figure, axes = _panels(len(delta), 3.7, sharey=True)
    for j, ax in enumerate(axes):
        for i, (name, values) in enumerate(pf.items()):
            look = {"color": plots.COLOURS[i], "label": name.replace("I_t", "Iₜ")}
            ax.semilogy(slenderness, values[:, j].clip(_SMALLEST), plots.LINES[i], **look)
        ax.axhline(target, color="black", lw=0.8, label="target")
        ax.set(title=f"δ = {delta[j]:g}", xlabel="Slenderness")
    axes[0].set_ylabel("Failure probability")
    figure.legend(handles=axes[0].lines, loc="outside lower center", ncols=3)
    return figure


def _panels(columns: int, height: float, **options: Any) -> tuple[Figure, Any]:
    """A row of axes with few, round ticks; `height` is in inches."""
    figure, axes = plots.subplots(1, columns, height=height, **options)
    for ax in figure.axes:
        ax.locator_params(nbins=6, steps=[1, 2, 5, 10])
    return figure, axes


def _short(probability: float, decimals: int) -> str:
    return f"{probability:.{decimals}e}".replace("e-0", "e-")


def _outline(h: float, b: float, web: float, flange: float, radius: float) -> np.ndarray:
    """The corners (y, z) of an I section with fillets."""
    angle = np.linspace(0, np.pi / 2, 9)
    y = np.append(web / 2 + radius * (1 - np.cos(angle)), [b / 2, b / 2])
    z = np.append(h / 2 - flange - radius * (1 - np.sin(angle)), [h / 2 - flange, h / 2])
    upper = np.array([np.append(y, -y[::-1]), np.append(z, z[::-1])])
    return np.hstack([upper, -upper])


def _dimension(ax: Axes, start: Point, end: Point, text: str) -> None:
    ax.annotate("", start, end, arrowprops=_ARROW | {"arrowstyle": "<->", "lw": 0.8})
    x, y = np.mean([start, end], axis=0)
    ax.text(x, y, text, bbox={"fc": "white", "ec": "none", "pad": 1}, zorder=5, **_CENTRED)


def _bare(ax: Axes, **settings: Any) -> None:
    ax.set(aspect="equal", **settings)
    ax.axis("off")
