import numpy as np
import pytest
from scipy import integrate, special, stats

import relcalc as rc

DEAD, LIVE = rc.Normal(mean=1, cov=0.1), rc.Gumbel(mean=0.6, cov=0.35)


def sample_of(variable, **options):
    return rc.sample_resistance(lambda R: R, {"R": variable}, **{"seed": 1, **options})


def test_normal_loads_of_any_relative_spread_add_exactly():
    spread = np.array([0, 1e-4, 0.1, 30])
    load = rc.LoadEffect([DEAD, rc.Normal(mean=0, std=spread), 2.0, stats.norm(1, 0.05)])
    z = np.array([-3, 0, 2, 5, 8])[:, None]
    x = 4 + z * np.sqrt(0.1**2 + spread**2 + 0.05**2)
    assert load.exceedance(x) / special.ndtr(-z) == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("x", [1.5, 3, 5, 7.2])
def test_dead_and_live_load_agree_with_adaptive_quadrature(x):
    scale = 0.21 * np.sqrt(6) / np.pi
    live = stats.gumbel_r(0.6 - np.euler_gamma * scale, scale)
    exact = integrate.quad(lambda d: stats.norm.pdf(d, 1, 0.1) * live.sf(x - d), 0, 2, epsabs=0)[0]
    assert rc.LoadEffect([DEAD, LIVE]).exceedance(x) / exact == pytest.approx(1, rel=1e-3)


def test_bounded_loads():
    load = rc.LoadEffect([rc.Uniform(lower=0, upper=1)] * 2)
    assert load.exceedance([-1, 0.5, 1.9, 2.1]) == pytest.approx([1, 0.875, 0.005, 0], rel=1e-3)


def test_the_model_error_divides_the_load():
    load = rc.LoadEffect([rc.Lognormal(mean=1, cov=0.3)], rc.Lognormal(mean=1.2, cov=0.15))
    s, m = np.log1p(0.3**2), np.log1p(0.15**2)
    z = np.array([-2, 1, 4, 8])
    x = np.exp(-s / 2 + m / 2 + z * np.sqrt(s + m)) / 1.2
    assert load.exceedance(x) / special.ndtr(-z) == pytest.approx(1, rel=1e-3)


def test_a_load_of_either_sign_with_a_model_error():
    load = rc.LoadEffect([rc.Normal(mean=0.5, std=1)], rc.Normal(mean=1, std=0.15))
    x = np.array([-3, -1, 0, 1, 6])
    exact = special.ndtr((0.5 - x) / np.hypot(1, 0.15 * x))
    assert load.exceedance(x) / exact == pytest.approx(1, rel=1e-3)


def test_sample_load_and_scale_broadcast_to_the_closed_form():
    mean, std, scale = np.array([5.0, 8.0]), np.array([[0.7], [1.0]]), np.array([0.9, 1, 1.1])
    sample = sample_of(rc.Normal(mean=mean, std=0.8), widen={"R": 1.8})
    load = rc.LoadEffect([rc.Normal(mean=2, std=std)])
    result = rc.integrate_loads(sample[:, None, None], load, scale=scale)
    exact = (mean[:, None, None] - 2 * scale) / np.hypot(0.8, std * scale)
    assert result.beta_error.max() < 0.003
    assert (np.abs(result.beta - exact) < 4 * result.beta_error + 1e-4).all()
    assert result.evaluations.shape == (2, 2, 3)


@pytest.mark.parametrize("cov", [0.05, 1.0])
def test_condensing_a_large_sample_keeps_the_answer(cov):
    sample = sample_of(rc.Lognormal(mean=1, cov=cov), samples=2**19, widen={"R": 2})
    assert sample.values.size == 16 * 256
    r, s = np.log1p(cov**2), np.log1p(0.1**2)
    scale = np.exp(s / 2 - r / 2 - 4 * np.sqrt(r + s))
    load = rc.LoadEffect([rc.Lognormal(mean=1, cov=0.1)])
    result = rc.integrate_loads(sample, load, scale=scale)
    assert result.pf == pytest.approx(special.ndtr(-4), rel=1e-3)


def test_a_constant_load_and_a_resistance_that_can_be_negative():
    sample = sample_of(rc.Normal(mean=2, std=1))
    result = rc.integrate_loads(sample, rc.LoadEffect([0.5]))
    assert result.pf == pytest.approx(special.ndtr(-1.5), rel=4 * result.cov)
    assert rc.allowable_scale(sample, rc.LoadEffect([0.5]), pf=0.5) == pytest.approx(4, rel=0.01)


def test_a_second_way_to_fail_is_counted():
    variables = {"a": rc.Normal(mean=4, std=0.3), "b": rc.Normal(mean=6, std=1.0)}
    sample = rc.sample_resistance(lambda a, b: np.minimum(a, b), variables, widen={"b": 2}, seed=1)
    result = rc.integrate_loads(sample, rc.LoadEffect([DEAD, LIVE]))
    peer = rc.importance_sampling(
        lambda a, b, D, L: np.minimum(a, b) - D - L, {**variables, "D": DEAD, "L": LIVE}, seed=1
    )
    assert result.pf == pytest.approx(peer.pf, rel=4 * np.hypot(peer.cov, result.cov))


def test_allowable_scale_inverts_the_integration():
    sample = sample_of(rc.Lognormal(mean=[1e-6, 3, 1e9], cov=0.1))
    load = rc.LoadEffect([DEAD, rc.Gumbel(mean=[0, 0.6, 9], cov=0.35)])
    targets = np.array([[0.5], [7.2e-5], [1e-12]])
    scale = rc.allowable_scale(sample, load, pf=targets)
    assert rc.integrate_loads(sample, load, scale=scale).pf / targets == pytest.approx(1, rel=1e-6)


def test_what_cannot_be_reached_is_said():
    with pytest.warns(rc.ReliabilityWarning, match="No positive scale"):
        scale = rc.allowable_scale(sample_of(DEAD), rc.LoadEffect([-1.0]), pf=1e-3)
    assert np.isnan(scale)
    with pytest.warns(rc.ReliabilityWarning, match=r"pf is zero.*\[1\]"):
        result = rc.integrate_loads(
            sample_of(DEAD, widen={}), rc.LoadEffect([DEAD]), scale=[1, 0.01]
        )
    assert result.beta[1] == np.inf


def test_a_sample_that_misses_the_governing_tail_is_called_rough():
    load = rc.LoadEffect([rc.Normal(mean=0.4, std=0.03)])
    with pytest.warns(rc.ReliabilityWarning, match="widen"):
        rc.integrate_loads(sample_of(DEAD, widen={}), load)
    result = rc.integrate_loads(sample_of(DEAD, widen={"R": 3}), load)
    assert result.beta == pytest.approx(0.6 / np.hypot(0.1, 0.03), abs=0.01)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sample_of(DEAD, samples=1000), "power of two, such as 1,024"),
        (lambda: sample_of(DEAD, replicates=1), "replicates"),
        (lambda: sample_of(DEAD, widen={"r": 1.5}), "Unknown random variable"),
        (lambda: sample_of(DEAD, widen={"R": 0.5}), "below 1"),
        (lambda: sample_of(rc.Normal(mean=np.ones(20_000), std=1)), "split the batch"),
        (lambda: rc.sample_resistance(lambda R: R * np.inf, {"R": DEAD}), "finite"),
        (lambda: rc.LoadEffect(DEAD), "list"),
        (lambda: rc.LoadEffect([DEAD], rc.Normal(mean=1, std=0.5)), "must be positive"),
        (lambda: rc.LoadEffect([np.ones(20_000)]), "10,000 curves"),
        (lambda: rc.integrate_loads(sample_of(DEAD), DEAD), "LoadEffect"),
        (lambda: rc.integrate_loads(sample_of(DEAD), rc.LoadEffect([DEAD]), scale=0), "positive"),
        (lambda: rc.allowable_scale(sample_of(DEAD), rc.LoadEffect([DEAD]), pf=3.8), "pf must"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(rc.InputError, match=cause):
        call()


@pytest.mark.parametrize("widen", [None, {"R": 1.5}])
def test_evaluations_count_the_wide_sample_too(widen):
    sizes = []
    variables = {"R": rc.Normal(mean=7, std=0.6)}
    sample = rc.sample_resistance(
        lambda R: sizes.append(R.size) or R, variables, widen=widen, seed=1
    )
    result = rc.integrate_loads(sample, rc.LoadEffect([rc.Normal(mean=4, std=0.8)]))
    assert result.evaluations == pytest.approx(sum(sizes), abs=100)  # the probes are not counted


def test_a_problems_sample_is_the_same_whether_or_not_its_replicates_share_a_call():
    def sample(means):
        strength = {"R": rc.Lognormal(mean=means, cov=0.2)}
        return rc.sample_resistance(lambda R: R, strength, samples=8192, widen={"R": 2}, seed=1)

    alone, among_many = sample(5.0), sample(np.linspace(5, 6, 300))[0]
    np.testing.assert_allclose(among_many.values, alone.values, rtol=1e-12)
    np.testing.assert_allclose(among_many.weights, alone.weights, rtol=1e-12)
