"""A partial factor for a resistance model, from a table of tests."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from relcalc.assess import diagnostics, resistance
from relcalc.assess.diagnostics import Concern
from relcalc.assess.fit import NO_SCATTER, PREDICTION, Fit
from relcalc.assess.model_steps import SOURCES, describe, root_mean_square
from relcalc.assess.resistance import Predictions
from relcalc.assess.working import Step, assess_rows, resistance_index
from relcalc.calibration import Calibration, model_error
from relcalc.errors import require, suggest
from relcalc.spreadsheets.columns import as_list, select_columns
from relcalc.spreadsheets.formula import Formula
from relcalc.spreadsheets.names import tidy
from relcalc.spreadsheets.reader import DataFile
from relcalc.spreadsheets.rows import RowOptions

_FEWEST_TESTS = {"en1990": 4, "bijlaard": 3, "kang": 3}
_SUFFICIENT_CORRELATION = 0.9  # Bijlaard step 3


@dataclass(frozen=True, eq=False, repr=False)
class ModelFactor(Fit):
    """The result of `calibrate`. Printing it shows the working and the warnings."""

    def write_report(self, path: str | Path, *, resamples: int = 2000, seed: int = 1) -> None:
        """Write one self-contained HTML page: working, warnings, plots and bootstrap intervals."""
        from relcalc.assess.report import write_report  # only a report pays for matplotlib

        write_report(self, Path(path), resamples, seed)


def calibrate(
    tests: pd.DataFrame | DataFile,
    *,
    measured: str,
    model: str | None = None,
    cov: Mapping[str, float] | None = None,
    nominal: Mapping[str, float] | None = None,
    predicted: str | None = None,
    cov_rt: float | None = None,
    nominal_ratio: float | None = None,
    material_tests: Mapping[str, int] | int | None = None,
    method: str = "en1990",
    beta: float = 3.8,
    alpha_r: float = 0.8,
    v_rt_from: str = "largest",
    by: str | None = None,
    signed: Sequence[str] = (),
    drop_invalid: bool = False,
    where: str | None = None,
    fill_down: Sequence[str] = (),
    keep: Sequence[str] = (),
    rows: str = "",
) -> ModelFactor:
    """Calibrate γ_M and φ for a resistance model against tests.

    Give either `model` with `cov`, or `predicted` with `cov_rt`. The prediction must be in the
    unit of the measured resistance.

    Args:
        tests: One row per test.
        measured: The column of measured resistances.
        model: A formula on the columns, such as "2.5 * d * t * fu". It may name values,
            as in "a = d * t; 2.5 * a * fu", and quote any header in backticks.
        cov: Coefficients of variation of the formula's variables in practice, by name.
        nominal: For variables whose nominal value is a lognormal fractile, its factor: 1.64 for
            the 5 % fractile. For the others the nominal value is the mean.
        predicted: A column of predicted resistances.
        cov_rt: V_rt that goes with `predicted`.
        nominal_ratio: Nominal over mean prediction, for `predicted`; by default 1.
        material_tests: How many tests a variable's statistics rest on, by name (Kang Eq. 17);
            the smallest number serves for all that are named. One number covers all of V_rt.
        method: "en1990" (Annex D.8), "bijlaard" or "kang".
        beta: Target reliability index.
        alpha_r: Sensitivity factor of the resistance.
        v_rt_from: Where V_rt differs between specimens, take the "largest" (Bijlaard section 6)
            or the root "mean" square.
        by: A column whose groups are also calibrated, each on its own tests.
        signed: Variables that may be zero or negative.
        drop_invalid, where, fill_down, keep, rows: As in `read_tests`; `rows` counts by the index.
    """
    require(method in SOURCES, f"Unknown method '{method}'. {suggest(method, SOURCES)}")
    require(v_rt_from in ("largest", "mean"), "V_rt is taken from 'largest' or 'mean'.")
    target = resistance_index(beta, alpha_r)
    names = used_columns(measured, model, predicted)
    if model is None:
        require(not cov, "--cov goes with --model. With --predicted, give --cov-rt.")
        require(not nominal, "--nominal goes with --model. With --predicted, use --nominal-ratio.")
        require(v_rt_from == "largest", "--v-rt-from goes with --model.")
        require(cov_rt is not None, "--predicted needs --cov-rt, the scatter of the variables.")
        require(
            not isinstance(material_tests, Mapping),
            "With --predicted, --material-tests takes a plain number.",
        )
    else:
        require(cov_rt is None, "--cov-rt goes with --predicted. With --model, give --cov.")
        require(nominal_ratio is None, "--nominal-ratio goes with --predicted; use --nominal.")
        require(cov, "--model needs --cov NAME=V for each variable that scatters in practice.")
    for name in as_list(signed):
        require(name not in (measured, predicted), "A resistance cannot be --signed.")

    formula = None if model is None else Formula(model)
    options = RowOptions(rows, where, fill_down, keep, drop_invalid)
    numbers = names[:1] if formula else names
    selection = select_columns(
        tests, numbers, as_list(by), options, model=formula, signed=signed, result=measured
    )
    description = f"Measured: {measured}. Predicted: {' '.join((model or names[1]).split())}."
    description += f" Only where {' '.join(where.split())}." if where else ""

    def assess(positions: np.ndarray) -> ModelFactor:
        rows = selection.numbers.iloc[positions]
        require(
            len(rows) >= _FEWEST_TESTS[method],
            f"Too few tests: {method} needs at least {_FEWEST_TESTS[method]}, not {len(rows)}.",
        )
        if formula is not None:
            texts = selection.texts.iloc[positions]
            predictions = resistance.from_formula(
                formula, rows[formula.names], texts, cov or {}, nominal or {}, material_tests
            )
        else:
            assert cov_rt is not None and not isinstance(material_tests, Mapping)
            ratio = 1.0 if nominal_ratio is None else nominal_ratio
            predictions = resistance.from_column(rows[predicted], cov_rt, ratio, material_tests)
        return _factor(rows[measured], predictions, method, target, v_rt_from, description)

    values = selection.numbers
    r_e = values[measured].to_numpy()
    r_t = formula.evaluate(values, selection.texts) if formula else values[predicted]
    r_t = np.where(np.isfinite(r_t) & (r_t > 0), r_t, np.nan)
    each = {"measured": r_e, "prediction": r_t, "ratio": r_e / r_t}
    fit = assess_rows(replace(selection, results=each), by, assess)
    unit = selection.units[measured]
    return replace(fit, notes=selection.notes, source=selection.source, unit=unit)


def used_columns(measured: str, model: str | None, predicted: str | None) -> list[str]:
    """The numeric columns that a calibration reads, the measured one first."""
    require((model is None) != (predicted is None), "Give either --model or --predicted.")
    inputs = [str(predicted)] if model is None else Formula(model).names
    require(measured not in inputs, f"The prediction cannot use the measured column, {measured}.")
    return [measured, *inputs]


def _factor(
    r_e: pd.Series,
    predictions: Predictions,
    method: str,
    target: Step,
    v_rt_from: str,
    description: str,
) -> ModelFactor:
    each = predictions.table
    require(
        all(side.between(1e-100, 1e100).all() for side in (r_e, each.r_t)),
        "A measured or predicted resistance is absurdly large or small.",
    )
    with np.errstate(over="ignore"):
        error = model_error(r_e, each.r_t, method=method)
    require(
        error.v_delta > NO_SCATTER,
        "The tests have zero scatter: every measured value is the same multiple of its "
        "prediction. Check that the measured column holds test results.",
    )
    ratio = r_e / each.r_t
    slip = diagnostics.slip(ratio, 5)
    require(
        error.s_log < 3, slip or "Measured and predicted values are unrelated, by powers of ten."
    )
    beta_r = target.value or 0
    per_specimen = Calibration(
        method=method,
        b=float(error.b),
        v_delta=float(error.v_delta),
        n=error.n,
        v_rt=each.v_known.to_numpy(),
        v_rt_finite=each.v_finite.to_numpy(),
        material_tests=predictions.material_tests,
        nominal_ratio=each.nominal_ratio.to_numpy(),
        beta_r=beta_r,
    )
    v_rt = np.hypot(each.v_known, each.v_finite).to_numpy()
    # Rounding lets the nominal ratio decide between specimens of equal V_rt.
    largest = np.lexsort((each.nominal_ratio, v_rt.round(7)))[-1:]
    chosen = largest if v_rt_from == "largest" else np.arange(error.n)
    calibration = replace(
        per_specimen,
        v_rt=root_mean_square(each.v_known.iloc[chosen]),
        v_rt_finite=root_mean_square(each.v_finite.iloc[chosen]),
        nominal_ratio=float(each.nominal_ratio.iloc[chosen].mean()),
    )
    require(
        calibration.design > 1e-12 * error.b,
        f"With {error.n} tests and V_delta = {error.v_delta:.3f}, the design value is zero for "
        f"all purposes. {slip or 'More tests are needed.'}",
    )

    odd = diagnostics.outliers(pd.Series(np.log(error.delta)))
    fit = ModelFactor(
        method=method,
        description=description,
        n=error.n,
        rho=float(error.rho),
        b=float(error.b),
        v_delta=float(error.v_delta),
        v_rt=root_mean_square(v_rt[chosen]),
        gamma_m=float(calibration.gamma_m),
        gamma_m_star=float(calibration.gamma_m_star),
        phi=float(calibration.phi),
        calibration=calibration,
        specimens=pd.DataFrame({"r_e": r_e, "r_t": each.r_t, "delta": error.delta, "outlier": odd}),
        steps=describe(error, predictions, chosen, calibration, per_specimen, target),
        warnings=(),
        variables=predictions.variables,
        trends=diagnostics.trends(ratio, {PREDICTION: each.r_t, **predictions.variables}),
    )
    return replace(fit, warnings=tuple(_concerns(fit, per_specimen, v_rt_from, beta_r)))


def _concerns(fit: Fit, each: Calibration, v_rt_from: str, beta_r: float) -> Iterator[Concern]:
    """The warnings about a fit, in the order shown; `each` calibrates specimen by specimen."""
    tests, used = fit.specimens, fit.calibration
    ratio = tests.r_e / tests.r_t
    if fit.n < diagnostics.FEWEST_TO_JUDGE:  # so that silence is not taken for a pass
        yield Concern(
            "few", f"{fit.n} tests are too few to check for a trend or for the lognormal fit."
        )

    # A wrong unit moves every test, and so the median; one slipped row moves only b.
    if not 1 / 3 < ratio.median() < 3:
        yield Concern(
            "units",
            f"The tests are {ratio.median():.4g} times the prediction. Check that both have the "
            "same unit: mm and MPa give N, not kN. gamma_M* and phi carry this ratio.",
        )
    elif (slip := diagnostics.slip(ratio, 5)) and abs(fit.b / ratio.median() - 1) > 0.2:
        yield Concern(
            "weighting",
            f"b = {fit.b:.4g} is far from the median of measured/predicted, {ratio.median():.4g}. "
            f"One row can carry a least-squares b or a mean ratio. {slip}",
        )
    elif abs(fit.b / ratio.mean() - 1) > 0.05:
        yield Concern(
            "weighting",
            f"The least-squares b, {fit.b:.3f}, follows the largest specimens and differs from "
            f"the mean ratio, {ratio.mean():.3f}. Compare --method bijlaard, which weighs tests "
            "equally.",
        )
    yield from diagnostics.run_out_concerns(tests.r_e)
    yield from diagnostics.tail_concerns(ratio, used.characteristic, used.design, beta_r)

    # The largest V_rt need not give the largest factor when nominal values are fractiles.
    if v_rt_from == "largest" and each.gamma_m_star.max() > 1.01 * fit.gamma_m_star:
        yield Concern(
            "proportions",
            f"The proportions in row {tidy(tests.index[each.gamma_m_star.argmax()])} need "
            f"gamma_M* = {each.gamma_m_star.max():.3f}, more than the {fit.gamma_m_star:.3f} that "
            "goes with the largest V_rt.",
        )
    if np.isnan(fit.rho):
        yield Concern(
            "correlation",
            "The correlation is undefined: all measured or all predicted values are equal.",
        )
    elif fit.rho < _SUFFICIENT_CORRELATION:
        yield Concern(
            "correlation",
            f"The correlation is poor: rho = {fit.rho:.3f}, below the {_SUFFICIENT_CORRELATION} "
            "that Bijlaard asks for. The model misses something, or the tests span a narrow range.",
        )
    if ways := " and ".join(
        f"{'rises' if r > 0 else 'falls'} with {name} (rank correlation {r:.2f})"
        for name, r in fit.trends.items()
    ):
        yield Concern(
            "trend",
            f"The error has a trend: measured/predicted {ways}. One factor is then too low at one "
            "end of the range; improve the model or split the tests.",
        )
    yield from diagnostics.outlier_concerns(ratio, tests.outlier.to_numpy(), "measured/predicted")
    yield from diagnostics.fit_concerns(np.log(tests.delta), "lognormal")
