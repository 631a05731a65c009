from unittest import mock

import openpyxl
import pytest

from relcalc.book import catalogue
from relcalc.errors import InputError, RunError
from tests.chapters import harness
from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

pytestmark = pytest.mark.slow

BOLTS = [
    ["lab", "d", "t", "fu", "F_test"],
    ["North", 16, 8, 410, 139.2],
    [None, 16, 10, 425, 163.9],
    [None, 20, 8, 432, 185.5],
    ["South", 20, 12, 401, 236.0],
    [None, 24, 10, 445, 291.3],
    [None, 24, 12, 418, 297.4],
    [None, 36, 30, 418, 500.0],
]
MODEL = {"measured": "F_test", "model": "2.5*d*t*fu/1000", "covs": {"t": 0.05}, "nominal": {}}
TABLES = ["ranges", "working", "specimens", "groups", "methods", "material_values", "phi_by_tests"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, BOLTS), (book.create_sheet(), BOLTS[:6])):
        for row in rows:
            sheet.append(row)
    book.save(folder / "bolts.xlsx")
    text = "".join(";".join(str(cell or "") for cell in row) + "\n" for row in BOLTS)
    texts = {
        "bolts.csv": text.replace("North", "Nørd").replace("South;20", "# South;20"),
        "gap.csv": text.replace("500.0", "broke"),
        "zero.csv": text.replace("36;30", "36;0").replace("500.0", "50.0"),
        "points.csv": "d,t,F_test\n16,8,1.392\n16,10,1.639\n20,8,1.855\n20,12,2.360\n",
        "one_heat.csv": "heat,fy\nMin,262\nA,277\nB,290\nC,273\nD,285\nE,279\n",
        "strengths.csv": "fy,fu\n251,371\n290,402\n243,388\n275,365\n262,394\n",
    }
    for name, content in texts.items():
        (folder / name).write_bytes(content.encode("cp1252"))
    return {path.name: str(path) for path in folder.iterdir()}


def test_six_bolts_bring_nothing_of_the_books_tests(files):
    parameters = MODEL | {"file": files["bolts.xlsx"], "sheet": 1, "where": "t < 20"}
    parameters |= {"by": "lab", "fill_down": ["lab"], "method": "bijlaard"}
    run = Rerun("own_tests", **parameters)
    assert run.headlines["own_n"] == "6"
    assert not {"n", "characteristic", "own_characteristic"} & set(run.headlines)
    assert run.table("groups").n.tolist() == [6, 3, 3]
    assert any("Filled 5 blanks" in warning for warning in run.warnings)
    assert_tables_only_agrees("own_tests", run, TABLES, **parameters)


def test_a_steel_that_falls_short(files):
    run = Rerun("own_tests", strengths_file=files["strengths.csv"], specified=275, phi_wanted=1.2)
    assert not run.table("material_values").meets_specified.any()
    assert run.headlines["own_needed"] == "no number is enough"
    assert "own_gamma_m_star" not in run.headlines


def test_warnings_name_parameters_and_say_that_the_scatter_was_raised(files):
    parameters = MODEL | {"file": files["bolts.csv"], "strengths_file": files["one_heat.csv"]}
    warnings = "\n".join(Rerun("own_tests", **parameters, tables_only=True).warnings)
    assert "set keep to commented" in warnings
    assert "set strength_rows to 3-7" in warnings
    assert "raised from 0.035 to 0.10" in warnings
    assert "With 0.07" in warnings
    assert "--" not in warnings


def test_drop_invalid_turns_a_refusal_into_a_result(files):
    parameters = MODEL | {"file": files["gap.csv"], "tables_only": True}
    with pytest.raises(
        (InputError, RunError), match=r"'broke' is not a number.* with drop_invalid"
    ):
        Rerun("own_tests", **parameters)
    assert len(Rerun("own_tests", **parameters, drop_invalid=True).table("specimens")) == 6


def test_every_other_parameter_matters(files, monkeypatch):
    others = set(catalogue.declared_parameters("own_tests")) - {"drop_invalid"}
    view = mock.Mock(wraps=catalogue, declared_parameters=lambda name: others)
    monkeypatch.setattr(harness, "catalogue", view)
    strengths = {"strengths_file": files["strengths.csv"]}
    changes = {
        "file": ({"drop_invalid": True}, files["gap.csv"]),
        "measured": ({"model": "d*t", "covs": {"t": 0.05}}, "fu"),
        "model": "2.4*d*t*fu/1000",
        "covs": {"t": 0.08},
        "nominal": {"t": 1},
        "by": ({"method": "kang", "fill_down": ["lab"]}, "lab"),
        "method": "kang",
        "beta": 3.3,
        "seed": 2,
        "rows": "2-4,6-7",
        "where": "t < 20",
        "fill_down": ({"by": "lab", "method": "kang"}, ["lab"]),
        "keep": ["commented"],
        "sheet": ({"file": files["bolts.xlsx"], "sheet": "1"}, "2"),
        "encoding": ({"by": "lab", "fill_down": ["lab"], "method": "kang"}, "cp1250"),
        "signed": ({"file": files["zero.csv"], "drop_invalid": True, "model": "d*(t+1)"}, ["t"]),
        "decimal": ({"file": files["points.csv"], "model": "0.002*d*t*5", "beta": 2}, "comma"),
        "strengths_file": files["strengths.csv"],
        "strength": (strengths, "fu"),
        "strength_rows": (strengths, "2-5"),
        "specified": (strengths, 250),
        "known_cov": 0.1,
        "other_cov": 0.1,
        "phi_wanted": 0.3,
    }
    assert_every_parameter_matters("own_tests", MODEL | {"file": files["bolts.csv"]}, changes)
