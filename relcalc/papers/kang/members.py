"""The nine member types of Kang et al. 2018, each as a resistance function and a few members.

The members stand for the tested ones, whose dimensions are not at hand or cannot be shipped.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from relcalc._checks import choice
from relcalc.locations import data_file
from relcalc.members import as4100, as5100
from relcalc.members.composite_beam import sagging_capacity, stud_capacity
from relcalc.members.i_section import ISection
from relcalc.members.tubes import Array, CircularTube, RectangularTube, Tube

TITLES = {
    "compact": "compact I beams",
    "not_compact": "not-compact I beams",
    "non_compact": "non-compact I beams",
    "hollow": "hollow columns",
    "rectangular_stub": "rectangular filled stub columns",
    "rectangular_long": "rectangular filled long columns",
    "circular_stub": "circular filled stub columns",
    "circular_long": "circular filled long columns",
    "composite_beam": "composite beams",
}
I_BEAMS = ("compact", "not_compact", "non_compact")
FILLED = ("rectangular_stub", "rectangular_long", "circular_stub", "circular_long")
# The numbers of member tests that sections 4.1.2, 4.2 and 4.4 state.
TESTED = {"compact": 32, "not_compact": 24, "non_compact": 24, "hollow": 11, "composite_beam": 83}

_I_DIMENSIONS = {name: name for name in ("h", "b", "tw", "tf")}
_RECTANGULAR_DIMENSIONS = {"width": "side", "depth": "side", "t": "flat_wall", "length": "length"}
_CIRCULAR_DIMENSIONS = {"diameter": "diameter", "t": "circular_wall", "length": "length"}


@dataclass(frozen=True)
class Factors:
    """The capacity factors on steel, concrete and shear connectors."""

    steel: Any = 1.0
    concrete: Any = 1.0
    studs: Any = 1.0


@dataclass(frozen=True, eq=False)
class Member:
    """A member type. Arrays hold one value for each of the members that represent it."""

    name: str
    resistance: Callable[..., Array]
    """The capacity (N or N mm) from `Factors` and the entries of `means` by name."""
    means: Mapping[str, Array]
    """Mean dimensions and strengths, in mm and MPa."""
    dimensions: Mapping[str, str]
    """The entry of Table 1 or 2 for each dimension that has a tolerance."""
    weights: Array
    """The share of the tests that each member stands for."""

    @cached_property
    def mean_resistance(self) -> Array:
        """The unfactored capacity (N or N mm) at the mean values."""
        return self.resistance(Factors(), **self.means)


def member(
    name: str, subset: str = "all", *, factored_stiffness: bool = False, form_factor: bool = False
) -> Member:
    """A member type by its key in `TITLES`. The other arguments bear on filled columns only.

    `subset` names the tests behind them; for the rest see `as5100.filled_column_capacity`.
    """
    choice(name, "member type", TITLES)
    if name in FILLED:
        classes = _table("filled_classes")
        choice(subset, "subset", classes.subset.unique())
        chosen = classes[(classes.member == name) & (classes.subset == subset)]
        return filled_columns(
            name, chosen, factored_stiffness=factored_stiffness, form_factor=form_factor
        )
    if name == "hollow":
        return _member(name, _hollow_column, _table("hollow_columns"), _RECTANGULAR_DIMENSIONS)
    if name == "composite_beam":
        return _member(name, _composite_beam, _table("composite_beam"), _I_DIMENSIONS)
    table = _table("i_beams")
    table = table[(table.series == "Bureau") == (name != "compact")]
    code = as5100 if name == "not_compact" else as4100
    return _member(name, partial(_i_beam, code.section_moment_capacity), table, _I_DIMENSIONS)


def filled_columns(name: str, table: pd.DataFrame, **options: bool) -> Member:
    """Filled columns from rows of width, depth, t, length, fy and fc, weighted by any `tests`."""
    table = table.filter(["width", "depth", "t", "length", "fy", "fc", "tests"])
    resistance = partial(_filled_column, {"stub": name.endswith("stub"), **options})
    if name.startswith("rectangular"):
        return _member(name, resistance, table, _RECTANGULAR_DIMENSIONS)
    table = table.drop(columns="depth").rename(columns={"width": "diameter"})
    return _member(name, resistance, table, _CIRCULAR_DIMENSIONS)


def tube(values: Mapping[str, Array]) -> Tube:
    """The tube that a column's variables describe."""
    if "diameter" in values:
        return CircularTube(values["diameter"], values["t"])
    return RectangularTube(values["width"], values["depth"], values["t"])


def i_section(values: Mapping[str, Array]) -> ISection:
    """The I section that a beam's variables describe."""
    return ISection(*(values[name] for name in ("h", "b", "tw", "tf", "r")))


def flange_share(values: Mapping[str, Array]) -> Array:
    """The flanges' share of an I section's plastic modulus; the fillets count with the web."""
    flanges = values["b"] * values["tf"] * (values["h"] - values["tf"])
    return flanges / i_section(values).plastic_modulus_y


@cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(data_file(f"kang/{name}.csv"))


def _member(
    name: str, resistance: Callable[..., Array], table: pd.DataFrame, dimensions: Mapping[str, str]
) -> Member:
    numbers = table.select_dtypes("number")
    means = dict(zip(numbers, numbers.to_numpy(float).T.copy(), strict=True))
    weights = means.pop("tests", np.ones(len(table)))
    return Member(name, resistance, means, dimensions, weights / weights.sum())


def _i_beam(capacity: Callable[[ISection, Array], Array], phi: Factors, **x: Array) -> Array:
    return phi.steel * capacity(i_section(x), x["fy"])


def _hollow_column(phi: Factors, **x: Array) -> Array:
    return phi.steel * as4100.hollow_column_capacity(tube(x), x["fy"], x["length"])


def _filled_column(options: Mapping[str, Any], phi: Factors, **x: Array) -> Array:
    column = (tube(x), x["fy"], x["fc"], x["length"])
    return as5100.filled_column_capacity(*column, phi.steel, phi.concrete, **options)


def _composite_beam(phi: Factors, **x: Array) -> Array:
    connection = x["studs"] * stud_capacity(x["stud_diameter"], x["stud_fu"], x["fc"])
    strengths = (phi.steel * x["fy"], phi.concrete * x["fc"])
    slab = (x["slab_width"], x["slab_depth"])
    return sagging_capacity(i_section(x), *strengths, *slab, phi.studs * connection)
