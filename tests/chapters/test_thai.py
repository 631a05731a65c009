"""The Thai chapter off its default path."""

import re

import pytest

from relcalc.papers.thai import model as thai_model
from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

pytestmark = pytest.mark.slow

QUICK = {
    "codes": ["EC4"],
    "column_types": ["RB"],
    "yield_strengths": [300],
    "concrete_strengths": [40],
    "circular_slenderness": [0.1],
    "rectangular_slenderness": [1.75],
    "member_slenderness": [1],
    "crude_samples": 200_000,
}
# High-strength steel is made unreliable, and the beam-columns' rule very conservative.
REVERSED = QUICK | {
    "column_types": ["RC", "RB"],
    "yield_strengths": [300, 700],
    "member_slenderness": [0.3, 0.5],
    "statistics": {"fy_from_460": [0.8, 0.1]},
    "model_errors": {"EC4": {"RB": [2, 0, 0, 0.15]}},
    "beam_column_methods": {"EC4": "bow"},
    "target_betas": {"EC4": 1},
    "simulated_extremes": "all",
}
AISC, CIRCULAR = {"codes": ["AISC"]}, {"column_types": ["CC"]}
CHANGES = {
    "codes": ["ASNZS"],
    "column_types": ["CB"],
    "yield_strengths": [400],
    "concrete_strengths": [60],
    "circular_slenderness": (CIRCULAR, [0.05]),
    "rectangular_slenderness": [3],
    "member_slenderness": [0.5],
    "load_ratio": 2,
    "eccentricity_ratio": 0.5,
    "load_factors": {"EC4": [1.2, 1.6]},
    "resistance_factors": {"EC4": [0.9, 0.6]},
    "model_errors": {"EC4": {"RB": [1.2, 0, 0, 0.2]}},
    "statistics": {"fc": [1.2, 0.1]},
    "aisc_method": (AISC, 2),
    "aisc_column_class": (
        AISC | {"column_types": ["RC"], "rectangular_slenderness": [3]},
        "nominal",
    ),
    "beam_column_methods": {"EC4": "bow"},
    "moment_factors": {"EC4": 0.8},
    "factored_stiffness": ({"beam_column_methods": {"EC4": "bow"}}, True),
    "ec4_wall_limits": "standard",
    "wall_limit_strength": "mean",
    "target_betas": {"EC4": 3},
    "standard_error": 0.05,
    "crude_samples": 300_000,
    "simulated_extremes": "all",
    "seed": 2,
}


@pytest.fixture(scope="module")
def reversed_run():
    return Rerun("thai", **REVERSED)


def test_a_rerun_that_reverses_the_conclusions_says_so(reversed_run):
    text, mean = reversed_run.text, reversed_run.table("table9")["mean"].to_numpy()
    assert "costs reliability, 0.1 or more of the mean β, in 2 of 2 comparisons" in text
    assert f"the mean β falls by up to {(mean[::2] - mean[1::2]).max():.2f}" in text
    assert "Concentric columns are no safer than beam-columns." in text
    assert "Every configuration meets its target." in text
    assert "its resistance does not fall" in text
    for untrue in [
        "little or no reliability",
        "Most of Table 9",
        "Unlike the paper",
        "stay unexplained",
        "isolated spots",
        "The lowest two",
        "The steps between",
        "peaks below",
        "Warning",
    ]:
        assert untrue not in text
    assert reversed_run.table("misses").empty


def test_tables_only_writes_the_same_tables(reversed_run):
    tables = [*(f"table{number}" for number in (1, 4, 6, 7, 8, 9)), "betas", "sweeps", "overall"]
    assert_tables_only_agrees("thai", reversed_run, tables, **REVERSED)


def test_the_column_that_is_written_out_is_the_modules(reversed_run):
    inputs = thai_model.Inputs(codes=["ASNZS"], column_types=["RC"])
    stub = thai_model.grid(inputs, "RC")[:1].assign(**thai_model.typical("RC"))
    beta = thai_model.reliability(inputs, "RC", "ASNZS", stub).beta[0]
    for method, tolerance in [("load integration", 0.01), ("evaluations,", 0.04)]:
        stated = re.search(rf"{method} gives β = (\d\.\d+)", reversed_run.text)[1]
        assert float(stated) == pytest.approx(beta, abs=tolerance)


def test_one_configuration_alone_is_compared_with_nothing():
    run = Rerun("thai", **QUICK)
    assert "No code and column type has configurations on both sides of its limits." in run.text
    assert "Every configuration misses its target." in run.text
    assert "over 1 configuration." in run.text
    assert not re.search(r"\b(nan|inf)\b|Concentric columns are", run.text)

    # The factors that it proposes do bring that configuration to its target.
    factors = run.table("restoring_factors").loc[0, ["phi_steel", "phi_concrete"]].tolist()
    restored = thai_model.Inputs.among(QUICK | {"resistance_factors": {"EC4": factors}})
    assert thai_model.whole_grid(restored).beta[0] == pytest.approx(3.8, abs=0.005)


def test_every_parameter_matters():
    assert_every_parameter_matters("thai", QUICK, CHANGES)
