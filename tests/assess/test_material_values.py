import numpy as np
import pandas as pd
import pytest

from relcalc.assess import characteristic
from relcalc.errors import InputError
from relcalc.locations import data_file

WIDE = np.array([310.0, 420, 365, 290, 400])
NARROW = np.array([372.0, 381, 365, 390, 377])


def assess(values, **options):
    return characteristic(pd.DataFrame({"fy": values}), column="fy", **options)


def test_normal_with_v_unknown_takes_tables_d1_and_d2():
    result = assess(WIDE / 10 + 30, distribution="normal", cov=None)
    assert result.cov == 0.10 > result.sample_cov
    assert (result.characteristic, result.design) == pytest.approx(
        65.7 * (1 - 0.1 * np.array([2.33, 7.85]))
    )


def test_lognormal_with_v_unknown():
    logs = np.log(WIDE)
    result = assess(WIDE)
    assert result.characteristic == pytest.approx(np.exp(logs.mean() - 2.33 * logs.std(ddof=1)))
    assert result.gamma_m == pytest.approx(np.exp((7.85 - 2.33) * logs.std(ddof=1)))


def test_one_certificate_is_enough_when_v_is_known():
    result = assess([400], distribution="normal", cov=0.05)
    assert (result.characteristic, result.design) == pytest.approx((353.8, 312.8))


@pytest.mark.parametrize(("specified", "meets"), [(355, False), (275, True), (None, None)])
def test_the_verdict_on_a_specified_value(specified, meets):
    result = assess(NARROW, cov=0.07, specified=specified)
    assert result.meets_specified is meets
    assert ("does NOT reach" in str(result)) == (meets is False)


def test_three_tests_give_no_design_value_and_say_why():
    result = assess(WIDE[:3])
    assert result.design is result.gamma_m is None
    assert "needs at least 4 tests" in str(result)


def test_a_known_v_that_the_tests_contradict_draws_a_warning():
    assert [concern.code for concern in assess(WIDE, cov=0.05).warnings] == ["tail", "scatter"]
    assert assess(NARROW, cov=0.05).warnings == ()


def test_groups():
    tests = pd.DataFrame({"fy": [*WIDE, *NARROW[:3], 355], "mill": [1] * 5 + [2] * 3 + [3]})
    result = characteristic(tests, column="fy", by="mill", specified=250)
    assert result.groups["1"].design == assess(WIDE).design
    assert result.summary().group.tolist() == ["(all)", "1", "2"]
    assert "Group '3' has no result" in str(result)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([], {"cov": 0.1}, "no tests"),
        ([355, 360], {}, "Too few tests.*--cov"),
        ([355] * 5, {}, "zero scatter"),
        (WIDE, {"cov": 7}, "below 1"),
        (WIDE, {"cov": 0}, "must be positive"),
        (WIDE, {"distribution": "weibull"}, "Unknown distribution"),
        (WIDE, {"specified": -1}, "positive number"),
    ],
)
def test_refusals(values, options, message):
    with pytest.raises(InputError, match=message):
        assess(values, **options)


def test_the_example_strengths_are_those_of_the_example_columns():
    columns, steels = (
        pd.read_csv(data_file(f"examples/{name}.csv"))
        for name in ("square_columns", "yield_strengths")
    )
    mild = columns.loc[columns.fy.between(250, 400), ["series", "fy"]].drop_duplicates()
    assert steels.to_numpy().tolist() == mild.to_numpy().tolist()
