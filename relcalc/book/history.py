"""The cells that a kernel has run: whose notebook it is, and which names its reader has added."""

import ast
import re
import sys
from collections.abc import Callable, Collection, Mapping
from typing import Any

from relcalc.errors import suggest


class History:
    """`undeclared` is what papermill was given although the parameters cell does not have it.

    `added` is what that cell sets beyond the book's parameters.
    """

    _stop_watching: Callable[[], None] | None = None

    def __init__(self, namespace: Mapping[str, Any], declared: Collection[str]) -> None:
        cells = [cell for cell in namespace.get("In", []) if cell]
        written = [cell for cell in cells if not _is_injected(cell)]
        own = _parameters_cell(written[:-1], declared)
        injected = {x for cell in cells if cell not in written for x in _names(cell, ast.Store)}
        self.undeclared = sorted(x for x in injected - own if not x.startswith("PAPERMILL_"))
        self.added = sorted(own.difference(declared))
        unread = own.difference(declared, *(_names(cell, ast.Load) for cell in written))
        self._unread = {name: suggest(name, declared) for name in sorted(unread)}
        self._cells = written

    def watch(self, report: Callable[[dict[str, str]], None]) -> None:
        """Follow the cells to come, and `report` the names that none has read, with advice."""

        def on_cell(cell: Any) -> None:
            self._cells.append(cell.raw_cell)
            if self._unread and (read := self._unread.keys() & _names(cell.raw_cell, ast.Load)):
                self._unread = {name: x for name, x in self._unread.items() if name not in read}
                report(self._unread)

        report(self._unread)
        if kernel := shell():
            if History._stop_watching:
                History._stop_watching()
            kernel.events.register("pre_run_cell", on_cell)
            History._stop_watching = lambda: kernel.events.unregister("pre_run_cell", on_cell)

    def follows(self, book: list[str]) -> bool:
        """Whether the cells run so far are the book's, in its order and with none left out.

        A cell may be run again. nbval keeps no record of the first ones.
        """
        ran, cells = _distinct(self._cells), _distinct(book)
        return any(cells[start : start + len(ran)] == ran for start in range(len(cells)))


def shell() -> Any:
    """The running IPython shell, or None in plain Python."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def _distinct(cells: list[str]) -> list[str]:
    return list(dict.fromkeys(cell.strip() for cell in cells if cell.strip()))


def _is_injected(cell: str) -> bool:
    """papermill heads its cell with this comment, and annotates nothing."""
    return cell.startswith("# Parameters\n") and not re.search(r"(?m)^\w+: ", cell)


def _parameters_cell(cells: list[str], declared: Collection[str]) -> set[str]:
    """The names that it sets. A kernel sees no tags, so it is the cell with the most parameters.

    A kernel may have run earlier versions of it too: the search ends at their Chapter.
    """
    best: set[str] = set()
    for cell in reversed(cells):
        if best and "Chapter(" in cell:
            break
        names = _names(cell, ast.Store)
        if len(names.intersection(declared)) > len(best.intersection(declared)):
            best = names
    return best


def _names(cell: str, use: type[ast.expr_context]) -> set[str]:
    """The names that a cell reads (Load) or sets (Store)."""
    try:
        nodes = ast.walk(ast.parse(shell().transform_cell(cell) if shell() else cell))
    except SyntaxError:
        return set()
    return {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, use)}
