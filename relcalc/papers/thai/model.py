"""The reliability model of Thai et al. (2021): its inputs, its limit state and its solution.

Every function takes an `Inputs`, whose defaults are the paper's. A `Configuration` gives `fy` and
`fc` (MPa), `section_slenderness` and `member_slenderness`, as numbers or as a table's columns.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, fields
from functools import partial
from itertools import product
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtr

import relcalc as rc
from relcalc.calibration import solve_factor
from relcalc.errors import require
from relcalc.members.filled_column import FilledColumn
from relcalc.members.tubes import Array, Tube
from relcalc.papers.thai.columns import BEAM_COLUMNS, RULES, SHAPES, TYPE_NAMES, sized_column, tube

THICKNESS = 10.0  # mm
GRADES = ["fy_below_355", "fy_below_420", "fy_below_460", "fy_from_460"]
_BLOCK = 2500  # configurations whose samples are held at once

#: Table 5: a, b, c and the CoV of each model error, whose mean is a + b λ̄ + c / λ̄.
MODEL_ERRORS = {
    "AISC": {
        "CC": [1.134, 0, 0.0248, 0.157],
        "RC": [1.165, 0.0009, 0, 0.171],
        "CB": [1.245, 0, 0, 0.250],
        "RB": [1.221, 0, 0, 0.235],
    },
    "EC4": {
        "CC": [1.033, 0.179, 0, 0.142],
        "RC": [1.012, 0.169, 0, 0.172],
        "CB": [1.115, 0, 0, 0.193],
        "RB": [1.061, 0, 0, 0.194],
    },
    "ASNZS": {
        "CC": [1.042, 0.101, 0, 0.135],
        "RC": [1.044, 0.0856, 0, 0.161],
        "CB": [1.187, 0, 0, 0.200],
        "RB": [1.107, 0, 0, 0.189],
    },
}
#: Table 6: each variable's mean over its nominal value, and its CoV.
STATISTICS = {
    "steel_modulus": [1.0, 0.03],
    "fy_below_355": [1.25, 0.055],
    "fy_below_420": [1.2, 0.05],
    "fy_below_460": [1.15, 0.045],
    "fy_from_460": [1.1, 0.035],
    "fc": [1.08, 0.15],
    "diameter": [1.0, 0.005],
    "side": [1.0, 0.009],
    "thickness": [0.99, 0.025],
    "dead": [1.0, 0.1],
    "live_AISC": [1.0, 0.25],
    "live_EC4": [0.6, 0.35],
    "live_ASNZS": [0.6, 0.35],
}
#: Table 7: the factors on dead and live load.
LOAD_FACTORS = {"AISC": [1.2, 1.6], "EC4": [1.35, 1.5], "ASNZS": [1.2, 1.5]}
#: Table 7: the factors on steel and concrete; for AISC, on compression and bending.
RESISTANCE_FACTORS = {"AISC": [0.75, 0.75], "EC4": [1.0, 0.67], "ASNZS": [0.9, 0.65]}

Configuration = Mapping[str, Any]  # a table or one of its rows will do
ResistanceModel = tuple[Callable[..., Array], dict[str, Any], Array]


def _copy_of(default: Any) -> Any:
    return field(default_factory=partial(deepcopy, default))


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """All that the model depends on, named as the chapter's parameters are."""

    codes: Sequence[str] = tuple(RULES)
    column_types: Sequence[str] = tuple(TYPE_NAMES)
    yield_strengths: Sequence[float] = (200, 300, 400, 500, 600, 700, 800)
    concrete_strengths: Sequence[float] = (20, 30, 40, 60, 90, 120, 160)
    circular_slenderness: Sequence[float] = (0.03, 0.05, 0.1, 0.15, 0.2, 0.25, 0.35)
    rectangular_slenderness: Sequence[float] = (1, 1.5, 2, 3, 4, 5, 6)
    member_slenderness: Sequence[float] = (0.15, 0.3, 0.5, 1, 1.5, 2, 2.5)
    load_ratio: float = 1.0
    eccentricity_ratio: float = 0.05
    load_factors: Mapping[str, Sequence[float]] = _copy_of(LOAD_FACTORS)
    resistance_factors: Mapping[str, Sequence[float]] = _copy_of(RESISTANCE_FACTORS)
    model_errors: Mapping[str, Mapping[str, Sequence[float]]] = _copy_of(MODEL_ERRORS)
    statistics: Mapping[str, Sequence[float]] = _copy_of(STATISTICS)
    aisc_method: int = 1
    beam_column_methods: Mapping[str, str] = _copy_of({"EC4": "line", "ASNZS": "line"})
    moment_factors: Mapping[str, float] = _copy_of({"EC4": 1.0, "ASNZS": 1.0})
    factored_stiffness: bool = False
    aisc_column_class: str = "sampled"
    ec4_wall_limits: str = "paper"
    wall_limit_strength: str = "nominal"
    standard_error: float = 0.01
    seed: int = 1

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> Self:
        """Those of `values`, such as a notebook's globals, that name an input; the rest default."""
        return cls(**{f.name: values[f.name] for f in fields(cls) if f.name in values})


def grid(inputs: Inputs, column_type: str) -> pd.DataFrame:
    """Every combination of the two strengths and the two kinds of slenderness (section 3.1)."""
    circular = SHAPES[column_type] == "circular"
    section = inputs.circular_slenderness if circular else inputs.rectangular_slenderness
    axes = {
        "fy": inputs.yield_strengths,
        "fc": inputs.concrete_strengths,
        "section_slenderness": section,
        "member_slenderness": inputs.member_slenderness,
    }
    values = [sorted(axis) for axis in axes.values()]
    return pd.MultiIndex.from_product(values, names=list(axes)).to_frame(index=False)


def typical(column_type: str, **changes: Any) -> dict[str, Any]:
    """The paper's typical stub column (section 3.2), with any `changes`."""
    section = 0.05 if SHAPES[column_type] == "circular" else 1.5
    case = {"fy": 300.0, "fc": 40.0, "section_slenderness": section, "member_slenderness": 0.2}
    return case | changes


def steel_statistics(inputs: Inputs, fy: Array | float) -> tuple[Array, Array]:
    """The yield strength's mean over its nominal value `fy` (MPa), and its CoV (Table 6)."""
    grade = np.searchsorted([355, 420, 460], fy, side="right")
    bias, cov = np.transpose([inputs.statistics[name] for name in GRADES])
    return bias[grade], cov[grade]


def rule_options(inputs: Inputs, code: str) -> dict[str, Any]:
    """The options of the code's `resistance` that `inputs` choose."""
    if code == "AISC":
        return {"method": inputs.aisc_method}
    method, moment_factor = inputs.beam_column_methods[code], inputs.moment_factors[code]
    own = {"factored_stiffness": inputs.factored_stiffness} if code == "EC4" else {}
    return {"method": method, "moment_factor": moment_factor} | own


class _OfFixedClass(FilledColumn):
    """A column that keeps the given section slenderness, whatever is sampled."""

    def __init__(self, section: Tube, *, slenderness: Array, **others: Array) -> None:
        super().__init__(section, **others)
        self._slenderness = slenderness

    def section_slenderness(self) -> Array:
        return self._slenderness


def resistance_model(
    inputs: Inputs,
    column_type: str,
    code: str,
    case: Configuration,
    end_moment_ratio: float = 1.0,
    hold_class: bool = False,
    **reading: Any,
) -> ResistanceModel:
    """The resistance N_uc as a function, its variables, and N_Rd; forces in N.

    `reading` overrides the options of the code's `resistance`. With `hold_class`
    the section's class stays that of the nominal tube.
    """
    rule = partial(RULES[code].resistance, **rule_options(inputs, code) | reading)
    e = inputs.eccentricity_ratio
    nominal = sized_column(column_type, code, case, THICKNESS, e, end_moment_ratio)
    design_resistance = rule(nominal, *inputs.resistance_factors[code])

    def lognormal(name: str, value: Array | float) -> rc.Lognormal:
        bias, cov = inputs.statistics[name]  # Table 6
        return rc.Lognormal(mean=bias * value, cov=cov)

    fy_bias, fy_cov = steel_statistics(inputs, nominal.fy)
    circular, size = SHAPES[column_type] == "circular", nominal.tube.depth
    variables = {
        "fc": lognormal("fc", nominal.fc),
        "fy": rc.Lognormal(mean=fy_bias * nominal.fy, cov=fy_cov),
        "t": lognormal("thickness", THICKNESS),
        "steel_modulus": lognormal("steel_modulus", nominal.steel_modulus),
        "depth": lognormal("diameter" if circular else "side", size),
        "width": size if circular else lognormal("side", size),
        "length": nominal.length,
        "eccentricity": nominal.eccentricity,
        "end_moment_ratio": end_moment_ratio,
    }
    column: Callable[..., FilledColumn] = FilledColumn
    aisc_column = code == "AISC" and column_type not in BEAM_COLUMNS
    if hold_class or (aisc_column and inputs.aisc_column_class == "nominal"):
        column, variables["slenderness"] = _OfFixedClass, nominal.section_slenderness()

    def resistance(width: Array, depth: Array, t: Array, **others: Array) -> Array:
        return rule(column(tube(column_type, width, depth, t), **others))  # no factors

    return resistance, variables, design_resistance


def loads(
    inputs: Inputs,
    code: str,
    ratio: Array | float | None = None,
    live: Sequence[float] | None = None,
) -> tuple[rc.Normal, rc.Gumbel]:
    """Dead and live load on a column whose design resistance is one.

    `ratio` replaces the load ratio of `inputs`, and `live` the live load's statistics.
    """
    ratio = inputs.load_ratio if ratio is None else ratio
    gamma_dead, gamma_live = inputs.load_factors[code]
    nominal_dead = 1 / (gamma_dead + ratio * gamma_live)  # Eq. 9
    nominal_live = ratio * nominal_dead  # Eq. 10
    dead_bias, dead_cov = inputs.statistics["dead"]
    live_bias, live_cov = live or inputs.statistics[f"live_{code}"]
    return (
        rc.Normal(mean=dead_bias * nominal_dead, cov=dead_cov),
        rc.Gumbel(mean=live_bias * nominal_live, cov=live_cov),
    )


def mean_error(
    inputs: Inputs,
    column_type: str,
    code: str,
    case: Configuration,
) -> Array:
    """The model error's mean at the configuration's member slenderness."""
    a, b, c, _ = inputs.model_errors[code][column_type]
    slenderness = np.asarray(case["member_slenderness"])
    return a + b * slenderness + c / slenderness  # Table 5


def error_over_mean(inputs: Inputs, column_type: str, code: str) -> rc.Lognormal:
    """The model error over its mean."""
    return rc.Lognormal(mean=1, cov=inputs.model_errors[code][column_type][-1])


def limit_state(
    inputs: Inputs,
    column_type: str,
    code: str,
    case: Configuration,
    model: Callable[..., ResistanceModel] = resistance_model,
) -> tuple[Callable[..., Array], dict[str, Any]]:
    """g over the design resistance, and its variables, for any of relcalc's solvers."""
    resistance, variables, design_resistance = model(inputs, column_type, code, case)
    variables["error"] = error_over_mean(inputs, column_type, code)
    variables["dead"], variables["live"] = loads(inputs, code)
    variables["scale"] = design_resistance / mean_error(inputs, column_type, code, case)

    def g(error: Array, dead: Array, live: Array, scale: Array, **tube: Array) -> Array:
        return error * resistance(**tube) / scale - dead - live  # Eqs 6 to 8

    return g, variables


def sampled(
    inputs: Inputs,
    column_type: str,
    code: str,
    cases: Configuration,
    samples: int,
    model: Callable[..., ResistanceModel] = resistance_model,
    replicates: int = 8,
) -> tuple[rc.ResistanceSample, Array]:
    """A sample of N_uc, and the scale that carries N_Rd and the model error's mean."""
    g, variables = limit_state(inputs, column_type, code, cases, model)
    scale = variables["scale"]
    sample = rc.sample_resistance(
        g,
        variables | {"error": 1, "dead": 0, "live": 0, "scale": 1},  # g is then N_uc
        samples=samples,
        replicates=replicates,
        widen={"fc": 2},  # in both tails: strong concrete is a second way to fail
        seed=inputs.seed,
    )
    return sample, scale


def load_effect(
    inputs: Inputs,
    column_type: str,
    code: str,
    ratio: Array | float | None = None,
    live: Sequence[float] | None = None,
) -> rc.LoadEffect:
    """The total of `loads` over `error_over_mean`, ready to be integrated."""
    error = error_over_mean(inputs, column_type, code)
    return rc.LoadEffect(loads(inputs, code, ratio, live), model_error=error)


def blocks(cases: Any, size: int = _BLOCK) -> Iterator[Any]:
    """`cases`, a table or an array, in parts whose samples fit in memory."""
    return (cases[first : first + size] for first in range(0, len(cases), size))


def by_section(cases: pd.DataFrame) -> dict[str, Array]:
    """`cases` as arrays with a column for each section and a row for each of its lengths.

    A section's properties are then computed once for all of its lengths. If the sections do not
    repeat evenly, as they do in a `grid`, each row has a column of its own. `np.ravel(x, "F")`
    puts a result back into the order of `cases`.
    """
    names = ["fy", "fc", "section_slenderness"]
    sections = np.array([cases[name] for name in names], dtype=float)
    starts = np.flatnonzero(np.diff(sections, prepend=0).any(axis=0))
    runs = np.diff(starts, append=len(cases))
    lengths = runs[0] if (runs == runs[0]).all() else 1
    slenderness = cases.member_slenderness.to_numpy().reshape(-1, lengths).T
    arrays = map(np.ascontiguousarray, [*sections[:, ::lengths], slenderness])
    return dict(zip([*names, "member_slenderness"], arrays, strict=True))


def reliability(
    inputs: Inputs,
    column_type: str,
    code: str,
    cases: pd.DataFrame,
    model: Callable[..., ResistanceModel] = resistance_model,
    error: float | None = None,
    load: rc.LoadEffect | None = None,
) -> pd.DataFrame:
    """`cases` with each one's `beta`, its standard error and the samples that it took.

    A row is sampled again with eight times the points, up to three times, while `integrate_loads`
    warns of it or its standard error is above half of `error`, which is by default that of
    `inputs`. Only the last round's warnings are shown. `load` saves finding `load_effect` again.
    """
    error = inputs.standard_error if error is None else error
    load = load or load_effect(inputs, column_type, code)
    beta, beta_error = np.zeros((2, len(cases)))
    taken, unsettled = np.zeros(len(cases), dtype=int), np.ones(len(cases), dtype=bool)
    size = _BLOCK - _BLOCK % min(len(inputs.member_slenderness), _BLOCK)  # whole sections
    rounds = [(512 if error <= 0.01 else 128) * 8**step for step in range(4)]
    for samples in rounds:
        integrate = rc.integrate_loads if samples == rounds[-1] else quietly_integrated
        for rows in blocks(np.flatnonzero(unsettled), size):
            block = by_section(cases.iloc[rows]) if model is resistance_model else cases.iloc[rows]
            sample, scale = sampled(inputs, column_type, code, block, samples, model)
            result = integrate(sample, load, scale=scale)
            require((np.abs(result.beta) < 8).all(), "These parameters put β beyond ±8.")
            again = result.beta_error > error / 2
            if result.message:
                again[~again] = _doubted(sample[~again], load, scale[~again])
            beta[rows], beta_error[rows], unsettled[rows] = (
                np.ravel(x, "F") for x in (result.beta, result.beta_error, again)
            )
            taken[rows] = samples
    found = {"beta": beta, "beta_error": beta_error, "samples": taken}
    return cases.assign(**found, column_type=column_type, code=code)


def restoring_factor(
    inputs: Inputs, column_type: str, code: str, cases: pd.DataFrame, target: float
) -> Array:
    """The factor k on both resistance factors that would bring each row's β to `target`.

    `cases` come from `reliability`. Where a small sample was enough for β a smaller one will do
    here, corrected by its known error in P_f, unless it does not reach the tail at the target.
    """
    load, factor = load_effect(inputs, column_type, code), np.ones(len(cases))
    pf, needed = ndtr(-cases.beta.to_numpy()), np.where(cases.samples > 512, cases.samples, 0)
    unsettled, rounds = (
        np.ones(len(cases), dtype=bool),
        [(64, 2), (4096, 8), (2**15, 8), (2**18, 8)],
    )
    for samples, replicates in rounds:
        for rows in blocks(np.flatnonzero(unsettled & (needed <= samples))):
            block = cases.iloc[rows]
            sample, scale = sampled(
                inputs, column_type, code, block, samples, replicates=replicates
            )
            bias = quietly_integrated(sample, load, scale=scale).pf / pf[rows]
            with warnings.catch_warnings(record=True, action="always") as warned:
                allowed = rc.allowable_scale(sample, load, pf=bias * ndtr(-target))
            factor[rows] = allowed / scale
            unsettled[rows] = _doubted(sample, load, allowed) if warned else False
    if unsettled.any():
        message = f"The tail that governs is not reached in {unsettled.sum()} configurations"
        warnings.warn(f"{message}, so k may be too high.", rc.ReliabilityWarning, stacklevel=2)
    return _on_resistance_factors(inputs, column_type, code, cases, factor)


def _on_resistance_factors(
    inputs: Inputs, column_type: str, code: str, cases: Any, share: Array
) -> Array:
    """The k that leaves `share` of the design resistance.

    It is below `share` where the moment is amplified, since no factor lowers the Euler load.
    """
    rule = partial(RULES[code].resistance, **rule_options(inputs, code))
    column = sized_column(column_type, code, cases, THICKNESS, inputs.eccentricity_ratio)
    first, second = inputs.resistance_factors[code]
    allowed = share * rule(column, first, second)
    return solve_factor(lambda k: rule(column, k * first, k * second), allowed, bounds=(1e-6, 1))


def quietly_integrated(
    sample: rc.ResistanceSample, load: rc.LoadEffect, **options: Any
) -> rc.SimulationResult:
    """`integrate_loads`, with any warning only in the result's `message`."""
    with warnings.catch_warnings(action="ignore", category=rc.ReliabilityWarning):
        return rc.integrate_loads(sample, load, **options)


def _doubted(sample: rc.ResistanceSample, load: rc.LoadEffect, scale: Array) -> Any:
    """Of which problems `integrate_loads` warns, found by halving the batch."""
    warned = len(scale) > 0 and bool(quietly_integrated(sample, load, scale=scale).message)
    if len(scale) == 1 or not warned:
        return np.full(len(scale), warned)
    halves = slice(len(scale) // 2), slice(len(scale) // 2, None)
    return np.concatenate([_doubted(sample[half], load, scale[half]) for half in halves])


def whole_grid(inputs: Inputs) -> pd.DataFrame:
    """`reliability` over the grid of every column type and code: the β behind Table 9."""
    keys = product(inputs.column_types, inputs.codes)
    parts = [reliability(inputs, name, code, grid(inputs, name)) for name, code in keys]
    return pd.concat(parts, ignore_index=True)
