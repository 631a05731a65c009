import re

from relcalc.book import input_tables
from relcalc.book.parameters import parse_cell

DECLARED = parse_cell("""\
# Range: [0, 9].
errors: dict[str, dict[str, list[float]]] = {"EC4": {"CC": [1, 2], "RC": [3, 4]}}  # Errors.
# Keys: any. Range: [0, 1].
covs: dict[str, float] = {"fc": 0.15, "fy": 0.07}  # Scatter.
# Unit: mm. Range: [0, 9].
wall: float = 4  # Thickness of the wall.
""")


def cells(table):
    return re.findall(r"<td>(.*?)</td>", table)


def test_a_merged_mapping_shows_only_what_differs():
    changed = {"errors": DECLARED["errors"].convert({"EC4": {"RC": [3, 4.5]}})}
    assert cells(input_tables.changes(DECLARED, changed))[1:] == [
        "EC4: {RC: [3, 4]}",
        "EC4: {RC: [3, 4.5]}",
    ]


def test_a_mapping_that_is_replaced_whole_is_shown_whole():
    changed = {"covs": {"fc": 0.15, "d": 0.03}}
    assert cells(input_tables.changes(DECLARED, changed))[1:] == [
        "fc: 0.15<br>fy: 0.07",
        "fc: 0.15<br>d: 0.03",
    ]


def test_inputs_are_shown_as_given_and_text_stays_text():
    values = {"wall": 0.0451234567891, "covs": {"<b>": 0.045}, "mine": True}
    shown = cells(input_tables.all_inputs(DECLARED, values, {"Mean strength, MPa": "582"}))
    assert shown[1::2] == ["0.0451234567891", "&lt;b&gt;: 0.045", "true", "582"]
    assert "Thickness of the wall. <small>Unit: mm." in shown[0]
