import re

import numpy as np
import pytest

from relcalc.book.parameters import parse_cell, resolve
from relcalc.book.plain_yaml import read_mapping
from relcalc.errors import InputError

DECLARED = parse_cell("""
# Ratios. Range: [0, 10).
ratios: list[float] = [1, 2]
# Samples. Range: (0, 1e9].
samples: int = 10
# Text above follows.
fast: bool = True  # A switch, β.
# A name.
sheet: str = ""
# Codes. Choices: no, EC4.
codes: list[str] = ["EC4"]
# Moments, over
# two lines. Unit: MPa. Range: (0, 9]. Length: 2.
moments: dict[str, list[float]] = {"fy": [1, 2], "fc": [3, 3]}
# Scatter by column. Keys: any. Range: [0, 1].
covs: dict[str, float] = {"t": 0.1}
# Tests. Type: file.
path: str = ""
""")


def test_comment_gives_meaning_and_clauses():
    assert DECLARED["moments"].meaning == "Moments, over two lines."
    assert DECLARED["moments"].clauses == {"Unit": "MPa", "Range": "(0, 9]", "Length": "2"}
    assert DECLARED["fast"].meaning == "A switch, β. Text above follows."


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("ratios", "[0, 1e-3]", [0.0, 0.001]),
        ("ratios", "2", [2.0]),
        ("ratios", "[0,5]", [0.0, 5.0]),
        ("ratios", "[1,2,3, 4]", [1.0, 2.0, 3.0, 4.0]),
        ("ratios", "[0.5, 1,2]", [0.5, 1.0, 2.0]),
        ("moments", "{fy: [1,2], fc: [3,4]}", {"fy": [1.0, 2.0], "fc": [3.0, 4.0]}),
        ("sheet", 1, "1"),
        ("ratios", np.arange(2), [0.0, 1.0]),
        ("samples", "1e6", 1_000_000),
        ("samples", "010", 10),
        ("fast", "false", False),
        ("fast", "No", False),
        ("codes", "[no]", ["no"]),
        ("moments", "{fy: [5, 5]}", {"fy": [5.0, 5.0], "fc": [3.0, 3.0]}),
        ("covs", {"d": "0.2"}, {"d": 0.2}),
    ],
)
def test_values_are_read_as_a_person_means_them(name, given, expected):
    assert repr(resolve(DECLARED, {name: given})[name]) == repr(expected)


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("ratio", 1, "Did you mean 'ratios'?"),
        ("ratios", "[10]", "outside the range [0, 10)"),
        ("ratios", "[]", "empty"),
        ("ratios", "[1, 1.0]", "twice"),
        ("ratios", "0,5", "in brackets"),
        ("ratios", "[0,5, 1,25]", "0,5 looks like a decimal comma"),
        ("ratios", "[1, 2,5]", "2,5 looks like a decimal comma"),
        ("ratios", "[0,05]", "0,05 looks like a decimal comma"),
        ("ratios", "[0,5; 1,25]", "0,5 looks like a decimal comma"),
        ("covs", "{t: 0,07}", "0,07 looks like a decimal comma"),
        ("samples", "1,5", "decimal point"),
        ("ratios", "[1, 2", "cannot be read"),
        ("ratios", "[nan]", "not a finite number"),
        ("ratios", [[1]], "not a finite number"),
        ("samples", 0, "outside the range"),
        ("samples", 2.5, "whole number"),
        ("samples", True, "not a finite number"),
        ("fast", "perhaps", "true or false"),
        ("codes", ["EC5"], "not one of"),
        ("moments", {"fy": [1]}, "must hold 2 values"),
        ("moments", {"fyy": [1, 2]}, "Did you mean 'fy'?"),
        ("moments", "{fy: [1, 2], fy: [2, 3]}", "twice"),
        ("moments", 3, "not a mapping"),
        ("path", "nowhere.csv", "no file"),
    ],
)
def test_bad_values_are_refused_by_name(name, given, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        resolve(DECLARED, {name: given})
    assert name in str(refusal.value)


@pytest.mark.parametrize("cell", ["# A number.\nx: float = 1", "x: bool = True", "# A.\nx = 1"])
def test_a_parameter_needs_a_type_a_meaning_and_a_range(cell):
    with pytest.raises(ValueError, match=r"needs a comment|no type"):
        parse_cell(cell)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_parameter_file_in_the_encodings_that_windows_saves(tmp_path, encoding):
    (tmp_path / "p.yml").write_text("# β\r\nsamples: 1e3\r\n", encoding=encoding)
    assert resolve(DECLARED, read_mapping(tmp_path / "p.yml"))["samples"] == 1000


def test_parameter_file_in_a_windows_code_page(tmp_path):
    (tmp_path / "p.yml").write_text("# N/mm²\r\nsheet: Prüfung\r\n", encoding="cp1252")
    assert read_mapping(tmp_path / "p.yml") == {"sheet": "Prüfung"}


def test_decimal_commas_in_a_grid_file_are_refused_by_line(tmp_path):
    (tmp_path / "grid.yml").write_text("samples: [1]\nratios: [[0,5, 1,25]]\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"Write 0\.5, or 0, 5 for two numbers \(line 2\)"):
        read_mapping(tmp_path / "grid.yml")
