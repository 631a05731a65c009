"""A grid of runs of one chapter: its cases, what is left to do, and the gathered tables."""

import hashlib
import json
import math
import tempfile
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from relcalc import provenance
from relcalc.book.parameters import map_files
from relcalc.errors import InputError, RunError, require
from relcalc.files import csv_text, write_whole
from relcalc.runs.output_folder import published_names
from relcalc.runs.run import Checker, run_files

MOST_CASES = 10_000


@dataclass(frozen=True)
class Case:
    """All that a worker needs for one run, since it may not see the sender's disk."""

    chapter: str
    varied: dict[str, Any]  # as the grid gives them
    parameters: dict[str, Any]  # the same, with paths that name the files in `inputs`
    inputs: dict[str, bytes]
    fingerprint: str
    tables_only: bool

    @property
    def name(self) -> str:
        """The folder's name, which depends on the parameters alone, so a grid can grow."""
        return _checksum(self.varied)[:12]

    @property
    def key(self) -> str:
        """Changes with the parameters, the code or the data: an input's path holds its checksum."""
        return _checksum([self.parameters, self.fingerprint, self.tables_only])


def plan(chapter: str, grid: Mapping[str, Any], tables_only: bool = False) -> list[Case]:
    """Every combination of the grid's values, each of them checked."""
    checker = Checker(chapter)
    require(grid, "The grid names no parameter.")
    for name, values in grid.items():
        require(
            isinstance(values, list) and values, f"The grid must give '{name}' a list of values."
        )
    count = math.prod(len(values) for values in grid.values())
    require(count <= MOST_CASES, f"The grid has {count:,} cases; the limit is {MOST_CASES:,}.")

    fingerprint, read = provenance.fingerprint(checker.notebook), cache(_read_input)

    def case(given: dict[str, Any]) -> Case:
        inputs: dict[str, bytes] = {}

        def ship(path: Path) -> str:
            name, inputs[name] = read(path)
            return name

        try:
            varied = checker.check(given)
        except InputError as error:
            raise InputError(f"{error} (In the case {describe(given)}.)") from None
        parameters = varied | map_files(checker.declared, varied, ship)
        return Case(chapter, varied, parameters, inputs, fingerprint, tables_only)

    cases = [case(dict(zip(grid, values, strict=True))) for values in product(*grid.values())]
    require(len({case.name for case in cases}) == count, "The grid lists a value twice.")
    return cases


def run_case(case: Case) -> dict[str, bytes]:
    chapter = Checker(case.chapter)
    if provenance.fingerprint(chapter.notebook) != case.fingerprint:
        raise RunError("The worker's relcalc, data or package versions differ from the sender's.")
    with tempfile.TemporaryDirectory() as folder:
        for name, content in case.inputs.items():
            write_whole(Path(folder, name), content)
        return run_files(chapter, case.parameters, Path(folder), tables_only=case.tables_only)


def gather(cases: list[Case], failures: Mapping[str, str], folder: Path) -> dict[str, bytes]:
    """cases.csv, and each table of the finished cases under `folder` as one CSV."""
    index, tables = [], defaultdict(list)
    for case in cases:
        labels = {"case": case.name} | {name: _as_cell(x) for name, x in case.varied.items()}
        failure = failures.get(case.name, "")
        index.append(labels | {"status": "failed" if failure else "done", "cause": failure})
        for name in [] if failure else published_names(folder / case.name):
            if name.startswith("tables/"):
                table = pd.read_csv(folder / case.name / name, dtype=str, keep_default_na=False)
                renamed = {f"parameter_{k}" if k in table else k: v for k, v in labels.items()}
                tables[name].append(table.assign(**renamed)[[*renamed, *table]])
    frames = {name: pd.concat(parts) for name, parts in tables.items()}
    frames["cases.csv"] = pd.DataFrame(index)
    return {name: csv_text(frame).encode() for name, frame in frames.items()}


def describe(varied: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {_as_cell(value)}" for name, value in varied.items())


def _as_cell(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _read_input(path: Path) -> tuple[str, bytes]:
    content = path.read_bytes()
    return f"inputs/{hashlib.sha256(content).hexdigest()[:16]}/{path.name}", content


def _checksum(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
