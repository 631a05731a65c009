"""The reliability model of Kala (2015): a fully used steel beam that buckles sideways.

`Model()` is the paper's IPE 200 under the recommended partial factors. A case is a slenderness
and δ, the variable share of the load; both may be arrays that broadcast. Units are N, mm and MPa.

Example:
    >>> import relcalc as rc
    >>> from relcalc.papers.kala.model import Model
    >>> model = Model()
    >>> variables = model.variables(1.5, 0.5, one_sided=True)
    >>> round(rc.form(model.limit_state, variables).beta, 2)
    3.89
"""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np
from scipy import special

import relcalc as rc
from relcalc.errors import require
from relcalc.members.en1993 import IMPERFECTION_FACTORS, buckling_reduction
from relcalc.members.i_section import ISection, Values
from relcalc.members.lateral_torsional import ForkBeam

#: Table 2: the nominal value of what was measured, its mean, standard deviation, skewness and
#: kurtosis. t1 is the web, t2 the flange and t3 the root radius.
IMPERFECTIONS = {
    "h": [200, 200.18, 0.8847, -0.409, 3.038],
    "b": [100, 101.39, 0.9868, -0.3711, 3.730],
    "t1": [5.6, 5.902, 0.2187, 0.5306, 4.9671],
    "t2": [8.5, 8.438, 0.3898, -0.1039, 2.7782],
    "t3": [12, 12, 0.552, 0, 3],
    "E": [210000, 210000, 10000, 0, 3],
    "mu": [0.3, 0.3, 0.009, 0, 3],
    "fy": [235, 297.3, 16.8, 0.3246, 2.5415],
}
#: γ_G, γ_Q and γ_M as the Eurocodes recommend them.
RECOMMENDED = (1.35, 1.5, 1.0)
#: How much more widely to sample the variables whose tails govern failure.
WIDEN = {"t2": 1.6, "E": 1.6, "bow": 2.0, "fy": 1.3, "b": 1.2}

_NODES = 2048


def steps(end: float, step: float) -> np.ndarray:
    """An axis of the maps, from zero to `end`; the last step is shorter if it must be."""
    return np.append(np.arange(0, end - 1e-9, step).round(9), end)


def overall_factor(factors: Sequence[Values], delta: Values) -> Values:
    """γ = R_k / (G_k + Q_k) of a fully used beam, for factors γ_G, γ_Q and γ_M."""
    gamma_g, gamma_q, gamma_m = factors
    return gamma_m * (gamma_g * (1 - delta) + gamma_q * delta)  # Eqs 2, 3 and 6


def quick_beta(
    sample: rc.ResistanceSample, load: rc.LoadEffect, r_k: np.ndarray, overall: Iterable[Values]
) -> np.ndarray:
    """β over many maps at once, as `rc.integrate_loads` gives it but without its error or guards.

    The ratios R / R_k of every slenderness are put on one fine grid, so that a single table of the
    load's exceedance serves them all, and a map is a matrix product.

    Args:
        sample: The resistance, a batch of shape (slenderness,).
        load: The load per unit of G_k + Q_k, a batch of shape (δ,).
        r_k: The characteristic resistance at each slenderness, N mm.
        overall: For each map, the `overall_factor`: a number, or one for each δ.

    Returns:
        β by map, slenderness and δ.
    """
    used = sample.weights > 0
    rows, weights = used.nonzero()[0], sample.weights[used] / sample.weights.shape[1]
    logs = np.log(sample.values[used] / r_k[rows])
    grid, step = np.linspace(logs.min() - 1e-6, logs.max() + 1e-6, _NODES, retstep=True)
    upper, cell = np.modf((logs - grid[0]) / step)
    cell = cell.astype(int) + _NODES * rows
    shares = np.bincount(cell, weights * (1 - upper), len(r_k) * _NODES)
    shares += np.bincount(cell + 1, weights * upper, len(r_k) * _NODES)
    ratios = np.exp(grid)[:, None]
    pf = [shares.reshape(-1, _NODES) @ load.exceedance(ratios * factor) for factor in overall]
    return -special.ndtri(np.minimum(pf, 1.0))


def _copy_of(default: Any) -> Any:
    return field(default_factory=lambda: deepcopy(default))


@dataclass(frozen=True, kw_only=True)
class Model:
    """The beam and its statistics. The fields are named as the chapter's parameters are.

    `torsion_factor` is back-figured from the span in the paper's example. The chapter shows the
    source of most methods, so their lines are short.
    """

    section: Mapping[str, float] = _copy_of({"h": 200, "b": 100, "t1": 5.6, "t2": 8.5, "t3": 12})
    yield_strength: float = 235
    youngs_modulus: float = 210000
    poisson_ratio: float = 0.3
    buckling_curve: str = "a"
    imperfections: Mapping[str, Sequence[float]] = _copy_of(IMPERFECTIONS)
    span_over_bow: float = 1960
    permanent_load: Mapping[str, float] = _copy_of({"mean": 1.0, "std": 0.1})
    variable_load: Mapping[str, float] = _copy_of({"mean": 0.6, "std": 0.21})
    torsion: str = "plates"
    torsion_factor: float = 1.28
    alpha_power: float = 1
    hermite: bool = True

    def __post_init__(self) -> None:
        require(self.torsion in ("plates", "catalogue"), "torsion must be plates or catalogue.")
        require(
            self.buckling_curve in IMPERFECTION_FACTORS,
            f"buckling_curve must be one of {', '.join(IMPERFECTION_FACTORS)}.",
        )

    @classmethod
    def among(cls, namespace: Mapping[str, Any]) -> Self:
        """The model whose fields stand in `namespace`, such as a notebook's `globals()`."""
        return cls(**{x.name: namespace[x.name] for x in fields(cls) if x.name in namespace})

    @property
    def nominal(self) -> dict[str, float]:
        """The nominal arguments of `beam`."""
        return {**self.section, "E": self.youngs_modulus, "mu": self.poisson_ratio}

    # fmt: off
    def beam(
        self, h: Values, b: Values, t1: Values, t2: Values, t3: Values,
        E: Values, mu: Values,
    ) -> ForkBeam:
        """A beam with these properties, and the model's torsion constant."""
        shape = ISection(h, b, t1, t2, t3)
        if self.torsion == "catalogue":
            return ForkBeam(shape, shape.torsion_constant, E, mu)
        return ForkBeam(shape, self.torsion_factor * shape.plate_torsion_constant, E, mu)
    # fmt: on

    def span(self, slenderness: Values) -> Values:
        """The span L at which the nominal beam has this slenderness, mm."""
        return self.beam(**self.nominal).span(slenderness, self.yield_strength)  # Eq. 5

    def characteristic_resistance(self, slenderness: Values) -> Values:
        """R_k, N mm."""
        chi = buckling_reduction(slenderness, IMPERFECTION_FACTORS[self.buckling_curve])
        w_pl = self.beam(**self.nominal).section.plastic_modulus_y
        return chi * (w_pl * self.yield_strength)  # Eq. 4

    def total_load(
        self, slenderness: Values, delta: Values, factors: Sequence[Values] = RECOMMENDED
    ) -> Values:
        """G_k + Q_k of the fully used beam, N mm; `factors` are γ_G, γ_Q and γ_M."""
        r_k = self.characteristic_resistance(slenderness)
        return r_k / overall_factor(factors, delta)  # Eq. 7

    def imperfection(self, name: str) -> rc.Normal | rc.Hermite:
        """A row of Table 2, scaled to the nominal value in use."""
        measured, mean, std, skewness, kurtosis = self.imperfections[name]
        scale = (self.nominal | {"fy": self.yield_strength})[name] / measured
        moments = {"mean": scale * mean, "std": scale * std}
        if not self.hermite or std == 0 or (skewness, kurtosis) == (0, 3):
            return rc.Normal(**moments)
        return rc.Hermite(**moments, skewness=skewness, kurtosis=kurtosis)

    def beam_variables(self, slenderness: Values) -> dict[str, Any]:
        """The arguments of `resistance`, the most important first."""
        return {
            **{x: self.imperfection(x) for x in ["t2", "E"]},
            "bow": rc.Normal(mean=0, std=1 / self.span_over_bow),  # e_0 / L
            **{x: self.imperfection(x) for x in ["fy", "b", "t1", "h", "mu", "t3"]},
            "length": self.span(slenderness),
            "alpha": (1 / (1 + slenderness**self.alpha_power)) ** 4,  # Eq. 11
        }

    def loads(self, delta: Values, total: Values = 1.0) -> dict[str, Any]:
        """The permanent load G and variable load Q (Table 1), for G_k + Q_k = `total`."""
        require(np.all((delta >= 0) & (delta <= 1)), "delta must be from 0 to 1.")
        g, q = self.permanent_load, self.variable_load
        g_k, q_k = (1 - delta) * total, delta * total  # Eq. 2
        return {
            "G": rc.Normal(mean=g["mean"] * g_k, std=g["std"] * g_k),
            "Q": rc.Gumbel(mean=q["mean"] * q_k, std=q["std"] * q_k),
        }

    def variables(
        self,
        slenderness: Values,
        delta: Values,
        factors: Sequence[Values] = RECOMMENDED,
        *,
        one_sided: bool = False,
    ) -> dict[str, Any]:
        """The arguments of `limit_state` for a beam designed with `factors`, γ_G, γ_Q and γ_M.

        A bow to either side weakens the beam alike, so there are two mirrored design points, and
        FORM would count one. For FORM, ask for `one_sided`: `bow` is then the size of the bow,
        which leaves the failure probability as it is.
        """
        total = self.total_load(slenderness, delta, factors)
        variables = self.beam_variables(slenderness) | self.loads(delta, total)
        if one_sided:
            from scipy.stats import halfnorm  # Slow to import.

            variables["bow"] = halfnorm(scale=1 / self.span_over_bow)
        return variables

    def resistance(
        self, length: Values, alpha: Values, bow: Values, fy: Values, **properties: Values
    ) -> Values:
        """The moment R that a real beam carries, N mm."""
        real = self.beam(**properties)  # from h, b, t1, t2, t3, E and mu
        first_yield = real.first_yield_moment(length, bow * length, fy)  # Eqs 8 and 12
        shape_factor = real.section.plastic_modulus_y / real.section.elastic_modulus_y
        return first_yield * (1 + alpha * (shape_factor - 1))  # Eq. 10

    def limit_state(self, G: Values, Q: Values, **beam_variables: Values) -> Values:
        """The margin of safety, N mm; the beam fails where it is negative."""
        return self.resistance(**beam_variables) - G - Q  # Eq. 1

    def sampled(
        self, slenderness: Values, *, samples: int = 2**18, seed: int | None = 1
    ) -> rc.ResistanceSample:
        """A sample of the resistance at each slenderness, for `rc.integrate_loads`."""
        variables = self.beam_variables(slenderness)
        return rc.sample_resistance(
            self.resistance, variables, samples=samples, widen=WIDEN, seed=seed
        )

    def unit_load(self, delta: Values) -> rc.LoadEffect:
        """G + Q for G_k + Q_k = 1, for `rc.integrate_loads` to scale."""
        return rc.LoadEffect(list(self.loads(delta).values()))
