"""Models that iterate, are not defined everywhere, or divide by a variable."""

from functools import partial

import numpy as np
import pytest
from scipy import integrate, special, stats

import relcalc as rc
from relcalc import calibration as cal

pytestmark = pytest.mark.filterwarnings("error")
STRUT = {
    "P": rc.Gumbel(mean=300, std=50),
    "Pe": rc.Lognormal(mean=1000, cov=0.06),
    "e": rc.Normal(mean=10, std=2.5),
}
SEARCHING = [
    rc.form,
    rc.sorm,
    partial(rc.importance_sampling, samples=500, seed=1, around="design_point"),
    partial(rc.subset_simulation, samples=500, seed=1),
]


def iterated(P, Pe, e):
    bow = e
    for _ in range(200):
        last, bow = bow, e + P / Pe * bow
        if np.max(abs(bow - last)) < 0.01:
            break
    return bow


def integrated(P, Pe, e):
    """The same bow, as the end of y' = -y ln(1 - P / Pe) from y = e."""
    rate, start = np.broadcast_arrays(-np.log(1 - np.minimum(P / Pe, 0.99)), e)
    path = integrate.solve_ivp(lambda _, y: rate.ravel() * y, (0, 1), start.ravel())
    return path.y[:, -1].reshape(start.shape)


@pytest.mark.parametrize("bow", [iterated, integrated])
@pytest.mark.parametrize("limit", [25, np.linspace(22, 30, 300)], ids=np.size)
@pytest.mark.parametrize("probe", [True, False])
def test_an_inner_tolerance_is_no_mixing_of_samples(bow, limit, probe):
    exact = rc.form(lambda P, Pe, e: limit * (1 - P / Pe) - e, STRUT).beta
    result = rc.form(lambda **x: limit - bow(**x), STRUT, probe=probe)
    assert result.beta == pytest.approx(exact, abs=0.005)


@pytest.mark.parametrize("bow", [iterated, integrated])
def test_nor_is_it_to_a_simulation_or_to_the_calibration(bow):
    run = partial(rc.monte_carlo, variables=STRUT, samples=5000, seed=1)
    exact = run(lambda P, Pe, e: 20 * (1 - P / Pe) - e).pf
    assert run(lambda **x: 20 - bow(**x)).pf == pytest.approx(exact, rel=0.02)
    means, stds = {"P": np.array([200.0, 400.0]), "Pe": 1000, "e": 10}, {"P": 20}
    slopes = 20 / (1000 - means["P"])
    assert cal.cov_terms(bow, means, stds)["P"] == pytest.approx(slopes, rel=0.02)
    assert cal.simulated_cov(bow, means, stds, seed=1) == pytest.approx(slopes, rel=0.03)


def test_slight_mixing_gets_a_warning():
    with pytest.warns(rc.ReliabilityWarning, match="not quite work element by element"):
        rc.form(lambda P, Pe, e: Pe - P - 2 * np.max([e]), STRUT, probe=False)


@pytest.mark.parametrize("solve", SEARCHING[:2])
@pytest.mark.parametrize("correlation", [None, {("Q", "n"): 0.3}])
@pytest.mark.parametrize(
    "flow", [rc.Gumbel(mean=100, cov=0.4), stats.norm(100, 40), rc.Normal(mean=[90, 99], std=30)]
)
def test_a_flow_is_never_made_negative(solve, flow, correlation):
    least = []

    def g(Q, n, bank):
        least.append(np.min(Q))
        return bank - (abs(Q) * n / 0.6) ** 0.6

    variables = {"Q": flow, "n": rc.Lognormal(mean=0.03, cov=0.1), "bank": stats.norm(5, 0.2)}
    assert np.all(solve(g, variables, correlation=correlation).beta > 2)
    assert np.min(least) > 0


def test_but_a_design_point_may_have_the_rare_sign():
    variables = {"N": rc.Normal(mean=100, std=30)}
    assert rc.form(lambda N: np.round(N + 20, 1) + 1e-3 * N, variables).beta == pytest.approx(
        4, abs=0.01
    )


@pytest.mark.parametrize("solve", SEARCHING)
def test_without_probes_a_model_is_evaluated_only_near_the_way_to_failure(standard, solve):
    seen = []

    def g(x, y):
        seen.append(np.max(abs(y)))
        return 3 - x

    result = solve(g, standard("x", "y"), probe=False)
    assert result.beta == pytest.approx(3, abs=4 * getattr(result, "beta_error", 1e-4))
    assert max(seen) < (2 if solve in (rc.form, rc.sorm) else 4.5)
    assert result.evaluations < solve(g, standard("x", "y")).evaluations


def test_without_probes_a_resistance_is_only_sampled():
    def resistance(R):
        seen.append(np.min(R))
        return R

    seen = []
    sample = rc.sample_resistance(resistance, {"R": stats.norm(7, 1.2)}, probe=False, seed=1)
    assert min(seen) > 0
    result = rc.integrate_loads(sample, rc.LoadEffect([stats.norm(2, 1.6)]))
    assert result.beta == pytest.approx(2.5, abs=0.01)


def test_probe_is_checked():
    with pytest.raises(rc.InputError, match="probe must be True or False"):
        rc.form(lambda e: 20 - e, {"e": STRUT["e"]}, probe="no")


@pytest.mark.parametrize("solve", [rc.form, rc.sorm])
def test_a_factor_of_safety_has_the_index_of_its_margin(solve):
    variables = {"R": rc.Normal(mean=300, std=700**0.5), "S": rc.Normal(mean=100, std=30)}
    assert solve(lambda R, S: R / S - 1, variables).beta == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize(("solve", "beta"), [(rc.form, 100 / 30), (rc.sorm, np.nan)])
def test_failure_that_begins_at_a_pole_is_called_one(solve, beta):
    variables = {"R": stats.norm(300, 20), "W": stats.norm(400, 24), "G": stats.norm(300, 18)}
    with pytest.warns(rc.ReliabilityWarning, match="pole"):
        result = solve(lambda R, W, G: R / (W - G) - 1, variables)
    assert result.beta == pytest.approx(beta, abs=1e-3, nan_ok=True)


def test_a_corner_is_not_called_a_step():
    bar, load = rc.Lognormal(mean=np.array([150, 160]), cov=0.15), rc.Gumbel(mean=100, cov=0.1)
    variables = {"a": rc.Lognormal(mean=150, cov=0.15), "b": rc.Lognormal(mean=160, cov=0.15)}
    s = np.linspace(90, 150, 2000)[:, None]
    nearest = np.linalg.norm(special.ndtri(np.hstack([bar.cdf(s), load.cdf(s)])), axis=1).min()
    with pytest.warns(rc.ReliabilityWarning, match="corner") as caught:
        result = rc.form(lambda a, b, S: np.maximum(a, b) - S, variables | {"S": load})
    assert result.beta == pytest.approx(nearest, abs=2e-3)
    assert "step" not in result.message
    assert caught[0].filename == __file__
