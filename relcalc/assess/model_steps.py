"""The working of a calibration in words, in the order of Bijlaard's steps and of Annex D.8."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from relcalc.assess.resistance import Predictions
from relcalc.assess.working import Step
from relcalc.calibration import Calibration, ModelError
from relcalc.spreadsheets.names import tidy

SOURCES = {
    "en1990": "Calibration to EN 1990:2002 Annex D.8",
    "bijlaard": "Calibration to Bijlaard, Sedlacek and Stark (1988)",
    "kang": "Calibration to Kang, Hicks, Uy and Fussell (2018)",
}


def describe(
    error: ModelError,
    predictions: Predictions,
    chosen: np.ndarray,
    model: Calibration,
    per_specimen: Calibration,
    target: Step,
) -> tuple[Step, ...]:
    """Every step from the tests to the factors; `chosen` are the specimens that gave V_rt."""
    of_b, of_v_delta = "mean of r_e / r_t", "its standard deviation"
    if model.method == "en1990":
        of_b = "sum(r_e r_t) / sum(r_t^2)"
        of_v_delta = f"sqrt(exp(s^2) - 1), with s = {error.s_log:.4f} for ln delta"
    spread = _spread(per_specimen.gamma_m_star, "; specimen by specimen it runs from {}")
    return (
        Step("n", error.n, "number of tests"),
        _step("rho", error.rho, "correlation of measured r_e and predicted r_t; 0.9 is sufficient"),
        _step("b", error.b, f"mean value correction: {of_b}"),
        _step("V_delta", error.v_delta, f"scatter of delta = r_e / (b r_t): {of_v_delta}"),
        *_variable_steps(predictions, chosen),
        _step("V_r", model.v_r, "all the scatter: sqrt(V_delta^2 + V_rt^2)"),
        _step("Q", model.sigma, "standard deviation of ln r: sqrt(ln(1 + V_r^2))"),
        target,
        _step("k_n", model.k_s, f"5 % fractile factor for n tests; {model.k_s_source}"),
        _step("k_d", model.k_d, f"design fractile factor for n tests; {model.k_d_source}"),
        *_fractile_steps(model),
        _step("r_n / r_t", model.nominal_ratio, _nominal_meaning(model, predictions)),
        _step("gamma_M", model.gamma_m, "r_k / r_d: divides the characteristic resistance"),
        _step("gamma_M*", model.gamma_m_star, f"r_n / r_d: divides the nominal resistance{spread}"),
        _step("phi", model.phi, "r_d / r_n: multiplies the nominal resistance"),
    )


def root_mean_square(values: Any) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def _step(symbol: str, value: Any, meaning: str) -> Step:
    return Step(symbol, float(value), meaning)


def _variable_steps(predictions: Predictions, chosen: np.ndarray) -> Iterator[Step]:
    for name, terms in predictions.terms.items():
        share = root_mean_square(terms.to_numpy()[chosen])
        yield Step(f"V_rt,{name}", share, f"from {name}, with V = {predictions.cov[name]:g}")
    each = predictions.table
    v_rt = np.hypot(each.v_known.to_numpy(), each.v_finite.to_numpy())
    meaning = "scatter from the basic variables"
    meaning += ": root sum of squares" if predictions.cov else ", as given"
    if spread := _spread(v_rt, "; it runs from {}"):
        largest = f"the largest, in row {tidy(each.index[chosen[0]])}"
        meaning += f"{spread}, and this is {'the root mean square' if chosen.size > 1 else largest}"
    if fixed := [name for name in predictions.variables if name not in predictions.cov]:
        meaning += f"; no scatter is given for {', '.join(fixed)}"
    yield Step("V_rt", root_mean_square(v_rt[chosen]), meaning)


def _fractile_steps(model: Calibration) -> Iterator[Step]:
    share = "(V_{} / V_r)^2" if model.method == "kang" else "(Q_{} / Q)^2"
    of_error, of_known, of_material = model.weights
    yield _step("w_delta", of_error, f"weight of the model error: {share.format('delta')}")
    yield _step("w_rt", of_known, f"weight of the well-known variables: {share.format('rt')}")
    factor = "w_delta {0} + w_rt {1}"
    if np.isfinite(model.material_tests):
        factor += " + w_m {0},m"
        k_d, tests = model.k_d_material, f"{model.material_tests:g} material tests"
        yield _step("w_m", of_material, f"weight of the variables known from {tests}")
        yield _step("k_d,m", k_d, f"design fractile factor for {tests} (Kang Eq. 17)")
    form = f"b exp(-({factor}) Q - Q^2/2)"
    yield _step("r_k / r_t", model.characteristic, f"characteristic: {form.format('k_n', 1.64)}")
    yield _step("r_d / r_t", model.design, f"design: {form.format('k_d', 'alpha_R beta')}")


def _nominal_meaning(model: Calibration, predictions: Predictions) -> str:
    if predictions.fractiles:
        fractiles = ", ".join(f"{name} at k = {k:g}" for name, k in predictions.fractiles.items())
        return f"nominal: the formula with lognormal fractiles, {fractiles}"
    if model.nominal_ratio == 1:
        return "nominal: no fractile is given, so the nominal values are the means"
    return "nominal: as given"


def _spread(values: Any, template: str) -> str:
    low, high = f"{np.min(values):.3f}", f"{np.max(values):.3f}"
    return "" if np.ptp(values) < 1e-3 else template.format(f"{low} to {high}")
