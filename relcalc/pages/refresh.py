"""Store a chapter's outputs anew: `python -m relcalc.pages.refresh [CHAPTER]...`."""

import re
import sys
from pathlib import Path

import pandas as pd

from relcalc.book import catalogue
from relcalc.files import write_whole
from relcalc.locations import ROOT
from relcalc.pages import findings
from relcalc.runs.execution import execute
from relcalc.runs.outputs import headlines
from relcalc.runs.run import Checker, notebook_bytes

README_PICTURE = ROOT / "_static" / "scoreboard.png"


def refresh(name: str) -> None:
    """Make the cell's values the defaults, execute with them, and store the outputs."""
    path, notebook = catalogue.notebook_path(name), catalogue.read_notebook(name)
    before = path.read_bytes()
    cell = catalogue.tagged_source(notebook, "parameters")
    notebook["metadata"]["relcalc"] = {
        "chapter": name,
        "parameters": cell.splitlines(keepends=True),
    }
    write_whole(path, notebook_bytes(notebook))
    try:
        Checker(name).check({})
        executed, _ = execute(notebook, {}, Path.cwd())
    except BaseException:
        write_whole(path, before)
        raise
    executed["metadata"]["relcalc"]["headlines"] = headlines(executed)
    write_whole(path, notebook_bytes(executed))


def expected_ledgers() -> dict[str, pd.DataFrame]:
    """The ledgers with the verdicts that they expect, which the checks enforce."""
    paths = {name: catalogue.ledger_path(name) for name in catalogue.chapter_names()}
    return {
        name: pd.read_csv(path, dtype=str, keep_default_na=False)
        .reindex(columns=["expected", "explained_by", "main"], fill_value="")
        .rename(columns={"expected": "verdict"})
        for name, path in paths.items()
        if path.is_file()
    }


def with_scoreboard(readme: str) -> str:
    table = findings.scoreboard(expected_ledgers(), "chapters/{}.ipynb")
    return re.sub(r"(?m)^\| Paper \|.*\n(\|.*\n)*", lambda _: f"{table}\n", readme)


if __name__ == "__main__":
    for chapter in sys.argv[1:] or catalogue.chapter_names():
        if reason := catalogue.missing_data(chapter):
            print(f"{chapter}: left as it was. {reason}")
        else:
            refresh(chapter)
            print(f"{chapter}: outputs stored")
    write_whole(README_PICTURE, findings.picture(expected_ledgers()))
    readme_path = ROOT / "README.md"
    write_whole(readme_path, with_scoreboard(readme_path.read_text(encoding="utf-8")))
