import numpy as np
import pytest

import relcalc as rc

pytestmark = pytest.mark.filterwarnings("error")
NORMAL = {"R": rc.Normal(mean=7, std=0.6), "S": rc.Normal(mean=4, std=0.8)}


def test_example_1_of_caprani_and_khan():
    variables = {
        "R": rc.Lognormal(mean=1, std=0.15),
        "G": rc.Normal(mean=1, std=0.1),
        "Q1": rc.Gumbel(mean=1, std=0.2),
        "Q2": rc.Gumbel(mean=0.77, std=0.4),
        "z": 1,
    }

    def g(z, R, G, Q1, Q2):
        return z * R - (0.4 * G + 0.6 * Q1 + 0.3 * Q2)

    assert rc.solve_parameter(g, variables, "z", beta=4.3) == pytest.approx(3.0431, abs=2e-4)


@pytest.mark.parametrize(("start", "power"), [(1, 1), (0.1, -1), (1, 3), (20, 1), (100, -1)])
def test_correlated_lognormals_have_their_closed_form_from_any_start(start, power):
    cov, target = np.array([0.1, 0.3]), np.array([[-1], [3.8], [6]])
    variables = {"R": rc.Lognormal(mean=1, cov=cov), "S": rc.Lognormal(mean=1, cov=0.2), "z": start}
    r, s = np.log1p(cov**2), np.log1p(0.04)
    exact = np.exp(target * np.sqrt(r + s - 2 * np.log1p(0.3 * cov * 0.2)) + (r - s) / 2)
    z = rc.solve_parameter(
        lambda R, S, z: z**power * R - S, variables, "z", beta=target, correlation={("R", "S"): 0.3}
    )
    assert z**power == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("start", [0, 5, -20])
def test_a_value_of_either_sign(start):
    z = rc.solve_parameter(lambda R, S, z: R + z - S, NORMAL | {"z": start}, "z", beta=[1, 3, 5])
    assert z == pytest.approx([-2, 0, 2], abs=1e-4)


def test_a_start_at_which_another_way_to_fail_governs():
    variables = NORMAL | {"d": rc.Normal(mean=0.02, std=0.002), "z": 6}
    z = rc.solve_parameter(
        lambda R, S, d, z: np.minimum(R + z - S, 0.03 - d), variables, "z", beta=4.3
    )
    assert z == pytest.approx(1.3, abs=1e-4)


def test_a_target_out_of_reach_is_named():
    # β cannot pass 7 / 0.6, at which R itself is zero.
    with pytest.warns(rc.ReliabilityWarning, match=r"level off.*\[1\]"):
        z = rc.solve_parameter(lambda R, S, z: z * R - S, NORMAL | {"z": 2}, "z", beta=[3, 13])
    assert z == pytest.approx([1, np.nan], nan_ok=True, abs=1e-4)


def test_a_jump_past_the_target_is_no_solution():
    with pytest.warns(rc.ReliabilityWarning, match="jumps past"):
        z = rc.solve_parameter(lambda R, S, z: R + z // 1 - S, NORMAL | {"z": 0.5}, "z", beta=4.5)
    assert np.isnan(z)


@pytest.mark.parametrize(
    ("name", "beta", "cause"),
    [("R", 3, "is random"), ("zz", 3, "Did you mean 'z'"), ("z", np.nan, "finite")],
)
def test_bad_input_is_refused(name, beta, cause):
    with pytest.raises(rc.InputError, match=cause):
        rc.solve_parameter(lambda R, S, z: z * R - S, NORMAL | {"z": 1}, name, beta=beta)


def bar(fy, N, d):
    if np.any((abs(d) > 40) | (d * fy > 25_000)):
        raise LookupError("No such bar.")
    return fy * np.pi * d**2 / 4 - N


@pytest.mark.parametrize("start", [3, 32])
def test_a_problem_without_a_solution_leaves_the_others_and_no_size_is_negative(start):
    loads = np.array([[500, 9e5, 8e4], [2e5, 7e5, 2e4]])
    variables = {"fy": rc.Lognormal(mean=550, cov=0.06), "N": rc.Lognormal(mean=loads, cov=0.25)}
    a, b = np.log1p(0.06**2), np.log1p(0.25**2)
    exact = np.sqrt(4 / np.pi * loads / 550 * np.exp(4.3 * np.sqrt(a + b) + (a - b) / 2))
    with pytest.warns(rc.ReliabilityWarning, match="No value.*2 of 6"):
        d = rc.solve_parameter(bar, variables | {"d": start}, "d", beta=4.3)
    assert d == pytest.approx(np.where(exact < 40, exact, np.nan), rel=1e-4, nan_ok=True)


def test_a_function_that_takes_one_value_of_the_parameter_is_refused_for_several_targets():
    with pytest.raises(rc.InputError, match="element by element"):
        rc.solve_parameter(lambda R, S, z: max(z, 1) * R - S, NORMAL | {"z": 2}, "z", beta=[4, 5])
