import math

import pytest

from relcalc.book.ledger import Ledger, LedgerError
from relcalc.book.verdicts import summary

HEADER = "id,source,description,published,tolerance,close,reason,expected,evidence,explanation\n"


@pytest.fixture
def make(tmp_path):
    def make(published="3.00", tolerance="0.005", expected="reproduced", why="Why.", copies=1):
        row = f"x,Table 1,A value,{published},{tolerance},0.05,Rounding.,{expected},table1,{why}\n"
        (tmp_path / "l.csv").write_text(HEADER + copies * row, encoding="utf-8")
        return Ledger(tmp_path / "l.csv")

    return make


@pytest.mark.parametrize(
    ("row", "computed", "verdict"),
    [
        ({}, 3.005, "reproduced"),
        ({}, 2.9949, "close"),
        ({}, 3.051, "differs"),
        ({}, math.inf, "differs"),
        ({"published": "2e3", "tolerance": "1%"}, 2019, "reproduced"),
        ({"published": "2e3", "tolerance": "1%"}, 2021, "differs"),
        ({"expected": "erratum"}, 4, "erratum"),
        ({"expected": "erratum"}, 3, "reproduced"),
        ({"expected": "fitted"}, 3, "reproduced"),
        ({"expected": "unchecked"}, 3, "reproduced"),
        ({"published": "true"}, True, "reproduced"),
        ({"published": "true"}, False, "differs"),
    ],
)
def test_verdict_follows_from_the_computed_value(make, row, computed, verdict):
    ledger = make(**row)
    ledger.record("x", computed)
    assert ledger.verdict(ledger["x"]) == verdict


@pytest.mark.parametrize(("computed", "verdict"), [(3.0, "fitted"), (4.0, "differs")])
def test_a_value_that_was_fitted_to_is_never_reproduced(make, computed, verdict):
    ledger = make()
    ledger.mark_fitted("x")
    ledger.record("x", computed)
    assert ledger.verdict(ledger["x"]) == verdict


def test_check_names_what_is_wrong(make):
    ledger = make(expected="differs")
    for computed, shown, message in [
        (math.nan, ["table1"], "no cell computed"),
        (3.0, ["table1"], "reproduced, but differs was expected"),
        (4.0, [], "evidence 'table1' is not shown"),
    ]:
        ledger.record("x", computed)
        with pytest.raises(LedgerError, match=message):
            ledger.check(shown)
    ledger.check(["table1"])


@pytest.mark.parametrize(
    "row",
    [{"expected": "fine"}, {"expected": "close", "why": ""}, {"tolerance": ""}, {"copies": 2}],
)
def test_malformed_ledger_is_refused(make, row):
    with pytest.raises(LedgerError):
        make(**row)


def test_a_number_cannot_pass_for_a_statement(make):
    with pytest.raises(LedgerError, match="takes a bool"):
        make(published="true").record("x", 0.3)


@pytest.mark.parametrize(
    ("published", "computed", "text"),
    [("3.00", 3.14159, "3.142"), ("7.2E-5", 7.235e-5 + 1e-9, "7.24e-05"), ("100", 100.0, "100")],
)
def test_computed_value_shows_one_more_digit(make, published, computed, text):
    assert make(published=published)["x"].as_text(computed) == text


def test_summary_counts_in_order():
    verdicts = ["erratum", "reproduced", "erratum", "differs"]
    assert summary(verdicts) == "4 claims: 1 reproduced, 1 differs, 2 errata"


def with_reading(tmp_path, expected):
    row = f"x,Table 1,A value,3.00,0.005,0.05,Rounding.,{expected},table1,Why.,yes,thick walls\n"
    (tmp_path / "l.csv").write_text(
        HEADER.replace("\n", ",main,explained_by\n") + row, encoding="utf-8"
    )
    return Ledger(tmp_path / "l.csv")


def test_a_reading_must_close_the_gap_and_leaves_the_verdict(tmp_path):
    ledger = with_reading(tmp_path, "differs")
    ledger.record("x", 4.0)
    for reading, value in [("thin walls", 3.0), ("thick walls", 3.06), ("thick walls", math.nan)]:
        ledger.record_reading(reading, "x", value)
        with pytest.raises(LedgerError, match="'thick walls' does not explain it"):
            ledger.check(["table1"])
        assert ledger.to_frame(applies=True).explained_by[0] == ""
    ledger.record_reading("thick walls", "x", 3.04)
    ledger.check(["table1"])
    row = ledger.to_frame(applies=True).iloc[0]
    assert (row.verdict, row.explained_by, row.explained_value) == (
        "differs",
        "thick walls",
        "3.040",
    )


def test_only_a_difference_can_have_a_reading(tmp_path):
    with pytest.raises(LedgerError, match="does not differ"):
        with_reading(tmp_path, "close")
