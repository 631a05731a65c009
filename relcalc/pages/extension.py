"""What makes `jupyter-book build .` give the whole book."""

import os
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import SphinxError
from sphinx.util import logging

from relcalc.book import catalogue
from relcalc.errors import InputError, RunError
from relcalc.files import write_whole
from relcalc.locations import PACKAGE, ROOT
from relcalc.pages import citation
from relcalc.pages.sources import Book, Run
from relcalc.runs.execution import execute
from relcalc.runs.output_folder import recording
from relcalc.runs.outputs import stored_files
from relcalc.runs.processes import as_completed, chapter_pool

PROGRESS = "relcalc: "
_log = logging.getLogger(__name__)


class ChapterError(SphinxError):
    category = "A chapter failed"


def setup(app: Sphinx) -> dict[str, bool]:
    app.keep_going = True  # any warning, such as a broken link, then fails the build at its end
    app.connect("config-inited", _configure)
    app.connect("builder-inited", _start)
    return {"parallel_read_safe": True}


def _configure(_: Sphinx, config: Config) -> None:
    # Jupyter Book's only_build_toc_files does nothing if the folder's path has a bracket in it.
    pages, notebooks = catalogue.page_names(), catalogue.chapter_names()
    config.include_patterns = [f"chapters/{x}.{'ipynb' if x in notebooks else 'md'}" for x in pages]
    config.templates_path.insert(0, str(Path(__file__).with_name("templates")))
    citation.configure(config)


def _start(app: Sphinx) -> None:
    _require_installed(Path(app.srcdir))
    try:
        book = Book(_execute_chapters(), app.config.html_context["citation"])
    except (InputError, RunError) as error:
        raise ChapterError(str(error)) from None
    _log.info(f"{PROGRESS}Writing the pages")
    app.env.myst_config.substitutions = book.substitutions()  # type: ignore[attr-defined]
    record = recording(Path(app.outdir), "build")

    def read(_: Sphinx, page: str, source: list[str]) -> None:
        source[0] = book.source(Path(page).name, source[0])

    def finish(_: Sphinx, error: Exception | None) -> None:
        if not error and app.builder.format == "html":
            for name, content in book.downloads().items():
                write_whole(Path(app.outdir, name), content)
            record()

    # Sphinx cannot see that a page depends on the package and the data, so all are read anew.
    app.connect("env-get-outdated", lambda _, env, *changes: env.found_docs)
    app.connect("source-read", read)
    app.connect("build-finished", finish, priority=900)


def _execute_chapters() -> dict[str, Run]:
    """Every chapter with its defaults, never from a cache, in the order of the book."""
    names = catalogue.chapter_names()
    runs = {}
    _log.info(f"{PROGRESS}Executing {len(names)} chapters")
    with chapter_pool(min(os.cpu_count() or 1, 4)) as pool:
        # The largest notebooks take longest, so they start first.
        by_size = sorted(names, key=lambda name: -catalogue.notebook_path(name).stat().st_size)
        futures = {pool.submit(_run_or_stored, name): name for name in by_size}
        for future in as_completed(futures):
            name = futures[future]
            runs[name] = future.result()
            status = "no data; stored outputs used" if runs[name].missing else "executed"
            _log.info(f"{PROGRESS}[{len(runs)}/{len(names)}] {name}: {status}")
    return {name: runs[name] for name in names}


def _run_or_stored(name: str) -> Run:
    notebook = catalogue.read_notebook(name)
    if missing := catalogue.missing_data(name):
        return Run(notebook, stored_files(notebook), missing)
    return Run(*execute(notebook, {}, Path.cwd()), missing="")


def _require_installed(source: Path) -> None:
    """The chapters are those of the installed relcalc, so edits to another copy would be lost."""
    names = ["_toc.yml", *(f"chapters/{name}.ipynb" for name in catalogue.chapter_names())]
    twins = {source / name: ROOT / name for name in names}
    twins |= {path: ROOT / path.relative_to(source) for path in source.glob("data/*/*.csv")}
    twins |= {x: PACKAGE.parent / x.relative_to(source) for x in source.glob("relcalc/**/*.py")}
    for here, installed in twins.items():
        if here.parent.name != "external" and _content(here) != _content(installed):
            raise ChapterError(
                f"{here} is not as in the installed relcalc. Install this folder: pip install -e ."
            )


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None
