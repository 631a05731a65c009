import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import relcalc as rc
from relcalc.reliability.variables.frozen import as_variable

BY_MOMENTS = [rc.Normal, rc.Lognormal, rc.Gumbel, rc.Weibull]
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(100)
WEIGHTS = WEIGHTS / WEIGHTS.sum()
EXAMPLES = [
    *(kind(mean=10, cov=0.3) for kind in BY_MOMENTS),
    rc.Uniform(lower=-1, upper=3),
    rc.Exponential(mean=2),
    rc.Hermite(mean=10, std=2, skewness=0.3, kurtosis=3.6),
]


@pytest.mark.parametrize("kind", BY_MOMENTS)
@given(mean=st.floats(1e-3, 1e6), cov=st.floats(1e-6, 2))
def test_moments_round_trip(kind, mean, cov):
    x = kind(mean=mean, cov=cov).from_standard(NODES)
    assert WEIGHTS @ x == pytest.approx(mean, rel=1e-7)
    assert np.sqrt(WEIGHTS @ (x - mean) ** 2) == pytest.approx(cov * mean, rel=1e-4)


@pytest.mark.parametrize("variable", EXAMPLES, ids=repr)
def test_fractiles_density_and_random_draws_agree(variable):
    p = np.array([1e-4, 0.05, 0.5, 0.99])
    x = variable.ppf(p)
    assert variable.cdf(x) == pytest.approx(p, rel=1e-4)
    assert integrate.quad(variable.pdf, x[1], x[3])[0] == pytest.approx(0.94, rel=1e-5)
    drawn = rc.monte_carlo(lambda X: X - x, {"X": variable}, samples=200_000, seed=1)
    assert (np.abs(drawn.pf - p) < 4 * np.sqrt(p * (1 - p) / 200_000)).all()


@pytest.mark.parametrize(
    ("kind", "peer"),
    [
        (rc.Normal, stats.norm(2, 3)),
        (rc.Lognormal, stats.lognorm(0.4, scale=2)),
        (rc.Gumbel, stats.gumbel_r(2, 3)),
        (rc.Weibull, stats.weibull_min([[0.7], [4]], scale=2)),
        (lambda mean, std: rc.Uniform(lower=-1, upper=3), stats.uniform(-1, 4)),
        (lambda mean, std: rc.Exponential(mean=mean), stats.expon(scale=2)),
    ],
)
def test_cdf_and_pdf_agree_with_scipy_in_the_tails_and_outside_the_support(kind, peer):
    variable = kind(mean=peer.mean(), std=peer.std())
    x = [-1e4, -12, -1, 0, 1e-9, 0.5, 3, 9, 60, 1e4, np.nan]
    with np.errstate(all="ignore"):
        cdf, pdf = peer.cdf(x), peer.pdf(x)
    np.testing.assert_allclose(variable.cdf(x), cdf, rtol=1e-9)
    np.testing.assert_allclose(variable.pdf(x), pdf, rtol=1e-9)
    assert (variable.cdf([-np.inf, np.inf]) == [0, 1]).all()
    assert (variable.pdf([-np.inf, np.inf]) == 0).all()


@pytest.mark.parametrize("kind", [rc.Gumbel, rc.Weibull])
@pytest.mark.parametrize("reach", [4, 15.9999, 37])
def test_many_values_from_the_table_equal_a_few_from_the_formula(kind, reach):
    variable = kind(mean=100, cov=0.1)
    u = np.random.default_rng(1).uniform(-reach, reach, (200, 100))
    u[0, :3] = -reach, 0, reach
    u[1, 0] = np.nan if reach > 16 else 1
    few = [variable.from_standard(row) for row in u]
    np.testing.assert_allclose(variable.from_standard(u), few, rtol=1e-14)
    singly = [variable.from_standard(value) for value in u[:2].ravel().tolist()]
    np.testing.assert_allclose(singly, np.ravel(few[:2]), rtol=1e-14)


def test_gumbel_is_that_of_maxima_and_exact_far_out():
    scale = 30 * np.sqrt(6) / np.pi
    peer = stats.gumbel_r(150 - np.euler_gamma * scale, scale)
    x = rc.Gumbel(mean=150, std=30).from_standard(np.array(10.0))
    assert x == pytest.approx(peer.isf(special.ndtr(-10)), rel=1e-12)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: rc.Normal(mean=-5, cov=0.1), "negative mean"),
        (lambda: rc.Gumbel(mean=5, std=-1), "cannot be negative"),
        (lambda: rc.Normal(mean=5), "either std or cov"),
        (lambda: rc.Normal(mean=5, std=1, cov=0.2), "not both"),
        (lambda: rc.Lognormal(mean=[1, 0], cov=0.1), "must be positive"),
        (lambda: rc.Weibull(mean=np.nan, cov=0.1), "finite"),
        (lambda: rc.Normal(mean="high", std=1), "a number"),
        (lambda: rc.Normal(mean=[1, 2], std=[1, 2, 3]), "broadcast"),
        (lambda: rc.Uniform(lower=2, upper=2), "above its lower"),
        (lambda: rc.Exponential(mean=0), "positive"),
        (lambda: rc.Hermite(mean=0, std=1, skewness=0, kurtosis=0), "normal: 3"),
        (lambda: rc.Normal(mean=0, std=1).ppf(5), "between 0 and 1"),
        (lambda: rc.Normal(mean=0, std=0).cdf(0), "without spread"),
    ],
)
def test_impossible_parameters_are_refused(make, cause):
    with pytest.raises(rc.InputError, match=cause):
        make()


def test_moments_cannot_be_given_by_position():
    with pytest.raises(TypeError):
        rc.Lognormal(300, 0.1)


@pytest.mark.parametrize("kind", BY_MOMENTS)
def test_zero_spread_is_a_constant(kind):
    assert kind(mean=3, cov=0).from_standard(np.array([-5.0, 5.0])) == pytest.approx(3)


def test_hermite_keeps_its_moments_where_the_series_is_positive():
    variable = rc.Hermite(mean=5, std=2, skewness=[0, 0.4], kurtosis=[3, 4.5])
    assert np.array(variable.moments()) == pytest.approx(
        np.array([[5, 5], [2, 2], [0, 0.4], [3, 4.5]]), abs=1e-8
    )
    assert np.isinf(variable.support()).all()
    assert variable.from_standard(np.array([-7.0, 0]))[0] == pytest.approx(5 - 14)


def test_hermite_is_cut_where_the_series_turns_negative():
    def density(z):
        return stats.norm.pdf(z) * (1 + 0.3 * (z**3 - 3 * z) / 6 - 0.5 * (z**4 - 6 * z**2 + 3) / 24)

    variable = rc.Hermite(mean=0, std=1, skewness=0.3, kurtosis=2.5)
    low, high = variable.support()
    assert density(np.array([low, high])) == pytest.approx(0, abs=1e-12)
    mass = integrate.quad(density, low, high)[0]
    mean = integrate.quad(lambda z: z * density(z), low, high)[0] / mass
    assert variable.moments().mean == pytest.approx(mean, abs=1e-6)
    for p in (1e-6, 0.4, 0.9999):
        assert integrate.quad(density, low, variable.ppf(p))[0] / mass == pytest.approx(p, rel=1e-4)


@pytest.mark.parametrize("parent", [rc.Normal, rc.Lognormal, rc.Gumbel, rc.Weibull])
def test_monte_carlo_follows_a_subclass(parent):
    class Shift:
        def from_standard(self, u):
            return 50 + super().from_standard(u)

    class Shifted(Shift, parent):
        pass

    limit = 50 + parent(mean=100, cov=0.2).ppf(0.9)
    variables = {"S": Shifted(mean=100, cov=0.2)}
    result = rc.monte_carlo(lambda S: limit - S, variables, samples=20_000, seed=1)
    assert result.pf == pytest.approx(0.1, rel=4 * result.cov)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("mu", [0.02, 0.15, [0.05, 0.4]])
def test_scipys_far_fractiles_are_confirmed_by_its_tails(mu):
    load, u = stats.invgauss(mu), np.linspace(-12, 12, 49)[:, None]
    x = as_variable(load, "S").from_standard(u)
    tail = np.where(u > 0, load.sf(x), load.cdf(x))
    assert special.ndtri(tail) == pytest.approx(-abs(u) + 0 * x, abs=0.02)
