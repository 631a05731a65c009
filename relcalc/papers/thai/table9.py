"""Table 9 of Thai et al. (2021): β within and beyond the limits, also under other readings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import relcalc as rc
from relcalc.members import en1994
from relcalc.papers.thai import model as thai_model
from relcalc.papers.thai.columns import RULES, TYPE_NAMES, sized_column
from relcalc.papers.thai.model import Configuration, Inputs, ResistanceModel

BLOCK = ["column_type", "code"]
CONFIGURATION = ["fy", "fc", "section_slenderness", "member_slenderness"]
CASE = CONFIGURATION  # the name that released notebooks import
GROUPS = ["within", "beyond"]

_SKETCH_POINTS = 32
_CANDIDATES = 10  # for each extreme of a group


def is_beyond(
    inputs: Inputs, column_type: str, code: str, case: Configuration
) -> NDArray[np.bool_]:
    """Whether either strength or the section slenderness is beyond the code's limit (Table 2)."""
    own = code == "EC4" and inputs.ec4_wall_limits == "standard"
    limits = en1994.STANDARD_LIMITS if own else RULES[code].LIMITS
    column = sized_column(column_type, code, case, thai_model.THICKNESS, 0)
    strength = limits.exceeded(column)
    if inputs.wall_limit_strength == "mean":
        column.fy = column.fy * thai_model.steel_statistics(inputs, column.fy)[0]
    return strength["fy"] | strength["fc"] | limits.exceeded(column)["section_slenderness"]


def with_groups(inputs: Inputs, betas: pd.DataFrame) -> pd.DataFrame:
    """`betas` with each configuration's `group`: within or beyond its code's limits."""
    beyond = np.zeros(len(betas), dtype=bool)
    for (name, code), rows in betas.groupby(BLOCK).indices.items():
        beyond[rows] = is_beyond(inputs, name, code, betas.iloc[rows])
    return betas.assign(group=np.where(beyond, "beyond", "within"))


def summary(betas: pd.DataFrame, by: list[str] | None = None) -> pd.DataFrame:
    """The least, greatest and mean β and its CoV, by default for each of Table 9's groups.

    The CoV is the sample standard deviation over the mean, so one configuration alone has none.
    """
    table = betas.groupby(by or [*BLOCK, "group"]).beta.agg(["min", "max", "mean", "std"])
    table["cov"] = table.pop("std") / table["mean"]
    return in_order(table)


def in_order(table: pd.DataFrame) -> pd.DataFrame:
    """A table indexed by column type, code and perhaps group, in the paper's order."""
    keys = product(*[TYPE_NAMES, RULES, GROUPS][: table.index.nlevels])
    present = {key: row for row, key in enumerate(table.index)}
    return table.iloc[[present[key] for key in keys if key in present]]


class Readings:
    """Table 9 under other readings of the inputs, at a fraction of the cost of a new grid.

    A reading's effect on each β is found from a few points, the same with the reading as without,
    and added to the accurate `betas` of `inputs`. The configurations that may hold an extreme are
    then solved in full. A mean is within 0.01 of a full run's, and a CoV within 0.002.
    """

    def __init__(self, inputs: Inputs, betas: pd.DataFrame) -> None:
        self._inputs = inputs
        self._blocks = dict(iter(betas.groupby(BLOCK)))
        self._unchanged: dict[tuple[str, str], tuple[rc.LoadEffect, Any]] = {}

    def betas(
        self, keys: list[tuple[str, str]], options: dict[str, Any] | None = None, **changes: Any
    ) -> pd.DataFrame:
        """The grids of `keys`, pairs of column type and code, with their groups.

        `changes` replace inputs, other than the grid, the loads and the model error's CoV.
        `options` go to `thai_model.resistance_model`.
        """
        inputs = replace(self._inputs, **changes)
        model = partial(thai_model.resistance_model, **options or {})
        return pd.concat([self._block(inputs, key, model) for key in keys])

    def _block(
        self, inputs: Inputs, key: tuple[str, str], model: Callable[..., ResistanceModel]
    ) -> pd.DataFrame:
        cases = self._blocks[key]
        if key not in self._unchanged:
            load = thai_model.load_effect(self._inputs, *key)
            self._unchanged[key] = load, _sketch(self._inputs, key, cases, load)
        load, before = self._unchanged[key]
        effect = _sketch(inputs, key, cases, load, model) - before
        beta, beyond = cases.beta.to_numpy() + effect, is_beyond(inputs, *key, cases)
        rough = effect != 0
        while (rows := _candidates(beta, beyond, rough)).size:
            solved = thai_model.reliability(inputs, *key, cases.iloc[rows], model, load=load)
            beta[rows], rough[rows] = solved.beta, False
        return cases[[*BLOCK, *CONFIGURATION]].assign(
            beta=beta, group=np.where(beyond, "beyond", "within")
        )


def _sketch(
    inputs: Inputs,
    key: tuple[str, str],
    cases: pd.DataFrame,
    load: rc.LoadEffect,
    model: Callable[..., ResistanceModel] = thai_model.resistance_model,
) -> Any:
    case = thai_model.by_section(cases)
    sample, scale = thai_model.sampled(inputs, *key, case, _SKETCH_POINTS, model, replicates=2)
    # These values are known to be rough, and only their differences are used.
    return np.ravel(thai_model.quietly_integrated(sample, load, scale=scale).beta, "F")


def _candidates(beta: Any, beyond: Any, rough: Any) -> Any:
    """The rough values at either end of a group, for as long as the very end is rough."""
    order = np.argsort(beta)
    ranks = [order[beyond[order] == side][::step] for side in (False, True) for step in (1, -1)]
    ends = [rows[:_CANDIDATES] for rows in ranks if rough[rows[:1]].any()]
    rows = np.unique(np.concatenate([order[:0], *ends]))
    return rows[rough[rows]]
