"""Read the database of filled-tube column tests by Thai, Thai, Uy, Ngo and Naser.

The workbook (Mendeley Data, DOI 10.17632/3xknb3sdb5.2) is read as its authors saved it. No row is
dropped: a doubtful one is flagged, and the caller decides.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineError
from scipy.spatial import KDTree

from relcalc.errors import InputError, require
from relcalc.members import en1994
from relcalc.papers.thai.columns import BEAM_COLUMNS, tested_column

SHEETS = {"CC": "C_CFST_NM", "RC": "R_CFST_NM", "CB": "C_CFST_Me", "RB": "R_CFST_Me"}

FAULTS = {
    "no_load": "The failure load is not a positive number",
    "repeated": "Dimensions, strengths, eccentricities and load all repeat an earlier row",
    "near_repeat": "Dimensions, strengths and load are within 1 % of a row in an earlier listing",
    "above_euler": "The load exceeds the Euler load of the uncracked, pin-ended column",
    "aluminium": "The tube's elastic modulus is below 100 GPa, that of aluminium",
    "impossible_modulus": "The steel's elastic modulus is above 250 GPa",
    "no_specimen_type": "The type of concrete specimen is missing (taken as a cylinder)",
}

# Size factors to the 150 mm specimen of the same shape, from the workbook's Notes sheet.
_SIZE_FACTORS = {
    "cyl": 1.0,
    "cyl 100": 0.96,
    "cyl 250": 1.04,
    "cube": 1.0,
    "cube 100": 0.97,
    "cube 200": 1.05,
    "cube 300": 1.12,
}
_SHORT_LENGTH_RATIO = 4
_NEAR = 0.01  # rounding and a change of units move a value by less
_MEASURED = ["width", "depth", "t", "length", "fy", "fc_test", "e_top", "e_bottom", "n_test"]


def read(path: str | Path) -> pd.DataFrame:
    """One row a test, in the workbook's order within each sheet.

    Returns:
        A table with these columns.

        - `sheet`, `row`: where the test stands, with the row number that a spreadsheet shows.
        - `column_type`: CC, RC (concentric; circular, rectangular), CB, RB (eccentric).
        - `shape`, `member`: circular or rectangular; short (L/D or L/b ≤ 4), long or beam-column.
        - `reference`, `year`: the authors and the first year named.
        - `reference_number`: the entry in the workbook's list of references, such as [12].
        - `series`: one name for the tests of one publication, which are not independent of each
          other. A repeat belongs to the series of the row that it repeats.
        - `width`, `depth`, `t`, `length`: mm; the workbook's b and h, or both D.
        - `major_axis`: whether a rectangular beam-column is recorded as bent about y-y.
        - `e_top`, `e_bottom`: end eccentricities in mm, of one sign in single curvature.
        - `fy`, `steel_modulus`: MPa; the modulus is NaN where it was not measured.
        - `fc_test`, `fc_kind`, `fc`: MPa as tested, the specimen, MPa on a 150 × 300 mm cylinder.
        - `fc_cube`: MPa on a 150 mm cube, NaN unless cubes were tested.
        - `n_test`: failure load in kN, NaN where it is not a positive number.
        - `euler_ratio`: that load over the pinned Euler load, with the whole core at Eurocode 4's
          mean modulus. No pin-ended column passes 1, so above it the length is not the effective
          one, or another entry is wrong.
        - The keys of `FAULTS`: true where the row has that fault.
    """
    sheets = _sheets(path)
    for name in SHEETS.values():
        require(name in sheets, f"{Path(path).name} has no sheet '{name}', as Thai's workbook has.")
    tests = pd.concat(
        [_Sheet(name, sheets[name]).tests(column_type) for column_type, name in SHEETS.items()],
        ignore_index=True,
    )
    repeated, original = tests.duplicated(["column_type", *_MEASURED]), _originals(tests)
    euler_ratio = _euler_ratio(tests)
    return tests.assign(
        series=_series(tests)[original],
        euler_ratio=euler_ratio,
        no_load=tests.n_test.isna(),
        repeated=repeated,
        near_repeat=(original != tests.index) & ~repeated,
        above_euler=euler_ratio > 1,
        aluminium=tests.steel_modulus < 100e3,
        impossible_modulus=tests.steel_modulus > 250e3,
        no_specimen_type=tests.fc_kind == "",
    )


def listed_references(path: str | Path) -> int:
    """The number of entries, such as [12], in the list of references on the sheet Notes."""
    cells = _sheets(path).get("Notes", pd.DataFrame()).to_numpy().flat
    return len({cell for cell in cells if re.fullmatch(r"\[\d+\]", str(cell).strip())})


def _sheets(path: str | Path) -> dict[str, pd.DataFrame]:
    try:
        return pd.read_excel(path, sheet_name=None, header=None, dtype=object, engine="calamine")
    except (OSError, CalamineError, ValueError) as error:
        raise InputError(f"{Path(path).name} cannot be read as an xlsx workbook.") from error


def _euler_ratio(tests: pd.DataFrame) -> pd.Series:
    flexibility = pd.Series(np.nan, tests.index)
    for column_type in SHEETS:
        rows = tests[tests.column_type == column_type]
        column = tested_column(column_type, rows)
        # Knife edges may hold a beam-column out of its plane, so only that plane gives a bound.
        of = column.bending_flexibility if column_type in BEAM_COLUMNS else column.flexibility
        flexibility[rows.index] = of(en1994.concrete_modulus(column.fc))
    return 1000 * tests.n_test * flexibility


def _originals(tests: pd.DataFrame) -> np.ndarray:
    """The position of the first row that each row nearly or wholly repeats, or else its own.

    Twin specimens are alike too, but they stand in one listing: a run of rows of one source.
    """
    source = tests[["column_type", "reference", "year"]].astype(str)
    listing = (source != source.shift()).any(axis=1).cumsum().to_numpy()
    original = np.arange(len(tests))
    # One listing may give the concrete's strength as tested, and another as converted.
    for concrete in (tests.fc_test, tests.fc):
        # The arcsinh is a logarithm that also takes a zero or negative eccentricity.
        points = np.arcsinh(10 * tests[_MEASURED].assign(fc_test=concrete).fillna(0).to_numpy())
        tree = KDTree(np.c_[points, pd.factorize(tests.column_type)[0]])
        earlier, later = tree.query_pairs(_NEAR, p=np.inf, output_type="ndarray").T
        apart = listing[earlier] != listing[later]
        np.minimum.at(original, later[apart], earlier[apart])
    while (original != original[original]).any():
        original = original[original]
    return original


def _series(tests: pd.DataFrame) -> np.ndarray:
    """Rows are grouped by the first entry that they cite, since names and years have slips."""
    name = (tests.reference + tests.year.map(" {:.0f}".format)).str.removesuffix(" nan")
    entry = tests.reference_number.str.extract(r"(\[\d+\])")[0]
    return (name.groupby(entry).transform("first") + " " + entry).fillna(name).to_numpy()


class _Sheet:
    """The rows under one sheet's header, whose columns are found by name."""

    def __init__(self, name: str, cells: pd.DataFrame) -> None:
        self.name = name
        labels = cells.map(lambda cell: " ".join(str(cell).lower().split()))
        is_header = (labels == "n test (kn)").any(axis=1)
        require(is_header.any(), f"Sheet '{name}' has no header row with 'N Test (kN)'.")
        header = is_header.idxmax()
        self.rows = cells.loc[header + 1 :].set_axis(labels.loc[header], axis=1).dropna(how="all")
        require(len(self.rows), f"Sheet '{name}' holds no tests.")

    def cells(self, label: str) -> pd.Series:
        found = list(self.rows.columns).count(label.lower())
        require(found == 1, f"Sheet '{self.name}' needs one column '{label}' but has {found}.")
        return self.rows[label.lower()]

    def text(self, label: str) -> pd.Series:
        return self.cells(label).fillna("").astype(str).str.strip()

    def numbers(self, label: str) -> pd.Series:
        values = pd.to_numeric(self.cells(label), errors="coerce").astype(float)
        return values.where(np.isfinite(values))

    def check(self, label: str, valid: pd.Series, wanted: str) -> None:
        if not valid.all():
            index = valid.idxmin()
            raise InputError(
                f"Sheet '{self.name}', row {index + 1}, column '{label}': expected {wanted}, "
                f"found '{self.text(label)[index]}'."
            )

    def positive(self, label: str) -> pd.Series:
        values = self.numbers(label)
        self.check(label, values > 0, "a positive number")
        return values

    def eccentricity(self, label: str) -> pd.Series:
        values = self.numbers(label)
        self.check(label, values.notna(), "a number")
        return values

    def steel_modulus(self) -> pd.Series:
        modulus = self.numbers("Ea (Gpa)")
        blank = self.text("Ea (Gpa)") == ""
        self.check("Ea (Gpa)", blank | (modulus > 0), "a positive number or nothing")
        return 1000 * modulus

    def concrete_strengths(self) -> dict[str, pd.Series]:
        kind = self.text("fc type").str.lower().replace("", "cyl")
        self.check("fc type", kind.isin(_SIZE_FACTORS), "a specimen such as Cyl or Cube 100")
        standard = self.positive("fc (MPa)") * kind.map(_SIZE_FACTORS)
        cylinder = standard.where(kind.str.startswith("cyl"), 0.862 * standard - 1.8928)
        self.check("fc (MPa)", cylinder > 0, "a strength that is positive on a cylinder")
        return {"fc_cube": standard.where(kind.str.startswith("cube")), "fc": cylinder}

    def major_axis(self) -> pd.Series:
        axis = self.text("Bending Axis").str.lower()
        self.check("Bending Axis", axis.isin(["y-y", "z-z"]), "y-y or z-z")
        return axis == "y-y"

    def tests(self, column_type: str) -> pd.DataFrame:
        circular, eccentric = column_type[0] == "C", column_type[1] == "B"
        width = self.positive("D (mm)" if circular else "b (mm)")
        depth = width if circular else self.positive("h (mm)")
        thickness, length = self.positive("t (mm)"), self.positive("L (mm)")
        self.check("t (mm)", 2 * thickness < np.minimum(width, depth), "under half the tube's size")
        short = np.where(length / width <= _SHORT_LENGTH_RATIO, "short", "long")
        load = self.numbers("N Test (kN)")
        return pd.DataFrame(
            {
                "sheet": self.name,
                "row": self.rows.index + 1,
                "column_type": column_type,
                "shape": "circular" if circular else "rectangular",
                "member": "beam-column" if eccentric else short,
                "reference": self.text("Refference"),
                "reference_number": self.text("Ref. No"),
                "year": self.text("Year").str.extract(r"(\d{4})")[0].astype(float),
                "width": width,
                "depth": depth,
                "t": thickness,
                "length": length,
                "major_axis": self.major_axis() if column_type == "RB" else False,
                "e_top": self.eccentricity("et (mm)") if eccentric else 0.0,
                "e_bottom": self.eccentricity("eb (mm)") if eccentric else 0.0,
                "fy": self.positive("fy (MPa)"),
                "steel_modulus": self.steel_modulus(),
                "fc_test": self.positive("fc (MPa)"),
                "fc_kind": self.text("fc type"),
                **self.concrete_strengths(),
                "n_test": load.where(load > 0),
            }
        )
