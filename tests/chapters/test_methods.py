import pytest

from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

pytestmark = pytest.mark.slow

QUICK = {"samples": 5000, "repeats": 10}
# The far tail of the resistance governs, which neither crude nor unwidened samples reach.
REVERSED = QUICK | {
    "resistance_mean": 720,
    "resistance_cov": 0.3,
    "load_cov": 0.1,
    "correlations": [-0.6],
    "target_beta": 3,
}
CHANGES = {
    "resistance_mean": 320,
    "resistance_cov": 0.12,
    "load_mean": 140,
    "load_cov": 0.25,
    "correlations": [0.5],
    "target_beta": 4.3,
    "samples": 6000,
    "repeats": 11,
    "seed": 2,
}


@pytest.fixture(scope="module")
def rerun():
    return Rerun("methods", **REVERSED)


def test_the_best_method_follows_the_run(rerun):
    assert rerun.headlines["best"] == "Importance sampling"


def test_runs_that_miss_the_tail_are_warned_of(rerun):
    warned = rerun.table("error_and_cost").set_index("method").warned
    assert set(warned.index[warned > 0]) >= {"Crude Monte Carlo", "Load integration"}
    for method in warned.index[warned > 0]:
        assert any(text.startswith(method) for text in rerun.warnings)


def test_a_tie_with_too_much_area_is_reduced_to_its_target(rerun):
    assert 0 < float(rerun.headlines["area"]) < 1
    assert rerun.table("design").beta.tolist() == pytest.approx([3, 3], abs=0.06)


def test_an_ordinary_rerun_has_no_warning():
    assert Rerun("methods", tables_only=True, **QUICK, resistance_mean=260).warnings == []


def test_tables_only(rerun):
    assert_tables_only_agrees("methods", rerun, ["error_and_cost", "known_answers"], **REVERSED)


def test_every_parameter_matters():
    assert_every_parameter_matters("methods", QUICK, CHANGES)
