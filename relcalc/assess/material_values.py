"""Characteristic and design values of one property, from a table of tests (EN 1990 D.7)."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from relcalc.assess import diagnostics
from relcalc.assess.diagnostics import Concern
from relcalc.assess.working import Step, as_text, assess_rows, require_cov, resistance_index
from relcalc.calibration import property_values
from relcalc.errors import require
from relcalc.spreadsheets.columns import as_list, select_columns
from relcalc.spreadsheets.reader import DataFile
from relcalc.spreadsheets.rows import RowOptions
from relcalc.spreadsheets.selection import Selection

_SUMMARY = ("n", "mean", "sample_cov", "cov", "k_n", "k_d", "characteristic", "design", "gamma_m")
_FEWEST_TESTS = 3  # Table D1, V unknown


@dataclass(frozen=True, eq=False, repr=False)
class MaterialValues:
    """The result of `characteristic`, in the unit of the tests. Printing it shows the working.

    A value that the tests cannot support is None, and a warning says why.
    """

    description: str
    distribution: str
    n: int
    mean: float
    sample_cov: float | None
    """Coefficient of variation of the tests."""
    cov: float
    """The coefficient of variation that was used."""
    k_n: float
    k_d: float | None
    characteristic: float | None
    """The 5 % fractile."""
    design: float | None
    gamma_m: float | None
    """Characteristic over design value."""
    meets_specified: bool | None
    """Whether the characteristic value reaches `specified`, if that was given."""
    steps: tuple[Step, ...]
    warnings: tuple[Concern, ...]
    groups: Mapping[str, "MaterialValues"] = field(default_factory=dict)
    """The result of each group, if `by` was given."""
    dropped: tuple[Any, ...] = ()
    """The rows that were left out on request."""
    reading: Selection | None = None
    """Which header each name matched and what became of each row; see its `table()`."""

    def __repr__(self) -> str:
        table = self.summary().to_string(index=False, float_format="%.4g", na_rep="none")
        return as_text(self, self.description, table if self.groups else "")

    def summary(self) -> pd.DataFrame:
        """The main numbers: one row for all the tests, then one for each group."""
        keys = _SUMMARY if self.meets_specified is None else (*_SUMMARY, "meets_specified")
        table = pd.DataFrame(
            {"group": name} | {key: getattr(result, key) for key in keys}
            for name, result in [("(all)", self), *self.groups.items()]
        )
        return table.astype(dict.fromkeys(_SUMMARY[1:], float))

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `relcalc characteristic --json` prints it."""
        return {
            **{key: getattr(self, key) for key in ("distribution", *_SUMMARY, "meets_specified")},
            "dropped": len(self.dropped),
            **(self.reading.to_dict() if self.reading else {}),
            "warnings": [asdict(concern) for concern in self.warnings],
            "groups": [{"group": name} | group.to_dict() for name, group in self.groups.items()],
        }


def characteristic(
    tests: pd.DataFrame | DataFile,
    *,
    column: str,
    distribution: str = "lognormal",
    cov: float | None = None,
    specified: float | None = None,
    beta: float = 3.8,
    alpha_r: float = 0.8,
    by: str | None = None,
    drop_invalid: bool = False,
    where: str | None = None,
    fill_down: Sequence[str] = (),
    keep: Sequence[str] = (),
    rows: str = "",
) -> MaterialValues:
    """The characteristic and design values of a measured property, by EN 1990 D.7.

    Args:
        tests: One row per test.
        column: The column of results, such as yield strengths.
        distribution: "lognormal" or "normal".
        cov: The coefficient of variation, if it is known beforehand. Otherwise it comes from
            the tests and is not taken below 0.10.
        specified: A value, such as the grade's yield strength, that the characteristic value
            should reach.
        beta: Target reliability index.
        alpha_r: Sensitivity factor of the resistance.
        by: A column whose groups are also assessed, each on its own tests.
        drop_invalid, where, fill_down, keep, rows: As in `read_tests`; `rows` counts by the index.
    """
    target = resistance_index(beta, alpha_r)
    if cov is not None:
        require_cov(cov, "--cov")
    require(specified is None or 0 < specified < np.inf, "--specified must be a positive number.")
    options = RowOptions(rows, where, fill_down, keep, drop_invalid)
    selection = select_columns(tests, [column], as_list(by), options, result=column)

    def assess(rows: np.ndarray) -> MaterialValues:
        return _values(selection.numbers[column].iloc[rows], distribution, cov, specified, target)

    return assess_rows(selection, by, assess)


def _values(
    results: pd.Series, distribution: str, cov: float | None, specified: float | None, target: Step
) -> MaterialValues:
    require(len(results), "There are no tests.")
    require(results.between(1e-100, 1e100).all(), "A test result is absurdly large or small.")
    if cov is None:
        remedy = "or give --cov if the coefficient of variation is known beforehand."
        require(
            len(results) >= _FEWEST_TESTS,
            f"Too few tests: with V unknown, D.7 needs at least {_FEWEST_TESTS}, not "
            f"{len(results)}. Test more, {remedy}",
        )
        require(
            results.min() < results.max(),
            f"The tests have zero scatter: all are {results.iloc[0]:g}. Check that they are "
            f"separate measurements and no run-outs, {remedy}",
        )
    beta_r = target.value or 0
    found = property_values(results, distribution=distribution, known_cov=cov, beta_r=beta_r)
    normal = distribution == "normal"
    transformed = results if normal else np.log(results)
    form = "m (1 - {} V)" if normal else "exp(m_y - {} s_y), with s_y = sqrt(ln(1 + V^2))"
    gamma_m = found.characteristic / found.design if found.characteristic and found.design else None
    steps = [
        Step("n", found.n, "number of tests"),
        Step("m", found.mean, "mean"),
        *([] if normal else [Step("m_y", float(transformed.mean()), "mean of ln x")]),
        Step(
            "V_x",
            found.sample_cov,
            "scatter of the tests: " + ("s / m" if normal else "sqrt(exp(s^2) - 1), s for ln x"),
        ),
        Step("V", found.cov, "V_x, but at least 0.10" if cov is None else "known beforehand"),
        Step("k_n", found.k_n, f"5 % fractile factor; {found.k_n_source}"),
        Step("X_k", found.characteristic, f"characteristic value: {form.format('k_n')}"),
        target,
        Step("k_d", found.k_d, f"design fractile factor; {found.k_d_source or 'too few tests'}"),
        Step("X_d", found.design, f"design value: {form.format('k_d').split(', with')[0]}"),
        Step("gamma_m", gamma_m, "X_k / X_d"),
    ]
    meets = None if specified is None else (found.characteristic or 0) >= specified
    if specified is not None:
        verdict = "reaches" if meets else "does NOT reach"
        steps.append(Step("specified", float(specified), f"the characteristic value {verdict} it"))
    return MaterialValues(
        description=f"{results.name} to EN 1990:2002 Annex D.7, {distribution} distribution",
        distribution=distribution,
        **{key: getattr(found, key) for key in _SUMMARY[:-1]},
        gamma_m=gamma_m,
        meets_specified=meets,
        steps=tuple(steps),
        warnings=(
            *diagnostics.run_out_concerns(results),
            *diagnostics.tail_concerns(results, found.characteristic, found.design, beta_r),
            *(Concern("limit", note) for note in found.notes),
            *(diagnostics.known_cov_concerns(found.sample_cov, cov, found.n) if cov else []),
            *diagnostics.outlier_concerns(results, diagnostics.outliers(transformed), "value"),
            *diagnostics.fit_concerns(transformed, distribution),
        ),
    )
