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


def test_a_safe_design_has_no_case_below_the_target(safe):
    beta = safe.table("pf_map").beta
    assert beta.min() > 3.81
    assert safe.headlines["beta_min"] == f"{beta.min():.2f}"
    assert safe.headlines["share_below"] == "0 %"
    assert float(safe.headlines["gamma_m_needed"]) <= 1
    (rough,) = safe.warnings
    assert "standard error" in rough


def test_each_open_reading_is_set_against_its_opposite(safe):
    readings = safe.table("readings").set_index("reading")
    assert {"Eq. 11 as it reads", "Hermite in place of normal"} <= set(readings.index)
    factor = readings.ratio_max["I_t of thin plates, k = 1.28"]
    assert safe.headlines["catalogue_ratio"] == f"{factor:.1f}"


def test_a_rerun_writes_the_commentarys_files(safe):
    tables = ["example", "first_yield", "uniform_chi", "uniform_beta_summary"]
    assert {f"tables/{name}.csv" for name in tables} < set(safe.files)
    assert "figures/uniform_beta.png" in safe.files


@pytest.fixture(scope="module")
def own_factor():
    finer = {"slenderness_step": 0.5, "delta_step": 0.25, "samples": 16384}
    return Rerun("kala", **QUICK | finer | {"factor_sets": [[1.35, 1.5, 1.15]]})


def test_the_papers_step_is_set_against_the_runs_own_factor(own_factor):
    advice, beta = own_factor.table("advice").set_index("rule"), own_factor.table("pf_map").beta
    own, step = advice.loc["γ_M = 1.15"], advice.loc["1.0 up to 1.5, then 1.1"]
    assert own.beta_min == pytest.approx(beta.min(), abs=1e-3)
    assert own.missed < step.missed
    assert own_factor.headlines["share_below"] == f"{100 * own.missed:.3g} %"


def test_the_required_factor_meets_the_target_and_a_hundredth_less_does_not(own_factor):
    model, table = Model(), own_factor.table("sufficient_gamma_m")
    assert table.slenderness_to.tolist() == [1.5, 4]
    assert own_factor.headlines["gamma_m_needed"] == f"{table.needed.max():.2f}"
    for row in table.itertuples():
        # The most slender beam of each range is its worst, under variable load alone.
        factors = [1.35, 1.5, row.needed - np.array([0, 0.01])]
        total = model.total_load(row.slenderness_to, 1.0, factors)
        sample = model.sampled(row.slenderness_to, samples=2**16, seed=7)
        enough, less = rc.integrate_loads(sample, model.unit_load(1.0), scale=total).pf
        assert enough < 7.2e-5 < less


@pytest.mark.parametrize(("end", "crosses"), [(3.25, False), (4, True)])
def test_curves_that_only_meet_have_no_crossing(end, crosses):
    finer = {"slenderness_max": end, "slenderness_step": 0.5, "samples": 65536}
    run = Rerun("kala", **QUICK | finer)
    last = run.table("pf_map").query("slenderness == @end").pf
    assert last.iloc[0] > last.iloc[-1]
    expected = pytest.approx(3.17 if crosses else np.nan, abs=0.05, nan_ok=True)
    assert run.table("readings").switch[0] == expected


def test_another_grade_shows_its_scaled_mean():
    run = Rerun("kala", **QUICK | {"yield_strength": 460})
    assert "581.9" in run.text  # 297.3 × 460 / 235
    assert any("582 MPa" in text for text in run.warnings)


IPE_400 = {"h": 400, "b": 180, "t1": 8.6, "t2": 13.5, "t3": 21}
OWN_GRADE = IMPERFECTIONS | {"fy": [690, 760, 30, 0, 3]}


@pytest.mark.filterwarnings("ignore::relcalc.ReliabilityWarning")
@pytest.mark.parametrize(
    ("given", "causes"),
    [
        ({}, []),
        ({"torsion": "catalogue", "buckling_curve": "c"}, []),
        ({"section": IPE_400}, ["takes curve b", "another section"]),
        ({"section": IPE_400, "buckling_curve": "b"}, ["another section"]),
        ({"yield_strength": 690, "imperfections": OWN_GRADE}, ["above 460 MPa"]),
        (
            {"section": {"h": 800, "b": 400, "t1": 8, "t2": 15, "t3": 1}},
            ["flange has c/t = 13.0", "web has c/t = 96.0", "another section", "torsion_factor"],
        ),
        (
            {"section": {"h": 100, "b": 300, "t1": 10, "t2": 20, "t3": 5}, "torsion": "catalogue"},
            ["does not buckle sideways", "another section"],
        ),
        ({"imperfections": IMPERFECTIONS | {"fy": [235, 280, 20, 1.1, 2]}}, ["Hermite"]),
    ],
)
def test_a_beam_outside_the_code_or_the_model_is_warned_of(given, causes):
    found = Rerun("kala", tables_only=True, **QUICK | given).warnings
    found = [text for text in found if "raise samples" not in text and "More samples" not in text]
    assert len(found) == len(causes)
    assert all(cause in text for cause, text in zip(causes, found, strict=True))


@pytest.mark.filterwarnings("ignore::relcalc.ReliabilityWarning")
def test_tables_only(safe):
    tables = ["table1", "table2", "table3", "table4", "map_summary", "pf_map", "required_factors"]
    assert_tables_only_agrees("kala", safe, tables, **SAFE)


def test_the_smallest_map_with_a_chart_beyond_it():
    smallest = {"slenderness_max": 0.1, "delta_step": 1, "calibration_slenderness": [0, 3]}
    run = Rerun("kala", **QUICK | smallest | {"factor_sets": [[0.7, 0.7, 0.7]]})
    assert run.headlines["share_below"] == "100 %"
    assert run.table("sufficient_gamma_m").slenderness_to.tolist() == [0.1]
    assert not any("side study" in text for text in run.warnings)
    required = run.table("required_factors")
    assert required.slenderness_0[0] == pytest.approx(1.171, abs=0.02)
    assert required.slenderness_3[0] == pytest.approx(1.489, abs=0.02)


def test_an_imperfection_without_scatter_has_no_shape():
    model = Model(imperfections=IMPERFECTIONS | {"b": [100, 101, 0, 0.5, 4]})
    assert isinstance(model.imperfection("b"), rc.Normal)


def test_the_explorers_table_gives_the_maps_of_other_factors():
    run = Rerun("kala")
    assert run.warnings == []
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
