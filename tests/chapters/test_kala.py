import numpy as np
import pytest

import relcalc as rc
from relcalc.papers.kala.model import IMPERFECTIONS, Model
from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

pytestmark = pytest.mark.slow

QUICK = {
    "factor_sets": [[1.35, 1.5, 1]],
    "slenderness_step": 2,
    "delta_step": 0.5,
    "calibration_slenderness": [2],
    "samples": 4096,
    "crude_points": [[2, 1]],
    "crude_runs": 20_000,
}
READINGS = {"torsion": "catalogue", "alpha_power": 4, "hermite": False}
# Load factors so high that every beam meets the target.
SAFE = QUICK | READINGS | {"factor_sets": [[1.65, 2, 1]], "slenderness_step": 0.5, "samples": 16384}
CHANGES = {
    "section": {"h": 300, "b": 150, "t1": 7.1, "t2": 10.7, "t3": 15},
    "yield_strength": 355,
    "youngs_modulus": 200000,
    "poisson_ratio": 0.25,
    "buckling_curve": "c",
    "imperfections": IMPERFECTIONS | {"fy": [235, 280, 16.8, 0, 3]},
    "span_over_bow": 1000,
    "permanent_load": {"mean": 1.05, "std": 0.1},
    "variable_load": {"mean": 0.6, "std": 0.25},
    "factor_sets": [[1.2, 1.6, 1]],
    "target_pf": 1e-3,
    "slenderness_max": 3,
    "slenderness_step": 1,
    "delta_step": 1,
    "calibration_slenderness": [1],
    "reference_delta": 0.2,
    **READINGS,
    "torsion_factor": 1.0,
    "samples": 8192,
    "crude_points": [[4, 1]],
    "crude_runs": 40_000,
    "seed": 2,
}


@pytest.fixture(scope="module")
def safe():
    return Rerun("kala", **SAFE)


def test_a_safe_design_is_not_called_unsafe(safe):
    beta = safe.table("pf_map").beta
    assert beta.min() > 3.81
    assert "The whole map meets the target β of 3.80." in safe.text
    assert f"β is {beta.min():.2f} to {beta.max():.2f}" in safe.text
    assert "is not needed here" in safe.text
    assert "Some of its values are rough" in safe.text
    for remark in [
        "misses",
        "does not reach the target",
        "falls short",
        "uneven",
        "a tie",
        "span agrees",
    ]:
        assert remark not in safe.text


def test_each_open_reading_is_set_against_its_opposite(safe):
    readings = safe.table("readings").set_index("reading")
    assert {"Eq. 11 as it reads", "Hermite in place of normal"} <= set(readings.index)
    factor = readings.ratio_max["I_t of thin plates, k = 1.28"]
    assert f"is up to about {factor:.1f} times higher" in safe.text
    assert "With thin plates for the constant" in safe.text
    assert "Our default constant" not in safe.text
    assert "This run has no Hermite variable." in safe.text


@pytest.mark.filterwarnings("ignore::relcalc.ReliabilityWarning")
def test_the_open_code_is_the_importable_model(safe):
    points, model = safe.table("pf_map"), Model(**READINGS)
    slenderness, delta = points.slenderness.unique()[:, None], points.delta.unique()
    total = model.total_load(slenderness, delta, SAFE["factor_sets"][0])
    sample = model.sampled(slenderness, samples=SAFE["samples"])
    result = rc.integrate_loads(sample, model.unit_load(delta), scale=total)
    assert points.beta.to_numpy() == pytest.approx(result.beta.ravel(), abs=1e-6)


@pytest.mark.filterwarnings("ignore::relcalc.ReliabilityWarning")
def test_tables_only(safe):
    tables = ["table1", "table2", "table3", "table4", "map_summary", "pf_map", "required_factors"]
    assert_tables_only_agrees("kala", safe, tables, **SAFE)


def test_the_smallest_map_with_a_chart_beyond_it():
    smallest = {"slenderness_max": 0.1, "delta_step": 1, "calibration_slenderness": [0, 3]}
    run = Rerun("kala", **QUICK | smallest | {"factor_sets": [[0.7, 0.7, 0.7]]})
    assert "The whole map misses the target" in run.text
    assert "does not act on this map" in run.text
    required = run.table("required_factors")
    assert required.slenderness_0[0] == pytest.approx(1.171, abs=0.02)
    assert required.slenderness_3[0] == pytest.approx(1.489, abs=0.02)


def test_an_imperfection_without_scatter_has_no_shape():
    model = Model(imperfections=IMPERFECTIONS | {"b": [100, 101, 0, 0.5, 4]})
    assert isinstance(model.imperfection("b"), rc.Normal)


def test_the_explorers_table_gives_the_maps_of_other_factors():
    run = Rerun("kala")
    table, maps = run.table("explorer"), run.table("pf_map")
    assert len(run.files["tables/explorer.csv"]) < 400_000
    levels, rows = table.filter(like="beta_").to_numpy(), np.arange(len(table))
    for (g, q, m), direct in maps.groupby(["gamma_g", "gamma_q", "gamma_m"]):
        gamma = m * (g * (1 - table.delta) + q * table.delta)
        x = 10 * np.log(gamma / table.gamma_low) / np.log(table.gamma_high / table.gamma_low)
        nearest = x.round().clip(1, 9).astype(int)
        (a, b, c), t = (levels[rows, nearest + i] for i in (-1, 0, 1)), (x - nearest).to_numpy()
        beta = b + t * (c - a) / 2 + t**2 * (c - 2 * b + a) / 2
        assert beta == pytest.approx(direct.beta.to_numpy(), abs=0.005)


@pytest.mark.filterwarnings("ignore::relcalc.ReliabilityWarning")
def test_every_parameter_matters():
    assert_every_parameter_matters("kala", QUICK, CHANGES)
