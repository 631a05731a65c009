"""The larger drawings of the Thai chapter."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

import relcalc as rc
from relcalc.book import plots
from relcalc.members import beam_column, interaction
from relcalc.members.plastic_section import Polygon
from relcalc.members.tubes import Array
from relcalc.papers.thai.columns import CODE_NAMES, SHAPES, TYPE_NAMES

CODE_STYLES = {
    code: {"color": plots.COLOURS[i], "linestyle": plots.LINES[i]}
    for i, code in enumerate(CODE_NAMES)
}
TYPE_STYLES = {
    name: {"color": plots.COLOURS[i], "linestyle": plots.LINES[i]}
    for i, name in enumerate(TYPE_NAMES)
}
AXIS_LABELS = {
    "fy": "Yield strength (MPa)",
    "fc": "Concrete strength (MPa)",
    "section_slenderness": "Section slenderness λ",
    "member_slenderness": "Member slenderness λ̄",
    "load_ratio": "Live load over dead load",
}

_MARGIN_EDGES = [-0.6, -0.3, 0, 0.3, 0.6]
_MARGIN_BANDS = {
    "below −0.6": "#7f2704",
    "−0.6 to −0.3": "#e6550d",
    "−0.3 to 0": "#fdae6b",
    "0 to 0.3": "#deebf7",
    "0.3 to 0.6": "#9ecae1",
    "above 0.6": "#4292c6",
}


def panels(
    rows: int = 1, columns: int = 1, *, height: float, above: float = 0.3, **options: Any
) -> tuple[Figure, Any]:
    """As `plots.subplots`, with few ticks and fixed margins, which are much quicker to draw.

    `above` is the room for titles and a legend, in inches.
    """
    figure, axes = plots.subplots(rows, columns, height=height, **options)
    figure.set_layout_engine(None)
    left, right, below = 0.75, 0.2, 0.52
    across, down = 0.3 if options.get("sharey") else 0.85, 0.8
    panel_width = (plots.WIDTH - left - right - across * (columns - 1)) / columns
    panel_height = (height - above - below - down * (rows - 1)) / rows
    figure.subplots_adjust(
        left / plots.WIDTH,
        below / height,
        1 - right / plots.WIDTH,
        1 - above / height,
        wspace=across / panel_width,
        hspace=down / panel_height,
    )
    for ax in figure.axes:
        # A title or label with a place of its own is not fitted around every tick label.
        ax.set_title("", y=1)
        ax.xaxis.set_label_coords(0.5, -0.28 / panel_height)
        ax.yaxis.set_label_coords(-0.5 / panel_width, 0.5)
        ax.xaxis.set_major_locator(MaxNLocator(5 if columns > 2 else 6, steps=[1, 2, 5, 10]))
        ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    return figure, axes


def title(ax: Axes, text: str) -> None:
    """The title of one of `panels`."""
    ax.set_title(text, y=1)


def legend_above(figure: Figure, columns: int = 4) -> None:
    """One legend for the labelled lines of all panels."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=columns)


def flowchart(steps: Sequence[str], loop: tuple[int, int], loop_label: str) -> Figure:
    """Boxes from top to bottom, with an arrow from step `loop[0]` back to step `loop[1]`."""
    figure, ax = panels(height=0.55 * len(steps))
    ax.set(xlim=(0, 1), ylim=(len(steps) - 0.55, -0.45), position=(0, 0, 1, 1))
    ax.axis("off")
    rows = np.arange(len(steps))
    colours = np.where((rows >= loop[1]) & (rows <= loop[0]), "#deebf7", "#f2f2f2")
    ax.barh(rows, 0.77, 0.6, 0.03, color=colours, edgecolor="#555555")
    for row, step in enumerate(steps):
        ax.text(0.415, row, step, ha="center", va="center")
    ax.vlines([0.415] * len(rows[1:]), rows[1:] - 0.7, rows[1:] - 0.4, color="black", lw=1)
    ax.plot([0.415] * len(rows[1:]), rows[1:] - 0.38, "kv", ms=5)
    ax.plot([0.8, 0.85, 0.85, 0.81], np.repeat(loop, 2), color="black", lw=1)
    ax.plot(0.806, loop[1], "k<", ms=5)
    ax.text(0.865, sum(loop) / 2, loop_label, va="center")
    return figure


def imperfection_diagram(ax: Axes, section: Polygon, buckling_load: Array) -> None:
    """The polygon of `section`, and the moment that imperfections take of it (Fig. 6b)."""
    n, m = np.array(section, dtype=float).T
    ax.plot(m / m[0], n / n[-1], color="black", label="Section")
    for letter, x, y in zip("BDCA", m / m[0], n / n[-1], strict=True):
        ax.text(x + 0.02, y + 0.015, letter)
    axial = np.linspace(0, buckling_load, 200)
    whole = interaction.moment_at(section, axial)
    for onset, line, label in [(0, "-", "from zero"), (0.5, "--", "from χ/2")]:
        left_over = beam_column.less_imperfection(section, buckling_load, onset * buckling_load)
        used = np.maximum(whole - interaction.moment_at(left_over, axial), 0) / m[0]
        ax.plot(used, axial / n[-1], line, color=plots.COLOURS[1], label=f"Imperfection, {label}")
        if not onset:
            ax.fill_betweenx(axial / n[-1], used, whole / m[0], fc="#deebf7", label="Available, μ")


def simulations(
    load: Array,
    resistance: Array,
    design_resistance: Array,
    crude: rc.SimulationResult,
    subsets: Mapping[int, rc.SubsetResult],
) -> Figure:
    """Fig. 13: samples of both sides over the design resistance, and how each method converges."""
    figure, ((sides, history), (levels, sizes)) = panels(2, 2, height=5.6)
    subset = subsets[max(subsets)]
    _histogram(sides, load / design_resistance, "Load Q", plots.COLOURS[1])
    _histogram(sides, resistance / design_resistance, "Resistance R", plots.COLOURS[0])
    shades = np.linspace(0.9, 0, len(subset.margins))
    colours = mpl.colormaps["cividis"](shades)
    for level, margins in enumerate(subset.margins):
        named = level in (0, len(shades) - 1) or len(shades) <= 5
        label = f"Level {level + 1}" if named else ""
        _histogram(levels, margins / design_resistance, label, colours[level])
    levels.axvline(0, color="black", lw=0.9)
    for ax, heading, label in [
        (sides, "(a) Crude Monte Carlo", "Force"),
        (levels, "(b) Subset simulation", "Margin g"),
    ]:
        title(ax, heading)
        ax.set(xlabel=f"{label} over the design resistance", ylabel="Density")
        ax.legend(loc="upper right")
    _convergence(history, sizes, crude, subsets)
    return figure


def _histogram(ax: Axes, values: Array, label: str, colour: Any) -> None:
    ax.hist(values, 80, density=True, histtype="stepfilled", fc=colour, alpha=0.8, label=label)


def _convergence(history: Axes, sizes: Axes, crude: Any, subsets: Mapping[int, Any]) -> None:
    steps, seen = crude.history, crude.history.pf > 0
    pf, cov, count = steps.pf[seen], steps.cov[seen], steps.evaluations[seen]
    history.plot(count, pf, ".-")
    history.fill_between(count, pf * np.exp(-2 * cov), pf * np.exp(2 * cov), alpha=0.2)
    history.set(xlim=(crude.evaluations / 400, crude.evaluations), xlabel="Samples")
    found = [(size, result.pf, result.cov) for size, result in subsets.items() if result.pf]
    count, pf, cov = np.reshape(found, (-1, 3)).T
    sizes.plot(count, pf, "o-")
    sizes.vlines(count, pf * np.exp(-2 * cov), pf * np.exp(2 * cov))
    sizes.set(xlim=(min(subsets) / 1.3, max(subsets) * 1.3), xlabel="Samples in each level")
    best = subsets[max(subsets)]
    centre = best.pf or best.pf_upper
    for ax in (history, sizes):
        ax.axhline(centre, color="black", lw=0.9, ls="--")
        ax.set_ylim(centre / 5, centre * 5)
        ax.set(xscale="log", yscale="log", ylabel="Failure probability")
        for axis, steps in [(ax.xaxis, (1,)), (ax.yaxis, (1, 2, 5))]:
            axis.set_major_locator(LogLocator(subs=steps))
            axis.set_minor_locator(NullLocator())
            axis.set_major_formatter(_short_power)


def _short_power(x: float, _: float) -> str:
    digit, power = f"{x:.0e}".split("e")
    return f"{digit}e{int(power)}"


def ranges(computed: pd.DataFrame, printed: pd.DataFrame, targets: Mapping[str, float]) -> Figure:
    """Table 9's ranges and means, with the printed ones beside them; both go by its index."""
    types, codes = (list(computed.index.unique(level)) for level in (0, 1))
    figure, ax = panels(height=3.4, above=0.7)
    pitch = len(codes) + 0.45
    centres = {
        (name, code): pitch * i + j for i, name in enumerate(types) for j, code in enumerate(codes)
    }
    middle = np.array(list(centres.values()))
    levels = [targets[code] for _, code in centres]
    ax.hlines(levels, middle - 0.48, middle + 0.48, color="black", lw=0.9, label="Target β")
    beyond = computed.index.get_level_values("group") == "beyond"
    x = np.array([centres[key[:2]] for key in computed.index]) + np.where(beyond, 0.23, -0.23)
    for cells, place, colour, marker, label in [
        (computed[~beyond], x[~beyond] - 0.08, plots.COLOURS[0], "o", "Within the limits"),
        (computed[beyond], x[beyond] - 0.08, plots.COLOURS[1], "s", "Beyond the limits"),
        (printed, x + 0.08, "#8c8c8c", "o", "As printed"),
    ]:
        if len(cells):
            ax.vlines(place, cells["min"], cells["max"], color=colour, lw=2)
            ax.plot(place, cells["mean"], marker, color=colour, ms=4.5, label=label)
    ax.set_xticks(middle, [code.replace("ASNZS", "AS/NZS") for _, code in centres], fontsize=8.5)
    above = ax.get_xaxis_transform()
    for name, place in zip(types, middle.reshape(len(types), -1).mean(axis=1), strict=True):
        text = TYPE_NAMES[name].replace(" ", "\n")
        ax.text(place, 1.01, text, ha="center", va="bottom", transform=above)
    edges = pitch * np.arange(1, len(types)) - 0.725
    ax.vlines(edges, 0, 1, color="#bbbbbb", lw=0.8, transform=above)
    ax.set(xlim=(-0.725, middle[-1] + 0.725), ylabel="Reliability index β")
    ax.grid(axis="x", visible=False)
    figure.subplots_adjust(bottom=0.1)
    legend_above(figure)
    return figure


def sweep(
    curves: pd.DataFrame,
    variable: str,
    targets: Mapping[str, float],
    limits: Mapping[str, Mapping[str, float]],
) -> Figure:
    """β against `variable`, a panel for each code; `limits` go by code and shape.

    Section slenderness has a scale for each shape, so it takes a row of panels for each.
    """
    codes = list(curves.code.unique())
    shapes = curves.column_type.map(SHAPES)
    rows = list(curves.groupby(shapes)) if variable == "section_slenderness" else [("", curves)]
    height = 0.7 + 2.5 * len(rows)
    figure, axes = panels(
        len(rows), len(codes), height=height, above=0.8, sharey=True, squeeze=False
    )
    for (shape, of_shape), row in zip(rows, axes, strict=True):
        for code, ax in zip(codes, row, strict=True):
            for name, line in of_shape[of_shape.code == code].groupby("column_type", sort=False):
                x, beta = line[variable].to_numpy(), line.beta.to_numpy()
                ax.plot(x, beta, label=TYPE_NAMES[name], **TYPE_STYLES[name])
            ax.axhline(targets[code], color="black", lw=0.9, label="Target β")
            if code in limits:
                start, end = limits[code][shape or "circular"], of_shape[variable].max()
                ax.axvspan(start, end, color="#ececec", zorder=0, label="Beyond the code's limit")
            ax.margins(x=0)
            ax.set_xlabel(AXIS_LABELS[variable])
            title(ax, CODE_NAMES[code] + (shape and f", {shape}"))
        row[0].set_ylabel("Reliability index β")
        for ax in row[1:]:
            ax.tick_params(left=False)
    legend_above(figure, 3)
    return figure


def margin_map(betas: pd.DataFrame) -> Figure:
    """Every configuration's `margin` over its target, as tiles within tiles."""
    types, codes = list(betas.column_type.unique()), list(betas.code.unique())
    height = 3.15 + 2.05 * len(types)
    # All the maps share one pair of axes, in which each is a unit square.
    figure, ax = panels(height=height, above=2.9)
    pitch, strengths = (1.06, 1.17), [np.unique(betas.fc), np.unique(betas.fy)]
    colours = ListedColormap(list(_MARGIN_BANDS.values()))
    scale = BoundaryNorm(_MARGIN_EDGES, colours.N, extend="both")
    image: dict[str, Any] = {"origin": "lower", "aspect": "auto", "interpolation": "none"}
    corners = [pitch[0] * np.arange(len(codes)), -pitch[1] * np.arange(len(types))]
    for (name, code), block in betas.groupby(["column_type", "code"]):
        x, y = corners[0][codes.index(code)], corners[1][types.index(name)]
        ax.imshow(colours(scale(_tiles(block)), bytes=True), extent=(x, x + 1, y, y + 1), **image)
        ax.text(x + 0.5, y + 1.025, f"{name}, {CODE_NAMES[code]}", ha="center", va="bottom")
    limits = (0, corners[0][-1] + 1), (corners[1][-1], 1)
    for axis, lines, values, starts, span in zip(
        (ax.xaxis, ax.yaxis), (ax.vlines, ax.hlines), strengths, corners, limits[::-1], strict=True
    ):
        step, places = _tick_step(values), np.arange(len(values)) / len(values)
        ticks = starts[:, None] + places[::step] + 0.5 / len(values)
        axis.set_ticks(ticks.ravel(), [f"{x:g}" for x in values[::step]] * len(starts), size=8)
        if len(values) <= 20:
            lines((starts[:, None] + places[1:]).ravel(), *span, color="white", lw=1.2)
    ax.set(xlim=limits[0], ylim=limits[1], xlabel=AXIS_LABELS["fc"], ylabel=AXIS_LABELS["fy"])
    ax.yaxis.set_label_coords(-0.055, 0.5)
    ax.tick_params(bottom=False, left=False, pad=0)
    ax.grid(False)
    ax.spines[:].set_visible(False)
    bands = [Patch(color=colour, label=label) for label, colour in _MARGIN_BANDS.items()]
    figure.legend(
        handles=bands, loc="upper center", ncols=6, title="β less its target", columnspacing=1
    )
    names = ["column_type", "code", "fy", "fc"]
    for i, (_, of_shape) in enumerate(betas.groupby(betas.column_type.map(SHAPES))):
        # The tile whose colours vary most shows the scales best.
        margins = of_shape.assign(band=scale(of_shape.margin.to_numpy())).groupby(names).band
        name, code, fy, fc = key = margins.std(ddof=0).idxmax()
        tile = of_shape.loc[margins.get_group(key).index]
        ax = figure.add_axes((0.2 + 0.44 * i, 1 - 2.05 / height, 0.26, 1.2 / height))
        ax.imshow(colours(scale(_tiles(tile)), bytes=True), **image)
        ax.set_title(f"One tile: {name}, {CODE_NAMES[code]}, {fy:g} and {fc:g} MPa", size=9, y=1.02)
        for axis, inner in [(ax.xaxis, "member_slenderness"), (ax.yaxis, "section_slenderness")]:
            values = np.unique(tile[inner])
            marked = np.arange(len(values))[:: _tick_step(values)]
            axis.set_ticks(marked, [f"{x:.3g}" for x in values[marked]], size=8)
            axis.set_label_text(AXIS_LABELS[inner], size=8)
        ax.grid(False)
    return figure


def _tiles(block: pd.DataFrame) -> Array:
    """The margins, with a row for each fy and λ, and a column for each fc and λ̄."""
    order = np.lexsort(block[["member_slenderness", "fc", "section_slenderness", "fy"]].T.values)
    across = block.fc.nunique() * block.member_slenderness.nunique()
    return block.margin.to_numpy()[order].reshape(-1, across)


def _tick_step(values: Array) -> int:
    return -(-len(values) // 8)
