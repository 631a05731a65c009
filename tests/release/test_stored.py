"""What readers downloaded or stored with a release still opens."""

import json

import pandas as pd
import pytest

from relcalc.files import read_tree

pytestmark = pytest.mark.slow

CHAPTERS = "bijlaard lu kala thai thai_database kang across own_tests methods"


def succeed(ran):
    assert ran.returncode == 0, ran.stderr[-3000:]
    return ran


@pytest.mark.parametrize("name", CHAPTERS.split())
def test_a_released_notebook_runs_to_its_end(name, released, current, tmp_path, request):
    if name == "thai_database":
        request.getfixturevalue("workbook_path")
    notebook, executed = released.root / f"chapters/{name}.ipynb", tmp_path / "executed.ipynb"
    succeed(current.python("-m", "papermill", notebook, executed, "--cwd", tmp_path))
    cells = json.loads(executed.read_bytes())["cells"]
    assert all(cell["execution_count"] for cell in cells if cell["cell_type"] == "code")


def test_a_run_folder_and_its_parameter_file(released, current, tmp_path):
    (tmp_path / "p.yml").write_text(
        "load_ratios: [1,2]\nwidths: [400]\nbiases: {live: 0.6}\n", encoding="utf-8"
    )
    command = ["run", "lu", "-f", tmp_path / "p.yml", "--out", tmp_path / "out"]
    succeed(released.relcalc(*command))
    (tmp_path / "out/mine.txt").write_text("mine", encoding="utf-8")
    old, table = read_tree(tmp_path / "out"), pd.read_csv(tmp_path / "out/tables/table8.csv")
    assert "edited" not in succeed(current.relcalc(*command)).stderr
    new = read_tree(tmp_path / "out")
    assert set(old) - set(new) == set()
    again = pd.read_csv(tmp_path / "out/tables/table8.csv")
    pd.testing.assert_frame_equal(again[table.columns], table, rtol=1e-4)
    for name in ("provenance.json", ".relcalc-files.json"):
        was, now = json.loads(old[name]), json.loads(new[name])
        assert now["format"] == was["format"] == 1
        assert all(type(now[key]) is type(value) for key, value in was.items())
    was, now = (json.loads(files["provenance.json"]) for files in (old, new))
    assert set(was["versions"]) <= set(now["versions"])
    assert was["parameters"].items() <= now["parameters"].items()


def test_a_sweep_folder_and_its_grid(released, current, tmp_path):
    (tmp_path / "grid.yml").write_text(
        "gamma_a: [1.0]\nload_ratios: [[1, 2]]\nwidths: [[400]]\n", encoding="utf-8"
    )
    command = ["sweep", "lu", tmp_path / "grid.yml", "--out", tmp_path / "out"]
    succeed(released.relcalc(*command))
    old = read_tree(tmp_path / "out")
    assert "0 reused" in succeed(current.relcalc(*command)).stderr  # other code made that case
    new = read_tree(tmp_path / "out")
    assert set(old) - set(new) == set()
    assert new["cases.csv"] == old["cases.csv"]
    assert "1 reused" in succeed(current.relcalc(*command)).stderr
