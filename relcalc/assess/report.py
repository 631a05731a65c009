"""A calibration as one HTML page that needs no script and no other file."""

import base64
import html
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from relcalc._version import __version__
from relcalc.assess import plots
from relcalc.assess.fit import Fit, resampled
from relcalc.assess.model_steps import SOURCES
from relcalc.assess.working import with_greek
from relcalc.book.markup import folded, grid, with_subscripts
from relcalc.book.plots import render, style
from relcalc.files import write_whole

_SPELT = {"v_delta": "V_delta", "v_rt": "V_rt", "gamma_m": "gamma_M", "gamma_m_star": "gamma_M*"}
_USES = {
    "b": "corrects the mean of the prediction",
    "v_delta": "is the scatter of the model's error",
    "gamma_m": "divides the characteristic resistance",
    "gamma_m_star": "divides the nominal resistance",
    "phi": "multiplies the nominal resistance",
}
_NO_WARNINGS = "The checks of correlation, trend, outliers and lognormal fit raised none."
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 780px;
       margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h1 { font-size: 1.5em; } h2 { font-size: 1.2em; margin-top: 1.8em; }
.relcalc-table { overflow-x: auto; } table { border-collapse: collapse; }
th, td { padding: 0.25em 0.6em; text-align: left; vertical-align: top;
         border-bottom: 1px solid #ddd; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.warnings { border-left: 4px solid #E69F00; background: #fff8e8; padding: 0.5em 1em 0.5em 2em; }
figure { margin: 1.5em 0; } img { width: 100%; } figcaption, small { color: #555; }
"""


@style()
def write_report(result: Fit, path: Path, resamples: int, seed: int) -> None:
    """Write the page whole, or leave an earlier one as it was."""
    title, messages = SOURCES[result.method], [*result.notes, *result.messages()]
    intervals = _intervals(result, resamples, seed)
    factors = (
        [_typeset(name), f"{getattr(result, name):#.4g}", intervals[name], use]
        for name, use in _USES.items()
    )
    lines = [
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>{_STYLE}</style></head>\n<body>",
        f"<h1>{title}</h1>",
        f"<p>{html.escape(result.description)} {result.n} tests.</p>",
        *([f"<p><small>From {html.escape(result.source)}.</small></p>"] if result.source else []),
        "<h2>Results</h2>",
        grid(
            ["Quantity", "Value", "95 % bootstrap interval", "Use"],
            factors,
            [False, True, True, False],
        ),
        f"<p><small>The intervals are percentiles of {resamples:,} resamples of the tests (seed "
        f"{seed}). They show how far another set of as many tests could move the results, with "
        "V<sub>rt</sub> and the fractile factors held fixed. They are somewhat too narrow, the "
        "more so with few tests, or when tests of one series share an error.</small></p>",
        "<h2>Warnings</h2>",
        _listed(messages) if messages else f"<p>{_NO_WARNINGS}</p>",
        "<h2>The model against the tests</h2>",
        _figure(
            plots.diagram(result),
            "The r<sub>e</sub>-r<sub>t</sub> diagram. The points should follow the mean line. The "
            "lower lines also allow for V<sub>rt</sub>, so few points should fall below them.",
            "Measured against predicted resistance, with mean, characteristic and design lines",
        ),
        _figure(
            plots.errors(result),
            "The residuals should form a level band (left) and follow the line (right), above all "
            "at the lower end, from which the design value is extrapolated.",
            "Residuals against the prediction, and their lognormal probability plot",
        ),
        _figure(
            plots.trends(result),
            "The trends that the warnings name. A line joins the medians of classes of equally "
            "many tests, and would be level if the model were sound."
            + " A solid line is for all the tests, a dashed one for a group."
            * bool(result.groups),
            "Measured over predicted resistance against each variable that it follows",
        ),
        *_groups(result, resamples, seed),
        "<h2>Working</h2>",
        *(
            f"<p>{html.escape(line)}</p>"
            for line in (result.reading.lines() if result.reading else ())
        ),
        grid(
            ["Quantity", "Value", "Meaning"],
            ([_typeset(text) for text in (s.symbol, s.shown, s.meaning)] for s in result.steps),
            [False, True, False],
        ),
        f"<p><small>Made by relcalc {__version__}, which is research code. Its Annex D formulas "
        "were not checked against the text of the standard.</small></p>",
        "</body></html>\n",
    ]
    write_whole(path, "\n".join(lines))


def _typeset(text: str) -> str:
    return with_subscripts(with_greek(_SPELT.get(text, text)))


def _intervals(result: Fit, resamples: int, seed: int) -> dict[str, str]:
    limits = resampled(result, resamples, seed).quantile([0.025, 0.975])
    return {name: "{:#.4g} to {:#.4g}".format(*limits[name]) for name in _USES}


def _listed(messages: list[str]) -> str:
    items = "\n".join(f"<li>{html.escape(message)}</li>" for message in messages)
    return f'<ul class="warnings">\n{items}\n</ul>'


def _figure(figure: Figure | None, caption: str, alt: str) -> str:
    if figure is None:
        return ""
    picture = base64.b64encode(render(figure, "png")).decode()
    return (
        f'<figure><img src="data:image/png;base64,{picture}" alt="{alt}">\n'
        f"<figcaption>{caption}</figcaption></figure>"
    )


def _groups(result: Fit, resamples: int, seed: int) -> list[str]:
    if not result.groups:
        return []
    table = result.summary().iloc[1:]
    headers = [*map(_typeset, table), "γ<sub>M</sub>*, 95 %"]
    rows = (
        [
            html.escape(name),
            str(n),
            *("–" if pd.isna(number) else f"{number:.3f}" for number in numbers),
            _intervals(result.groups[name], resamples, seed)["gamma_m_star"],
        ]
        for name, n, *numbers in table.itertuples(index=False)
    )
    warned = [
        f"{name}: {concern.message}"
        for name, group in result.groups.items()
        for concern in group.warnings
    ]
    return [
        "<h2>Groups</h2>",
        "<p>Each group is calibrated on its own tests alone.</p>",
        grid(headers, rows, [False, *[True] * (len(headers) - 1)]),
        folded(f"Each group's own warnings in full ({len(warned)})", _listed(warned))
        if warned
        else "",
    ]
