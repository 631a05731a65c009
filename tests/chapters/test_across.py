"""The chapter across the papers says only what is true of the run that shows it."""

import numpy as np
import pytest

import relcalc as rc
from relcalc.papers.lu.specimens import squash_load
from relcalc.runs.run import Checker
from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

pytestmark = pytest.mark.slow

QUICK = {
    "yield_strengths": [300],
    "concrete_strengths": [50],
    "lu_correlations": {"dead live": 0.2},
    "kala_correlations": {"G Q": 0.2},
    "weighted_load_ratios": [[0.5, 3], [2, 1]],
    "free_factors": ["gamma_Q"],
}
# Lu's side starts the safer, the loads offset each other, and the target is below Lu's β.
REVERSED = QUICK | {
    "first_load_ratio": 0.25,
    "lu_correlations": {"dead live": -0.5},
    "kala_correlations": {"G Q": -0.5},
    "target_beta": 2.5,
    "free_factors": ["gamma_G", "gamma_Q"],
    "weighted_load_ratios": [[0.25, 1], [1, 3], [4, 1]],
}


@pytest.fixture(scope="module")
def reversed_run():
    return Rerun("across", **REVERSED)


def test_reversed_conclusions_are_worded_as_they_came_out(reversed_run):
    text, path = reversed_run.text, reversed_run.table("lu_to_thai_steps")
    start, end = path.beta_mean.iloc[[0, -1]]
    assert start > end
    assert f"{start:.2f} under Lu's assumptions, at a load ratio of 0.25, and {end:.2f}" in text
    assert "Thai's model error lowers it most" in text
    assert "correlations move Lu's β by +0.00 to +0." in text
    assert "Fitted partial factors miss β = 2.5" in text
    for false in ["still below Thai's mean", "second combination", "do not determine", "a bound"]:
        assert false not in text


def test_tables_only_writes_every_table(reversed_run):
    tables = ["lu_to_thai_steps", "correlation_effects", "fractile_factor_values"]
    tables += ["partial_factors", "partial_factor_betas"]
    assert_tables_only_agrees("across", reversed_run, tables, **REVERSED)


def eurocode_betas(ratio, factors, correlation=None):
    """Lu's model for the strengths in QUICK, set up apart from the chapter."""
    t, b = np.array([10, 10, 20, 20]), np.array([400, 600, 400, 600])
    design = squash_load(b, t, 300 / factors.gamma_a, 50 / factors.gamma_c)
    nominal = design / (factors.gamma_G + factors.gamma_Q * ratio)
    variables = {
        "M": rc.Lognormal(mean=1.028, std=0.077),
        "fy": rc.Lognormal(mean=324, cov=0.05),
        "fc": rc.Normal(mean=54, cov=0.15),
        "dead": rc.Normal(mean=1.05 * nominal, cov=0.1),
        "live": rc.Gumbel(mean=ratio * nominal, cov=0.25),
        "t": t,
        "b": b,
    }

    def margin(M, fy, fc, dead, live, t, b):
        return M * squash_load(b, t, fy, fc) - dead - live

    return rc.form(margin, variables, correlation=correlation).beta


def test_no_neighbouring_factors_come_nearer_the_target(reversed_run):
    ratio, weight = np.array(REVERSED["weighted_load_ratios"]).T
    fitted = reversed_run.table("partial_factors").set_index("factors").loc["fitted"]

    def miss(factors):
        squares = (eurocode_betas(ratio[:, None], factors) - 2.5) ** 2
        return np.sqrt(np.average(squares.mean(1), weights=weight))

    assert (fitted.gamma_a, fitted.gamma_c) == (1.1, 1.5)
    assert miss(fitted) == pytest.approx(fitted.miss, abs=1e-4)
    for step in 0.01 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [1, -1], [-1, 1]]):
        moved = fitted.copy()
        moved[["gamma_G", "gamma_Q"]] += step
        assert miss(moved) > fitted.miss


def test_the_harmful_sign_of_two_loads_is_positive(reversed_run):
    lus = reversed_run.table("partial_factors").iloc[0]
    ratios = np.array([0, 0.25, 0.5, 1, 2, 3, 4, 5])[:, None]
    change = eurocode_betas(ratios, lus, {("dead", "live"): 0.5}) - eurocode_betas(ratios, lus)
    moves = reversed_run.table("correlation_effects").set_index(["study", "correlation"])
    harmed = moves.loc["Lu, Eurocode 4", "all, with harmful signs"]
    assert harmed.change_min == pytest.approx(change.min(), abs=1e-4)
    assert harmed.change_min < -0.1


def test_factors_that_the_cases_cannot_determine_are_called_so():
    one_ratio = {"weighted_load_ratios": [[1, 1]], "free_factors": ["gamma_G", "gamma_Q"]}
    assert "do not determine the factors" in Rerun("across", **QUICK | one_ratio).text


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"lu_correlations": {"dead lvie": 0.2}}, "'dead lvie' must be two of these"),
        ({"kala_correlations": {"G G": 0.2}}, "'G G' must be two of these"),
        ({"lu_correlations": {"fc fy": 0.2, "fy fc": 0.3}}, "a pair twice"),
        ({"lu_correlations": {}}, "at least one pair"),
        ({"weighted_load_ratios": [[1, 0]]}, "above zero"),
        ({"weighted_load_ratios": [[1, 1], [1, 2]]}, "each once"),
        ({"free_factors": ["gamma_a", "gamma_c", "gamma_G", "gamma_Q"]}, "Leave one factor out"),
    ],
)
def test_bad_parameters_are_refused_by_name(given, message):
    with pytest.raises(rc.InputError, match=message):
        Checker("across").check(given)


def test_every_parameter_matters():
    changes = {
        "yield_strengths": [400],
        "concrete_strengths": [30],
        "first_load_ratio": 2,
        "lu_correlations": {"fc fy": 0.5},
        "kala_correlations": {"t1 t2": 0.5},
        "target_beta": 3.3,
        "weighted_load_ratios": [[0.5, 1], [2, 3]],
        "free_factors": ["gamma_c"],
        "v_rt": 0.1,
        "seed": 2,
    }
    assert_every_parameter_matters("across", QUICK, changes)
