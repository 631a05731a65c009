"""Bijlaard's chapter, off its defaults."""

import numpy as np
import pytest
from scipy import special

from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

pytestmark = pytest.mark.slow

QUICK = {"samples": 1000, "series_size": 5}
# Properties that hardly scatter: the sum's expansion does no harm, and Eq. 11-a is not needed.
REVERSED = {
    "samples": 2000,
    "beta": 5.2,
    "bolt_covs": {"d": 0.001, "t": 0.001, "fu": 0.001},
    "power_covs": {"fu": 0.001},
    "series_size": 100,
    "code": "AISC",
    "unmeasured": ["fc"],
    "subsets_by": "series",
}
CHANGES = {
    "beta": 4.3,
    "alpha_r": 0.7,
    "beta_relief": 0.2,
    "bolt_covs": {"t": 0.1},
    "bolt_bias": 1.1,
    "power_covs": {"t": 0.1},
    "nominal_fractiles": {"fc": 1.0},
    "code": "AISC",
    "data": "printed",
    "column_covs": {"fc": 0.1},
    "unmeasured": ["fc"],
    "subsets_by": "fy",
    "subset_count": 4,
    "series_size": 6,
    "samples": 1001,
    "seed": 1,
}


@pytest.fixture(scope="module")
def rerun():
    return Rerun("bijlaard", **REVERSED)


def test_with_steady_properties_the_added_scatter_is_not_needed(rerun):
    series = rerun.table("unmeasured")
    assert (series.pf < special.ndtr(-0.8 * 5.2)).all()
    assert rerun.headlines["sum_effect"] == "0.0 %"


def test_the_bolts_factor_is_eq_18_for_the_new_target(rerun):
    gamma_m = np.exp((0.8 * 5.2 - 1.64) * np.sqrt(np.log1p(0.08**2 + 3e-6)))
    assert rerun.table("bolts").set_index("quantity").unrounded["γ_M"] == pytest.approx(gamma_m)
    assert rerun.headlines["bolts_gamma_m"] == f"{gamma_m:.3f}"


def test_one_factor_covers_the_columns_where_the_most_scattered_needs_less():
    run = Rerun("bijlaard", nominal_fractiles={"fc": 2.33}, beta_relief=0, samples=5000)
    steps = run.table("steps").set_index("name").value
    assert steps["γ_M*"] == pytest.approx(1.11, abs=0.005)
    needed = run.table("columns").gamma_m_star
    assert needed.max() == pytest.approx(1.17, abs=0.005)
    assert run.warnings == []
    assert run.headlines["gamma_m_star_range"] == f"{needed.min():.3f} to {needed.max():.3f}"
    assert 0 <= float(run.headlines["gamma_m_star"]) - needed.max() < 0.01


def test_faulty_data_and_a_doubtful_simulation_are_warned_of():
    covs = {"t": 0.3, "fu": 0.3, "delta": 0.001}
    run = Rerun(
        "bijlaard", data="printed", beta=6, alpha_r=1, bolt_covs=covs, series_size=3, samples=1000
    )
    misprint, simulation = run.warnings
    assert "printed" in misprint
    assert "samples" in simulation


def test_printed_values_are_written_but_not_shown(rerun):
    assert rerun.table("table2").k_d_printed[0] == 9.52
    assert rerun.table("power").printed.iloc[-1] == 0.789
    assert not {"9.52", "0.789"} & set(rerun.text.split())


def test_tables_only(rerun):
    tables = ["targets", "steps", "bolts", "table1", "table2", "power", "subsets", "columns"]
    assert_tables_only_agrees("bijlaard", rerun, tables, **REVERSED)


def test_every_parameter_matters():
    assert_every_parameter_matters("bijlaard", QUICK, CHANGES)
