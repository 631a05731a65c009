"""Summary statistics of Thai et al.'s concentric column tests, for Kang et al.'s Figs 11-18.

`python -m relcalc.papers.kang.filled` rewrites the two shipped tables from the workbook.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from relcalc._checks import choice
from relcalc.calibration import model_error
from relcalc.files import csv_text, write_whole
from relcalc.locations import data_file, find_workbook
from relcalc.members import as4100
from relcalc.members.as5100 import filled_column_in_scope
from relcalc.papers.kang.member_calibration import MemberCalibration, ModelStatistics
from relcalc.papers.kang.members import FILLED, Factors, filled_columns, tube

MEASURED = "from real tests"
# The faults are a load above the Euler load, a whole or near repeat, and an aluminium tube.
SUBSETS = {
    "all": "all tests",
    "below_euler": "not above the Euler load",
    "without_faults": "without faults",
    "stocky": "without faults or slender walls",
    "to_2007": "published up to 2007",
    "in_scope": "within the code's scope",
}
_VARIABLES = ["width", "depth", "t", "length", "fy", "fc"]
_SMALLEST_CLASS = 10  # tests: no class may give away a single test
_MOST_SPLITS = (6, 3)  # by the steel's share of the squash load, then by length over width
_RESAMPLES = 20_000
_ENDS = {"low": 0.025, "high": 0.975}
_NEIGHBOURS = 50  # resamples on either side of an end, whose b and V_δ are averaged


def statistics(name: str, subset: str = "all", *, form_factor: bool = False) -> ModelStatistics:
    """The shipped model error of a group of filled columns, for the `member` of these arguments."""
    row = _shipped(name, subset, form_factor)
    return ModelStatistics(row.b, row.v_delta, row.n, MEASURED)


def interval(name: str, subset: str = "all", *, form_factor: bool = False) -> ModelStatistics:
    """Two model errors, which give the ends of a 95 % interval of the group's capacity factor.

    Tests of one series share their materials and their rig, so whole series are resampled. The
    interval is that of b and V_δ alone: the columns to which they are applied stay the same.
    """
    row = _shipped(name, subset, form_factor)
    b, v_delta = (np.array([row[f"{key}_{end}"] for end in _ENDS]) for key in ("b", "v_delta"))
    return ModelStatistics(b, v_delta, row.n, f"from resampling {row.series:.0f} series of tests")


def _shipped(name: str, subset: str, form_factor: bool) -> pd.Series:
    choice(name, "filled column", FILLED)
    choice(subset, "subset", SUBSETS)
    return _statistics_table().loc[name].loc[subset].loc[bool(form_factor)]


@cache
def _statistics_table() -> pd.DataFrame:
    keys = ["member", "subset", "form_factor"]
    return pd.read_csv(data_file("kang/filled_statistics.csv"), index_col=keys)


def groups(
    tests: pd.DataFrame, *, form_factor: bool = False
) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """(member type, subset, its rows) from `thai_workbook.read`, with the predicted load in kN."""
    for name in FILLED:
        shape, length = name.split("_")
        kind = "short" if length == "stub" else "long"
        rows = tests[(tests["shape"] == shape) & (tests.member == kind) & ~tests.no_load]
        columns = filled_columns(name, rows, form_factor=form_factor)
        section = tube(columns.means)
        steel, concrete = section.steel_area * rows.fy, section.core_area * rows.fc
        rows = rows.assign(
            predicted=columns.resistance(Factors(), **columns.means) / 1000,
            steel_share=steel / (steel + concrete),
        )
        yield name, "all", rows
        yield name, "below_euler", rows[~rows.above_euler]
        sound = ~(rows.above_euler | rows.repeated | rows.near_repeat | rows.aluminium)
        yield name, "without_faults", rows[sound]
        yield name, "stocky", rows[sound & (as4100.form_factor(section, rows.fy) == 1)]
        yield name, "to_2007", rows[rows.year <= 2007]
        yield name, "in_scope", rows[filled_column_in_scope(section, rows.fy, rows.fc)]


def summarise(tests: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The two shipped tables, by file name: each group's model error, and its classes."""
    errors = [
        {"member": name, "subset": subset, **_error_row(name, rows, used), "form_factor": used}
        for used in (False, True)
        for name, subset, rows in groups(tests, form_factor=used)
    ]
    classes = [
        {"member": name, "subset": subset, "tests": len(part), **_geometric_means(part)}
        for name, subset, rows in groups(tests)
        for part in _classes(rows)
    ]
    return {
        "filled_statistics.csv": pd.DataFrame(errors).round(4),
        "filled_classes.csv": pd.DataFrame(classes).round(2),
    }


def _error_row(name: str, rows: pd.DataFrame, form_factor: bool) -> dict[str, float]:
    error = model_error(rows.n_test, rows.predicted, method="kang")  # Eqs 8 and 10
    typical = filled_columns(name, pd.DataFrame([_geometric_means(rows)]), form_factor=form_factor)
    ends = _interval_ends(MemberCalibration(typical, _resampled(rows)))
    point = {"n": error.n, "b": error.b, "v_delta": error.v_delta}
    return {**point, "series": rows.series.nunique(), **ends}


def _geometric_means(rows: pd.DataFrame) -> pd.Series:
    return np.exp(np.log(rows[_VARIABLES]).mean())


def _resampled(rows: pd.DataFrame) -> ModelStatistics:
    """b and V_δ (Eqs 8 and 10) of many sets of tests, each drawn series by series."""
    ratio = rows.n_test / rows.predicted
    powers = pd.DataFrame({power: ratio**power for power in range(3)})
    sums = powers.groupby(rows.series).sum().to_numpy()
    equal_chances = np.full(len(sums), 1 / len(sums))
    drawn = np.random.default_rng(1).multinomial(len(sums), equal_chances, _RESAMPLES)
    n, total, squares = (drawn @ sums).T
    b = total / n
    return ModelStatistics(b, np.sqrt((squares - n * b**2) / (n - 1)) / b, len(rows))


def _interval_ends(resampled: MemberCalibration) -> dict[str, float]:
    """b and V_δ at each end. φ rises with the design value, so that serves to rank them."""
    order = np.argsort(resampled.calibration().design @ resampled.member.weights)
    ends = {}
    for end, share in _ENDS.items():
        rank = round(share * _RESAMPLES)
        near = order[rank - _NEIGHBOURS : rank + _NEIGHBOURS]
        ends[f"b_{end}"] = np.asarray(resampled.error.b)[near].mean()
        ends[f"v_delta_{end}"] = np.asarray(resampled.error.v_delta)[near].mean()
    return ends


def _classes(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for part in _split(rows, rows.steel_share, _MOST_SPLITS[0]):
        yield from _split(part, part.length / part.width, _MOST_SPLITS[1])


def _split(rows: pd.DataFrame, key: pd.Series, most: int) -> list[pd.DataFrame]:
    """Parts of equal size in the order of `key`."""
    order = np.argsort(key.round(9).to_numpy(), kind="stable")
    parts = max(1, min(most, len(rows) // _SMALLEST_CLASS))
    return [rows.iloc[positions] for positions in np.array_split(order, parts)]


if __name__ == "__main__":
    from relcalc.papers.thai import workbook as thai_workbook

    for file_name, summary in summarise(thai_workbook.read(find_workbook())).items():
        write_whole(data_file(f"kang/{file_name}"), csv_text(summary))
