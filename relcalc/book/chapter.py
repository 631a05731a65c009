"""The object through which a notebook checks its parameters and gives out its results."""

import base64
import inspect
import json
import os
import re
import textwrap
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from relcalc import provenance
from relcalc.book import catalogue, input_tables, ledger_html
from relcalc.book.history import History, shell
from relcalc.book.ledger import Ledger, LedgerError
from relcalc.book.markup import folded, frame_html, label
from relcalc.book.parameters import map_files, resolve
from relcalc.book.summary import Headline, Output, Summary, show
from relcalc.book.verdicts import summary
from relcalc.files import csv_text, sha256, write_whole
from relcalc.locations import COPY_VARIABLE, HELPER_VARIABLE, OUTPUT_VARIABLE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from relcalc.book.figure_files import Helper

_GLUE_PREFIX = "application/papermill.record/"


class Chapter:
    """Checks and converts the parameters in `namespace`, a notebook's `globals()`.

    A parameter that the notebook lacks takes its default, and one that only the notebook has is
    left alone. Figures and tables are always shown, and also written if RELCALC_OUTPUT names a
    folder. `is_default` says whether the parameters are the book's.
    """

    _helper: "Helper | None" = None  # one serves the whole kernel

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        if os.environ.pop(HELPER_VARIABLE, None):
            from relcalc.book.figure_files import Helper

            Chapter._helper = Helper()
        self._name = name
        self._book = catalogue.read_notebook(name)
        self._declared = declared = catalogue.declared_parameters(name)
        self._history = History(namespace, declared)
        names = [*self._history.undeclared, *declared]
        parameters = resolve(declared, {k: namespace[k] for k in names if k in namespace})
        namespace.update(parameters)

        self._inputs = map_files(declared, parameters, sha256)
        changed = {k: x for k, x in parameters.items() if not declared[k].is_default(x)}
        self.is_default = not changed
        added = {key: namespace[key] for key in self._history.added if key in namespace}
        self._parameters, self._changed = parameters | added, changed | added

        path = catalogue.ledger_path(name)
        self._ledger = Ledger(path) if path.is_file() else None
        self._shown: set[str] = set()
        self._glues = self._has_commentary = self._is_silent = self._lost_side_study = False
        folder = os.environ.get(OUTPUT_VARIABLE)
        self._folder = Path(folder) if folder else None
        self._default_headlines = catalogue.stored_defaults(name).get("headlines", {})
        self._summary = Summary(input_tables.changes(declared, self._changed))
        self._history.watch(self._summary.report_unread)

    @property
    def is_original(self) -> bool:
        """Whether this is the book's own run: its code, unedited, with its default inputs."""
        return self.is_default and not self._is_copy

    def inputs(self, derived: Mapping[str, str] | None = None) -> None:
        """Show every parameter as given, and by their labels any that are `derived` or fixed."""
        table = input_tables.all_inputs(self._declared, self._parameters, derived or {})
        self._show(Output({"text/html": table}))

    def source(self, *definitions: Callable[..., Any]) -> None:
        """Show the code of functions or classes that the notebook imports."""
        code = "\n\n".join(textwrap.dedent(inspect.getsource(x)) for x in definitions)
        self.say(f"```python\n{code}```")

    def warn(self, text: str) -> None:
        """Put a warning, in plain text, at the top of the chapter and in the provenance."""
        self._summary.warn(" ".join(text.split()))

    @contextmanager
    def side_study(self, title: str) -> Iterator[None]:
        """A block of the commentary, which only the book's own run shows.

        In any other run it just writes its files, and an error in it becomes a warning.
        """
        self._has_commentary = True
        if self.is_original:
            yield
            return
        self._is_silent = True
        try:
            with warnings.catch_warnings(record=True) as raised:
                warnings.simplefilter("ignore", RuntimeWarning)  # NumPy's, of no use to a reader
                yield
        except Exception as error:
            needs_lost = self._lost_side_study and isinstance(error, NameError)
            cause = "It needs an earlier one." if needs_lost else f"The cause: {error}"
            self._lost_side_study = True
            self.warn(f"The side study “{title}” could not be done, and lacks files. {cause}")
        else:
            for warning in [x for x in raised if issubclass(x.category, UserWarning)][:1]:
                self.warn(f"For the files of the side study “{title}”: {warning.message}")
        finally:
            self._is_silent = False

    def workbook(self) -> Path:
        """The file that the parameter `workbook` stands for."""
        return Path(self._declared["workbook"].map_paths(self._parameters["workbook"], str))

    def figure(
        self, figure: "Figure", name: int | str, caption: str, alt: str, *, lead: bool = False
    ) -> None:
        """Show a figure, under the paper's number or a name of the book's own.

        With `lead` it also stands at the top, under the findings.
        """
        from relcalc.book.plots import WIDTH

        name = f"fig{name:02d}" if isinstance(name, int) else name
        text = self._caption(name, caption, "figures")
        png = self._render(figure, name)
        picture = Output(
            {"image/png": base64.b64encode(png).decode(), "text/plain": alt},
            {"kind": "figure", "name": name},
            {"image/png": {"alt": alt, "width": round(100 * WIDTH)}},
        )
        self._show(picture, text, lead=lead)

    def table(
        self,
        frame: pd.DataFrame,
        name: str,
        caption: str,
        *,
        formats: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
        hide: Collection[str] = (),
        fold: bool = False,
        lead: bool = False,
    ) -> None:
        """Show a table, and write it unrounded. `formats` and `headers` go by column.

        The columns in `hide` are only written. With `lead` it also stands at the top.
        """
        table = frame_html(frame, formats, headers, hide)
        body = folded(f"Show the {len(frame)} rows", table) if fold else table
        self._show(self._saved(frame, name, caption), Output({"text/html": body}), lead=lead)

    def save(self, frame: pd.DataFrame, name: str, description: str) -> None:
        """Write a table that is too long to show."""
        self._show(self._saved(frame, name, description))

    def say(self, markdown: str) -> None:
        """Show prose that depends on the calculation."""
        self._show(Output({"text/markdown": markdown}))

    def found(self, *findings: str) -> None:
        """Set the list at the top of the chapter: one item of Markdown for each finding."""
        self._summary.findings = [finding for finding in findings if finding]

    def headline(self, key: str, label: str, value: str, *, printed: str = "") -> None:
        """Name a formatted result, which a rerun sets beside the default run's.

        `printed` is the id of the claim that holds the paper's own value, if there is one.
        """
        published = self._claims[printed].published if printed else ""
        by_default = self._default_headlines.get(key, "")
        self._summary.headlines[key] = Headline(label, published, by_default, value)

    def glue(self, **texts: str) -> None:
        """Make formatted values available, by key, to myst-nb's role `glue:text`."""
        self._glues = True
        for key, text in texts.items():
            metadata = {"scrapbook": {"name": key, "mime_prefix": _GLUE_PREFIX}}
            show(Output({f"{_GLUE_PREFIX}text/plain": str(text)}, None, metadata))

    def claim(self, claim_id: str, computed: float, note: str = "") -> None:
        """Record a computed number, or whether a statement holds."""
        self._claims.record(claim_id, computed, note)

    def claims(self, computed: Mapping[str, float]) -> None:
        """Record several claims, by id."""
        for claim_id, value in computed.items():
            self.claim(claim_id, value)

    def reading(self, name: str, computed: Mapping[str, float]) -> None:
        """Record claims, by id, under another reading, which a row's `explained_by` may name."""
        for claim_id, value in computed.items():
            self._claims.record_reading(name, claim_id, value)

    def unchecked(self, claim_id: str) -> None:
        """Record that a claim needs data that is not available."""
        self._claims.mark_unchecked(claim_id)

    def fitted(self, claim_id: str) -> float:
        """A published value from which to back-figure an input; its verdict will say so."""
        self._claims.mark_fitted(claim_id)
        return self.printed(claim_id)

    def printed(self, claim_id: str) -> float:
        """A published value, to show beside a computed one or to test against the paper itself."""
        claim = self._claims[claim_id]
        return True if claim.is_statement else float(claim.published)

    def finish(self) -> None:
        """Show the ledger, fill in the top of the chapter, and write claims.csv and the provenance.

        Only the book's own run raises on an unexpected verdict.
        """
        # A notebook with no commentary set apart shows all that it has, whoever runs it.
        is_shown = self.is_original or not self._has_commentary
        standing, body, role = "", "", {"kind": "ledger"}
        if self._ledger:
            if self.is_original and shell():
                self._ledger.check(self._shown)
            claims = self._ledger.to_frame(applies=self.is_default)
            role |= self._write_table("claims.csv", claims)
            if self._glues:
                self.glue(verdicts=summary(claims.verdict))
            if is_shown:
                standing = self._standing(claims)
                body = ledger_html.section(claims) if self.is_default else f"<p>{standing}</p>"
        if not is_shown:
            self.found()
        text = self._summary.fill(standing, self._is_copy)
        if self.is_original or standing:
            # nbval sees no update of the top, so the plain form of this output repeats it.
            show(Output({"text/html": body, "text/plain": text}, role))
        self._write_provenance()
        for files in Chapter._helper.finish() if Chapter._helper else ():
            self._write(files)
        Chapter._helper = None

    @property
    def _is_copy(self) -> bool:
        is_edited = not self._history.follows(catalogue.code_cells(self._book))
        return is_edited or COPY_VARIABLE in os.environ

    @property
    def _claims(self) -> Ledger:
        if self._ledger is None:
            raise LedgerError(f"There is no data/published/{self._name}.csv.")
        return self._ledger

    def _standing(self, claims: pd.DataFrame) -> str:
        """How this run stands to the paper."""
        if not self.is_default:
            return "The comparison with the paper does not apply to these parameters."
        counts = summary(claims.verdict)
        text = f"The ledger, our list of the paper's printed results, holds {counts}."
        if other := self._claims.unexpected():
            names = ", ".join(f"`{key}`" for key in other[:10]) + ", …" * (len(other) > 10)
            text += f" **This copy departs from the book** in the verdict of {names}."
        return text

    def _show(self, *outputs: Output, lead: bool = False) -> None:
        if self._is_silent:
            return
        for output in outputs:
            show(output)
        if lead:
            self._summary.lead = outputs

    def _render(self, figure: "Figure", name: str) -> bytes:
        """The PNG; or nothing, if it is left to the helper."""
        from relcalc.book import figure_files, plots

        if not self._folder:
            return b"" if self._is_silent else plots.render(figure, "png")
        if self._helper and self._helper.takes(name, figure):
            return b""
        files = figure_files.rendered(figure, name)
        self._write(files)
        return files[f"figures/{name}.png"]

    def _saved(self, frame: pd.DataFrame, name: str, description: str) -> Output:
        caption = self._caption(name, description, "tables")
        stored = self._write_table(f"tables/{name}.csv", frame)
        return caption._replace(role={**(caption.role or {}), **stored})

    def _caption(self, name: str, caption: str, folder: str) -> Output:
        if not re.fullmatch(r"[a-z0-9_]+", name):
            raise ValueError(f"'{name}' must be lower-case letters, digits and underscores.")
        self._shown.add(name)
        text = f"**{label(name)}.** {caption}" if label(name) else caption
        return Output({"text/markdown": text}, {"kind": "caption", "folder": folder, "name": name})

    def _write_table(self, relative_path: str, frame: pd.DataFrame) -> dict[str, str]:
        """Returns what to store in the notebook, for a book that is built without outside data."""
        is_stored = any(parameter.outside for parameter in self._declared.values())
        text = csv_text(frame) if self._folder or is_stored else ""
        self._write({relative_path: text})
        return {"csv": text} if is_stored else {}

    def _write_provenance(self, **more: bool) -> None:
        if self._folder:
            record = {
                "format": 1,
                "chapter": self._name,
                "commit": provenance.commit(),
                "parameters": self._parameters,
                "changed": list(self._changed),
                "versions": provenance.versions(),
                "data": provenance.data_checksums(),
                "inputs": self._inputs,
                "copy": self._is_copy,
                "copy_sha256": os.environ.get(COPY_VARIABLE),
                "warnings": self._summary.warnings,
                **more,
            }
            self._write({"provenance.json": json.dumps(record, indent=2, default=repr) + "\n"})

    def _write(self, files: Mapping[str, str | bytes]) -> None:
        if self._folder:
            for relative_path, content in files.items():
                write_whole(self._folder / relative_path, content)
