"""The scoreboard as a picture, for the front page and the README."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.patches import Patch

from relcalc.book import plots

_EXPLAINED = "differs, explained"
# The hues of the verdicts' badges.
_FILLS = {
    "reproduced": "#5cc4a4",
    "close": "#a5d6f2",
    _EXPLAINED: "#fae6b8",
    "differs": "#efb63f",
    "erratum": "#e2814a",
    "fitted": "#dcaac6",
    "unchecked": "#d0d0d0",
}


def png(papers: Mapping[str, pd.DataFrame]) -> bytes:
    """A square for each main conclusion, and a bar for all the claims of each paper."""
    figure, (left, right) = plots.subplots(1, 2, height=2.9, sharey=True, width_ratios=[1, 2.3])
    for row, claims in enumerate(papers.values()):
        verdicts = claims.verdict.mask(claims.explained_by != "", _EXPLAINED)
        main = sorted(verdicts[claims.main == "yes"], key=list(_FILLS).index)
        left.barh(row, 0.82, 0.7, range(len(main)), color=[_FILLS[verdict] for verdict in main])
        counts = verdicts.value_counts().reindex(list(_FILLS), fill_value=0)
        shares = counts / counts.sum()
        bars = right.barh(row, shares, 0.7, shares.cumsum() - shares, color=list(_FILLS.values()))
        labels = counts.astype(str).where(shares > 0.035, "")
        right.bar_label(bars, list(labels), label_type="center", fontsize=8.5)
        right.text(1.015, row, f"of {counts.sum()}", va="center", fontsize=8.5)
    left.set_yticks(range(len(papers)), list(papers))
    left.set_xlim(left=0)
    left.set_ylim(len(papers) - 0.5, -0.5)
    right.set_xlim(0, 1.1)
    for ax, title in [(left, "Main conclusions"), (right, "All printed results")]:
        ax.set_title(title, loc="left")
        ax.set(xticks=[], frame_on=False)
        ax.grid(False)
        ax.tick_params(length=0)
    keys = [Patch(color=fill, label=verdict) for verdict, fill in _FILLS.items()]
    figure.legend(
        handles=keys, loc="outside lower center", ncols=len(keys), handlelength=1, columnspacing=1.2
    )
    return plots.render(figure, "png")
