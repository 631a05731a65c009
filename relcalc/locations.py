"""Where the book's files are, in a checkout or an installed wheel, and where outside data is."""

import os
from pathlib import Path
from typing import NamedTuple

from relcalc.errors import require

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_bundle" if (PACKAGE / "_bundle").is_dir() else PACKAGE.parent

OUTPUT_VARIABLE = "RELCALC_OUTPUT"
COPY_VARIABLE = "RELCALC_COPY"  # the checksum of a reader's notebook, while relcalc runs it
HELPER_VARIABLE = "RELCALC_HELPER"  # set if the runner puts in the pictures that a helper renders

WORKBOOK_NAME = "thai_cfst_database.xlsx"
WORKBOOK_DOI = "10.17632/3xknb3sdb5.2"
WORKBOOK_SHA256 = "d66888870225fa6b56131a196ca38fcda1a3ee2a97786ba054d733ad4c06d76a"


class OutsideData(NamedTuple):
    """A file that cannot be shipped, and the checksum of the copy that the book was made with."""

    title: str
    doi: str
    sha256: str


OUTSIDE_DATA = {
    WORKBOOK_NAME: OutsideData("Thai et al.'s test database", WORKBOOK_DOI, WORKBOOK_SHA256)
}


def data_file(name: str) -> Path:
    """A file shipped under data/, such as "lu/table2.csv"."""
    return ROOT / "data" / name


def external_folder() -> Path:
    """The folder of data that cannot be shipped: RELCALC_DATA, else data/external."""
    if named := os.environ.get("RELCALC_DATA"):
        return Path(named).expanduser().absolute()
    # Nobody keeps data inside an installed package, so a wheel looks in the working folder.
    return (ROOT if PACKAGE.parent == ROOT else Path.cwd()) / "data" / "external"


def find_outside(name: str) -> Path:
    """The copy of one of OUTSIDE_DATA in the external data folder."""
    path, data = external_folder() / name, OUTSIDE_DATA[name]
    require(
        path.is_file(),
        f"{data.title} is needed, which is not ours to ship. Download it (DOI {data.doi}) and "
        f"save it as {name} in data/external or in the folder named by RELCALC_DATA, or give "
        "its path.",
    )
    return path


def find_workbook() -> Path:
    return find_outside(WORKBOOK_NAME)
