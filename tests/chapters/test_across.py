"""The chapter across the papers, off its default path."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import relcalc as rc
from relcalc.book import catalogue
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


def test_the_headlines_follow_reversed_results(reversed_run):
    headlines, path = reversed_run.headlines, reversed_run.table("lu_to_thai_steps")
    start, end = path.beta_mean.iloc[[0, -1]]
    assert start > end
    assert (headlines["start"], headlines["end"]) == (f"{start:.2f}", f"{end:.2f}")
    assert headlines["lu_correlated"].startswith("+0.00 to +0.")
    assert float(headlines["miss_after"]) < reversed_run.table("partial_factors").miss[0]
    assert reversed_run.warnings == []


def test_the_values_quoted_from_lu_and_thai_are_their_ledgers():
    lu, thai = (
        pd.read_csv(catalogue.ledger_path(name), index_col="id").published
        for name in ("lu", "thai")
    )
    assert round(float(lu["beta_min_ec4"]), 1) == 2.6
    assert float(thai["t9_RC_EC4_within_mean"]) == 4.0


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


def test_the_factors_are_the_best_rounded_up_and_beta_is_solved_with_them(reversed_run):
    ratio, weight = np.array(REVERSED["weighted_load_ratios"]).T
    fitted = reversed_run.table("partial_factors").set_index("factors").loc["fitted"]

    def miss(load_factors):
        factors = pd.Series([1.1, 1.5, *load_factors], index=fitted.index[:4])
        squares = (eurocode_betas(ratio[:, None], factors) - 2.5) ** 2
        return np.sqrt(np.average(squares.mean(1), weights=weight))

    best = minimize(miss, [1.35, 1.5], method="Nelder-Mead").x
    assert fitted.iloc[:4].tolist() == pytest.approx([1.1, 1.5, *np.ceil(100 * best) / 100])
    assert miss(fitted[["gamma_G", "gamma_Q"]]) == pytest.approx(fitted.miss, abs=1e-4)


def test_the_harmful_sign_of_two_loads_is_positive(reversed_run):
    lus = reversed_run.table("partial_factors").iloc[0]
    ratios = np.array([0, 0.25, 0.5, 1, 2, 3, 4, 5])[:, None]
    change = eurocode_betas(ratios, lus, {("dead", "live"): 0.5}) - eurocode_betas(ratios, lus)
    moves = reversed_run.table("correlation_effects").set_index(["study", "correlation"])
    harmed = moves.loc["Lu, Eurocode 4", "all, with harmful signs"]
    assert harmed.change_min == pytest.approx(change.min(), abs=1e-4)
    assert harmed.change_min < -0.1


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (
            {"weighted_load_ratios": [[1, 1]], "free_factors": ["gamma_G", "gamma_Q"]},
            "gamma_G, gamma_Q is not determined",
        ),
        ({"weighted_load_ratios": [[0.01, 1]], "target_beta": 6}, "stops at a bound"),
        ({"yield_strengths": [690]}, "yield_strengths goes outside"),
        (
            {"lu_correlations": {"M fc": 0.6, "fc fy": 0.6, "fy dead": 0.6, "dead M": -0.6}},
            "harmful",
        ),
        (
            {
                "weighted_load_ratios": [[0, 0], [5, 1]],
                "target_beta": 6,
                "free_factors": ["gamma_G"],
            },
            "negative concrete",
        ),
    ],
)
def test_doubtful_results_are_warned_of(given, cause):
    found = Rerun("across", tables_only=True, **QUICK | given).warnings
    assert any(cause in text for text in found)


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
