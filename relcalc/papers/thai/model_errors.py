"""The file model_errors.csv, which carries Table 5 from the tests to the reliability analysis."""

import csv
from itertools import product
from math import isfinite
from pathlib import Path

import pandas as pd

from relcalc.errors import InputError, require
from relcalc.papers.thai.columns import BEAM_COLUMNS, RULES, TYPE_NAMES
from relcalc.papers.thai.model import Inputs, rule_options

TERMS = ["a", "b", "c", "cov"]


def rule_name(inputs: Inputs, column_type: str, code: str) -> str:
    """The choices that set the unfactored resistance, and so the model error, in a few words."""
    if column_type not in BEAM_COLUMNS:
        return "concentric"
    options = rule_options(inputs, code)
    factor = options.get("moment_factor", 1)
    return f"method {options['method']}" + (f" with {factor:g} on the moment" * (factor != 1))


def read_model_errors(
    path: str | Path,
) -> tuple[dict[str, dict[str, list[float]]], dict[tuple[str, str], str]]:
    """The value for `Inputs.model_errors`, and the `rule_name`s that the file gives, if any."""
    where = f"Parameter 'model_errors_file': {Path(path).name}"
    wanted = "It should be the tables/model_errors.csv that the chapter thai_database writes."
    try:
        with open(path, encoding="utf-8-sig", newline="") as stream:
            header, *rows = ([cell.strip() for cell in row] for row in csv.reader(stream) if row)
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(f"{where} is not a CSV table. {wanted}") from error
    for name in ["column_type", "code", *TERMS]:
        require(header.count(name) == 1, f"{where} needs one column '{name}'. {wanted}")
    require(all(len(row) == len(header) for row in rows), f"{where} has rows of unequal length.")
    records = [dict(zip(header, row, strict=True)) for row in rows]
    errors, rules = {code: dict[str, list[float]]() for code in RULES}, {}
    for name, code in product(TYPE_NAMES, RULES):
        found = [x for x in records if (x["column_type"], x["code"]) == (name, code)]
        require(len(found) == 1, f"{where} needs one row for {name} {code}, but has {len(found)}.")
        values = [float(pd.to_numeric(found[0][term], errors="coerce")) for term in TERMS]
        for term, value in zip(TERMS, values, strict=True):
            require(isfinite(value), f"{where} has no number for '{term}' of {name} {code}.")
        errors[code][name], rules[name, code] = values, found[0].get("rule", "")
    return errors, rules
