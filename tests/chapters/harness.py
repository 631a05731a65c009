"""Running a chapter off its default path."""

import html
import io
import json
import re
from pathlib import Path
from unittest import mock

import pandas as pd

from relcalc.book import Chapter, catalogue, plots
from relcalc.runs.outputs import headlines
from relcalc.runs.run import Checker, run_files


class Rerun:
    """What `relcalc run` writes. `text` is the page as a reader sees it, without its code.

    `headlines` holds the formatted values by key, and `warnings` is a list of texts.
    """

    def __init__(self, name, /, tables_only=False, **parameters):
        chapter = Checker(name)
        self.files = run_files(
            chapter, chapter.check(parameters), Path.cwd(), tables_only=tables_only
        )
        record = json.loads(self.files["provenance.json"])
        self.warnings = record["warnings"]
        page = self.files.get(f"{name}.html", b"").decode()
        if page:
            notebook = json.loads(self.files[f"{name}.ipynb"])
            self.headlines = headlines(notebook)
            if record["changed"]:
                _assert_interprets_nothing(notebook, page, self.files)
        page = re.sub(r"(?s)<style>.*?</style>|<pre><code>.*?</code></pre>", "", page)
        page = re.sub(r'<img [^>]*alt="([^"]*)">', r" \1 ", page)
        page = re.sub(r"</(td|th|p|li)>", " ", page)
        self.text = " ".join(html.unescape(re.sub(r"<[^>]+>", "", page)).split())

    def table(self, name):
        return pd.read_csv(io.BytesIO(self.files[f"tables/{name}.csv"]))


def _assert_interprets_nothing(notebook, page, files):
    commentary = [cell for cell in notebook["cells"] if "commentary" in catalogue.tags(cell)]
    assert [cell["outputs"] for cell in commentary if cell.get("outputs")] == []
    assert "<h2>Commentary" not in page
    without_folds = re.sub(r"(?s)<details[^>]*><summary>Code.*?</details>", "", page)
    for level, title, following in re.findall(r"<h(\d)>(.*?)</h\d>\s*(?=<h(\d))", without_folds):
        assert following > level, f"The section '{title}' is empty."
    assert [x for x in files if f'href="{x}"' not in page and not x.endswith(".html")] == []


def assert_tables_only_agrees(name, full, tables, **parameters):
    """A run with --tables-only writes `tables` as the `full` run did, and no figure or page."""
    quick = Rerun(name, tables_only=True, **parameters).files
    assert quick.pop("provenance.json")
    assert set(quick) == {f"tables/{table}.csv" for table in tables}
    assert quick == {path: full.files[path] for path in quick}


def assert_every_parameter_matters(name, quick, changes):
    """Each of `changes`, made to the run with the `quick` parameters, alters a table or a figure.

    A change is a value, or a pair of further parameters that it needs and then the value.
    """
    assert set(changes) == set(catalogue.declared_parameters(name))
    baselines, idle = {}, []
    for parameter, change in changes.items():
        setting, value = change if isinstance(change, tuple) else ({}, change)
        base = quick | setting
        for drawing in (False, True):  # drawing is slow, and seldom needed for the proof
            key = repr([base, drawing])
            if key not in baselines:
                baselines[key] = dict(_results(name, base, drawing))
            results = _results(name, base | {parameter: value}, drawing)
            if any(baselines[key].get(path) != content for path, content in results):
                break
        else:
            idle.append(parameter)
    assert idle == []


def _results(name, parameters, drawing):
    """Each table and figure as its cell ends, so that the caller can stop at a difference."""
    namespace, written = {}, []

    def write(chapter, path, content):
        chapter.is_default = False  # or leaving the defaults would itself be the difference
        if path.startswith(("tables/", "figures/")):
            written.append((path, content))

    def write_table(chapter, path, frame):
        write(chapter, path, frame.to_csv())
        return {}

    def render(chapter, figure, name):
        if not chapter._is_silent:
            write(chapter, f"figures/{name}.png", plots.render(figure, "png") if drawing else b"")
        return b""

    notebook = catalogue.read_notebook(name)
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
        with (
            mock.patch.multiple(Chapter, _write=mock.Mock(), _write_table=write_table),
            mock.patch.object(Chapter, "_render", render),
        ):
            exec("".join(cell["source"]), namespace)
        if "parameters" in catalogue.tags(cell):
            namespace.update(parameters)
        yield from written
        written.clear()
