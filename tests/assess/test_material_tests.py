import doctest
import json
import math

import pandas as pd
import pytest
from scipy import stats

from relcalc.assess import material_tests
from relcalc.assess.material_tests import tests_needed
from relcalc.cli import main
from relcalc.errors import InputError

GIVEN = {"b": 1.2, "v_delta": 0.06, "v_rt": 0.05}
CERTIFICATES = pd.DataFrame({"fy": [371.5, 402.0, 388.0, 365.0, 420.0, 349.0]})


def by_hand(n, v_fy, nominal_ratio=None, member_tests=None):
    """Eqs 7 and 12-18, written out."""

    def k(tests):
        return stats.t.isf(stats.norm.sf(3.04), tests - 1) * math.sqrt(1 + 1 / tests)

    k_d = k(member_tests) if member_tests else 3.04
    variance = 0.06**2 + 0.05**2 + v_fy**2
    weighted = (k_d * 0.06**2 + 3.04 * 0.05**2 + k(n) * v_fy**2) / variance
    sigma, sigma_fy = math.sqrt(math.log(1 + variance)), math.sqrt(math.log(1 + v_fy**2))
    nominal = nominal_ratio or math.exp(-1.64 * sigma_fy - sigma_fy**2 / 2)
    return 1.2 * math.exp(-weighted * sigma - sigma**2 / 2) / nominal


def run(capsys, *arguments):
    status = main(["tests-needed", *map(str, arguments)])
    return status, *capsys.readouterr()


@pytest.mark.parametrize("member_tests", [None, 30])
def test_the_least_number_is_that_of_the_equations(member_tests):
    answer = tests_needed(**GIVEN, v_fy=0.07, in_hand=5, member_tests=member_tests)
    factors = {n: by_hand(n, 0.07, member_tests=member_tests) for n in range(2, 40)}
    assert answer.tests_needed == min(n for n, phi in factors.items() if phi >= 0.9)
    assert answer.phi_supported == pytest.approx(factors[5])
    assert answer.enough is False


def test_a_table_gives_the_scatter_the_count_and_the_mean():
    answer = tests_needed(CERTIFICATES, column="fy", nominal_strength=300, **GIVEN)
    mean, v_fy = CERTIFICATES.fy.mean(), stats.variation(CERTIFICATES.fy, ddof=1)
    assert (answer.tests_in_hand, answer.v_fy) == (6, pytest.approx(v_fy))
    assert answer.phi_supported == pytest.approx(by_hand(6, v_fy, 300 / mean))
    assert answer.enough is True


def test_without_the_grade_it_says_for_what_strength_the_answer_holds():
    answer = tests_needed(CERTIFICATES, column="fy", **GIVEN)
    limit = answer.nominal_ratio * answer.mean_strength
    assert f"up to {limit:.4g}" in str(answer).replace("\n         ", " ")
    same = tests_needed(CERTIFICATES, column="fy", nominal_strength=limit, **GIVEN)
    assert same.phi_supported == pytest.approx(answer.phi_supported)


def test_no_number_is_an_answer():
    answer = tests_needed(member="rectangular_stub", v_fy=0.1, in_hand=1000, filled="plain")
    assert answer.tests_needed is None and answer.phi_supported < answer.phi_unlimited < 0.9
    assert "No number of tests is enough" in str(answer)


def test_a_factor_from_real_tests_comes_with_its_interval():
    given = {"member": "rectangular_long", "v_fy": 0.1}
    interval = tests_needed(**given, filled="all_tests").warnings[1]
    assert interval.code == "interval"
    assert "0.65 to 0.95" in interval.message and "it is 0.88" in interval.message
    own = tests_needed(**given, b=1.1, v_delta=0.1)
    assert "interval" not in [concern.code for concern in own.warnings]


@pytest.mark.parametrize(
    ("member", "factors"),
    [
        ("rectangular_stub", [0.96, 0.80, 0.80]),
        ("rectangular_long", [0.99, 0.89, 0.78]),
        ("circular_stub", [1.48, 1.42, 1.42]),
        ("circular_long", [0.985, 0.98, 0.93]),
    ],
)
def test_the_form_factor_comes_with_its_caveats_and_the_factor_without_it(capsys, member, factors):
    arguments = ["--member", member, "--v-fy", 0.1]
    answers = [
        json.loads(run(capsys, *arguments, "--json", *more)[1])
        for more in ([], ["--filled", "plain"], ["--filled", "all_tests"])
    ]
    assert [answer["phi_unlimited"] for answer in answers] == pytest.approx(factors, abs=0.005)
    default, plain, _ = answers
    assert default["phi_unlimited_plain"] == plain["phi_unlimited"]
    assert "form_factor" not in [concern["code"] for concern in plain["warnings"]]
    for text in (default["warnings"][0]["message"], " ".join(run(capsys, *arguments)[1].split())):
        caveats = ("No source says", "results in view", "only for a design that itself uses")
        assert all(part in text for part in (*caveats, f"{plain['phi_unlimited']:.3f}"))


def test_a_users_own_statistics_get_no_form_factor_unasked():
    given = {"member": "rectangular_long", "v_fy": 0.1, "b": 1.1, "v_delta": 0.1}
    assert tests_needed(**given).filled == "all_tests"
    assert "uses the form factor" in tests_needed(**given, filled="form_factor").verdict


def test_composite_beams_have_a_reading_of_their_own_until_one_is_given(capsys):
    def needed(v_fy, phi, **options):
        return tests_needed(member="composite_beam", v_fy=v_fy, phi=phi, **options).tests_needed

    # Section 4.4.2 and 5 print 8 and 10, to which the statistics are fitted, and no number for 0.9.
    assert [needed(0.12, 0.84), needed(0.1, 0.86), needed(0.1, 0.9)] == [8, 10, None]
    assert needed(0.1, 0.86, rule="student") == 7
    for flags, rule in (([], "tolerance"), (["--rule", "student"], "student")):
        out = run(capsys, "--member", "composite_beam", "--v-fy", 0.1, "--json", *flags)[1]
        assert json.loads(out)["rule"] == rule


def test_a_back_figured_type_says_so_until_it_is_given_statistics():
    answer = tests_needed(member="Not-Compact", v_fy=0.1, standard="AS/NZS")
    assert answer.tests_needed == 20  # the printed count that it was back-figured from
    assert "back-figured" in str(answer) and answer.warnings
    own = tests_needed(member="not_compact", v_fy=0.1, b=1.2, v_delta=0.05)
    assert (own.b, own.origin, own.warnings) == (pytest.approx(1.2), "given", ())


@pytest.mark.parametrize(
    ("member", "flags", "b", "v_delta"),
    [
        ("compact", [], 1.256, 0.066),
        ("compact", ["--perturbation", "derivative"], 1.256, 0.073),
        ("compact", ["--plates", "common", "--perturbation", "derivative"], 1.557, 0.152),
        ("hollow", [], 1.043, 0.071),
        ("hollow", ["--plates", "common", "--perturbation", "derivative"], 0.936, 0.041),
    ],
)
def test_each_reading_of_v_rt_has_its_own_statistics(capsys, member, flags, b, v_delta):
    answer = json.loads(run(capsys, "--member", member, "--v-fy", 0.1, "--json", *flags)[1])
    assert (answer["b"], answer["v_delta"]) == pytest.approx((b, v_delta), abs=5e-4)
    assert answer["origin"] == "back-figured"


def test_the_working_names_the_reading_that_lowers_a_beams_scatter():
    given = {"member": "compact", "b": 1.2, "v_delta": 0.05, "v_fy": 0.1}
    independent, common = tests_needed(**given), tests_needed(**given, plates="common")
    assert independent.v_rt_finite < common.v_rt_finite == pytest.approx(0.1)
    assert "independent flange and web" in str(independent) and "one yield" in str(common)


def test_back_figured_statistics_never_pass_a_batch():
    answer = tests_needed(member="composite_beam", v_fy=0.1, in_hand=100, phi=0.8)
    assert answer.phi_supported > 0.8 and answer.enough is None
    assert answer.verdict.startswith("Illustration only") and "enough" not in answer.verdict
    assert [concern.code for concern in answer.warnings] == ["back_figured", "unlike_paper"]
    assert tests_needed(member="composite_beam", v_fy=0.1, in_hand=100, b=1.4, v_delta=0.1).enough


def test_a_mean_factor_that_is_enough_says_how_many_columns_fall_short():
    answer = tests_needed(member="circular_long", v_fy=0.1, in_hand=1000, filled="all_tests")
    assert answer.enough and "50 % of the columns" in answer.warnings[0].message


def test_a_favourable_nominal_strength_is_not_assumed_in_silence():
    given = {"member": "compact", "b": 1.2, "v_delta": 0.05, "v_fy": 0.04}
    assert "1.18 times the nominal" in tests_needed(**given).warnings[0].message
    assert tests_needed(**given, nominal="fractile").warnings == ()


@pytest.mark.parametrize(
    ("change", "raises_phi"),
    [
        ({"standard": "EN"}, True),
        ({"phi_concrete": 0.7}, False),
        ({"beta": 4.3}, False),
        ({"alpha_r": 0.7}, True),
        ({"rule": "tolerance"}, True),
        ({"nominal": "fractile"}, False),
    ],
)
def test_each_option_moves_the_factor_the_right_way(change, raises_phi):
    base = {"member": "circular_long", "v_fy": 0.07, "in_hand": 4}
    step = tests_needed(**base, **change).phi_supported - tests_needed(**base).phi_supported
    assert step > 1e-3 if raises_phi else step < -1e-3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"v_fy": 0.07}, "Give a --member"),
        (GIVEN, "Give V_fy"),
        ({**GIVEN, "v_fy": 7}, "0.07"),
        ({**GIVEN, "v_fy": math.nan}, "--v-fy"),
        ({**GIVEN, "v_fy": 0.07, "phi": 0}, "--phi"),
        ({**GIVEN, "v_fy": 0.07, "in_hand": 1}, "one test shows no scatter"),
        ({**GIVEN, "v_fy": 0.07, "standard": "EN"}, "needs --member"),
        ({**GIVEN, "v_fy": 0.07, "plates": "common"}, "--plates needs --member"),
        ({"member": "circular_long", "v_fy": 0.07, "plates": "comon"}, "Did you mean 'common'"),
        ({"member": "hollow", "v_fy": 0.07, "perturbation": ""}, "Unknown perturbation"),
        ({**GIVEN, "v_fy": 0.07, "member": "hollow"}, "its own V_rt"),
        ({**GIVEN, "v_fy": 0.07, "phi_concrete": 0.6}, "has concrete"),
        ({**GIVEN, "v_fy": 0.07, "nominal_strength": 350}, "needs a file"),
        ({**GIVEN, "v_fy": 0.07, "nominal": "fix"}, "Did you mean 'fixed'"),
        ({"member": "hollow", "v_fy": 0.07, "filled": "plain"}, "a filled column"),
        ({"member": "circular_long", "v_fy": 0.07, "filled": "plane"}, "Did you mean 'plain'"),
        ({"member": "holow", "v_fy": 0.07}, "Did you mean 'hollow'"),
        ({"member": "hollow", "v_fy": 0.07, "b": 1.1}, "together"),
        ({"member": "hollow", "v_fy": 0.07, "standard": "DIN"}, "Unknown standard"),
        ({**GIVEN, "tests": CERTIFICATES}, "--column"),
        ({**GIVEN, "tests": CERTIFICATES[:1], "column": "fy"}, "at least 2"),
        ({**GIVEN, "tests": CERTIFICATES * 0 + 355, "column": "fy"}, "all equal"),
        ({**GIVEN, "tests": pd.DataFrame({"fy": [355, 52]}), "column": "fy"}, "one grade"),
        ({**GIVEN, "tests": CERTIFICATES, "column": "fy", "nominal_strength": 50}, "same unit"),
        ({**GIVEN, "tests": CERTIFICATES, "column": "fy", "in_hand": 3}, "leave out"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        tests_needed(**arguments)


def test_the_docstring_example():
    assert doctest.testmod(material_tests) == (0, 1)


def test_the_command_reads_a_file_and_prints_json(tmp_path, capsys):
    path = tmp_path / "certificates.csv"
    CERTIFICATES.set_axis(["ReH (MPa)"], axis=1).to_csv(path, sep=";", decimal=",")
    given = ["--b", 1.2, "--v-delta", "6%", "--v-rt", 0.05]
    status, out, _ = run(capsys, path, "--column", "reh", *given, "--json")
    expected = tests_needed(CERTIFICATES, column="fy", **GIVEN)
    assert status == 0
    assert json.loads(out)["tests_needed"] == expected.tests_needed
    assert json.loads(out)["phi_supported"] == pytest.approx(expected.phi_supported)


def test_the_command_prints_its_working(capsys):
    status, out, _ = run(capsys, "--member", "circular_long", "--v-fy", 0.07, "--in-hand", 3)
    assert status == 0 and out.isascii()
    assert all(text in out for text in ("k_d,Rt", "V_Rt,finite", "in hand", "not enough"))


def test_the_command_refuses_an_option_that_it_would_ignore(capsys):
    status, out, err = run(capsys, "--member", "hollow", "--v-fy", 0.07, "--sheet", "one")
    assert (status, out, err) == (2, "", "relcalc: --sheet needs a file.\n")
