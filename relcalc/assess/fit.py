"""A resistance model as fitted to tests: its statistics, factors and warnings."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from relcalc.assess.diagnostics import Concern
from relcalc.assess.model_steps import SOURCES
from relcalc.assess.working import Step, all_warnings, as_text
from relcalc.calibration import Calibration, model_error
from relcalc.errors import require
from relcalc.spreadsheets.selection import Selection

FACTORS = ("gamma_m", "gamma_m_star", "phi")
NO_SCATTER = 1e-7
PREDICTION = "the prediction"  # its name among the trends
_SUMMARY = ("n", "rho", "b", "v_delta", "v_rt", *FACTORS)
_BOOTSTRAP_BLOCK = 200_000  # resampled values held at once


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The numbers of a calibration, from which its plots and its report are made."""

    method: str
    description: str
    """What was compared with what."""
    n: int
    rho: float
    """Correlation of measured and predicted resistance; NaN if either never varies."""
    b: float
    """Mean value correction."""
    v_delta: float
    """Coefficient of variation of the model error."""
    v_rt: float
    """Coefficient of variation from the basic variables."""
    gamma_m: float
    """r_k / r_d."""
    gamma_m_star: float
    """r_n / r_d: divide the formula's nominal resistance by this."""
    phi: float
    """r_d / r_n: or multiply it by this."""
    calibration: Calibration
    """The statistical model behind the factors, with every intermediate value."""
    specimens: pd.DataFrame
    """r_e, r_t, delta and outlier for each test, under the index of the table."""
    steps: tuple[Step, ...]
    warnings: tuple[Concern, ...]
    groups: Mapping[str, Self] = field(default_factory=dict)
    """The result of each group, if `by` was given."""
    dropped: tuple[Any, ...] = ()
    """The rows that were left out on request."""
    notes: tuple[str, ...] = ()
    """What was inferred or passed over in reading the tests."""
    source: str = ""
    """The file that the tests came from, with its checksum."""
    unit: str = ""
    """The unit in the header of the measured column, if any."""
    reading: Selection | None = None
    """Which header each name matched and what became of each row; see its `table()`."""
    variables: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The formula's variables for each test."""
    trends: Mapping[str, float] = field(default_factory=dict)
    """The rank correlation of each trend that draws a warning, by variable or "the prediction"."""

    def __repr__(self) -> str:
        groups = self.summary().to_string(index=False, float_format="%.3f") if self.groups else ""
        return as_text(self, f"{SOURCES[self.method]}\n{self.description}", groups)

    def messages(self) -> list[str]:
        """Every warning; those that several groups share are folded into one."""
        return all_warnings(self)

    def summary(self) -> pd.DataFrame:
        """The main numbers: one row for all the tests, then one for each group."""
        results = [("(all)", self), *self.groups.items()]
        return pd.DataFrame(
            {"group": name} | {key: getattr(result, key) for key in _SUMMARY}
            for name, result in results
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `relcalc calibrate --json` prints it."""
        model = self.calibration
        numbers = {
            "beta_r": model.beta_r,
            "v_r": model.v_r,
            "k_n": model.k_s,
            "k_d": model.k_d,
            "characteristic_ratio": model.characteristic,
            "design_ratio": model.design,
            "nominal_ratio": model.nominal_ratio,
        }
        return {
            "method": self.method,
            **{key: getattr(self, key) for key in _SUMMARY},
            "rho": None if np.isnan(self.rho) else self.rho,
            **{key: np.asarray(value, float).item() for key, value in numbers.items()},
            "k_d_source": model.k_d_source,
            "dropped": len(self.dropped),
            **(self.reading.to_dict() if self.reading else {}),
            "warnings": [asdict(concern) for concern in self.warnings],
            "groups": [{"group": name} | group.to_dict() for name, group in self.groups.items()],
        }

    def bootstrap(self, resamples: int = 2000, seed: int = 1) -> pd.DataFrame:
        """The factors of each resample of the tests; V_rt and the fractile factors stay fixed."""
        return resampled(self, resamples, seed)[list(FACTORS)]


def resampled(fit: Fit, resamples: int, seed: int) -> pd.DataFrame:
    """b, V_δ and the factors of each bootstrap resample."""
    require(100 <= resamples <= 100_000, "The bootstrap takes 100 to 100,000 resamples.")
    require(seed >= 0, "The seed must not be negative.")
    r_e, r_t = fit.specimens.r_e.to_numpy(), fit.specimens.r_t.to_numpy()
    rng = np.random.default_rng(seed)
    block = max(1, _BOOTSTRAP_BLOCK // fit.n)
    b, v_delta = np.empty((2, resamples))
    for start in range(0, resamples, block):
        drawn = rng.integers(fit.n, size=(min(block, resamples - start), fit.n))
        error = model_error(r_e[drawn], r_t[drawn], method=fit.method)
        b[start : start + block], v_delta[start : start + block] = error.b, error.v_delta
    # A small sample can draw one test n times.
    again = replace(fit.calibration, b=b, v_delta=np.maximum(v_delta, NO_SCATTER))
    return pd.DataFrame({name: getattr(again, name) for name in ("b", "v_delta", *FACTORS)})
