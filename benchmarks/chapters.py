"""Each chapter's time and peak memory under `relcalc run`, and with ten times the grid."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from benchmarks.comparison import CORES
from relcalc.book import catalogue

MOST_MEGABYTES = 1000


class Growth(NamedTuple):
    """Parameters that make a chapter's grid ten times as large, and a name for what grows.

    With `base`, both the small and the large run take those parameters, to keep them short.
    """

    what: str
    parameters: dict[str, Any]
    base: dict[str, Any] | None = None


def _spaced(first: float, last: float, count: int) -> list[float]:
    return np.linspace(first, last, count).round(4).tolist()


TENFOLD = {
    "lu": Growth("columns", {"yield_strengths": _spaced(200, 400, 30)}),
    "kala": Growth("map points", {"slenderness_step": 0.025, "delta_step": 0.004}),
    "thai": Growth(
        "configurations of EC4, CC and RB",
        {"yield_strengths": _spaced(200, 800, 70)},
        {"codes": ["EC4"], "column_types": ["CC", "RB"]},
    ),
    "kang": Growth(
        "values of V_fy for counts",
        {"inverse_covs": _spaced(0.02, 0.12, 100)},
        {"inverse_covs": _spaced(0.02, 0.12, 10)},
    ),
    "bijlaard": Growth("simulated series", {"samples": 160_000}, {"samples": 16_000}),
    "methods": Growth("repeats", {"repeats": 500}, {"repeats": 50}),
    "across": Growth("columns", {"yield_strengths": _spaced(200, 400, 30)}),
}


class Usage(NamedTuple):
    """Wall and processor seconds, and the largest process's peak megabytes; NaN on failure."""

    seconds: float
    processor: float
    megabytes: float


def measure(name: str, parameters: dict[str, Any]) -> Usage:
    """Run the chapter in a new process, from the kernel's start to the last file written."""
    options = [part for key, value in parameters.items() for part in ("-p", key, json.dumps(value))]
    command = [str(Path(sys.executable).with_name("relcalc")), "run", name, *options]
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+", encoding="utf-8") as log,
    ):
        start = perf_counter()
        process = subprocess.Popen([*command, "--out", folder], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = perf_counter() - start, os.waitstatus_to_exitcode(status)
        print(f"{name} {' '.join(parameters)}: {seconds:.0f} s", file=sys.stderr)
        if process.returncode:
            log.seek(0)
            print(f"{name} failed: {log.read()[-500:]}", file=sys.stderr)
            return Usage(np.nan, np.nan, np.nan)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Usage(seconds, usage.ru_utime + usage.ru_stime, megabytes)


def rows(names: list[str]) -> Iterator[dict[str, str]]:
    """A row of the table for each chapter."""
    runnable = [name for name in names if not catalogue.missing_data(name)]

    def grow(name: str) -> tuple[Usage, Usage]:
        _, parameters, base = TENFOLD[name]
        small = measure(name, base) if base else defaults[name]
        return small, measure(name, (base or {}) | parameters)

    # Runs share the cores, as in a build, so their growth is judged by processor time.
    growing = [name for name in runnable if name in TENFOLD]
    with ThreadPoolExecutor(CORES) as pool:
        usages = pool.map(lambda name: measure(name, {}), runnable)
        defaults: dict[str, Usage] = dict(zip(runnable, usages, strict=True))
        grown = dict(zip(growing, pool.map(grow, growing), strict=True))

    for name in names:
        if name not in defaults:
            yield {"chapter": name, "verdict": "not run: needs Thai et al.'s workbook"}
            continue
        row, peak = {"chapter": name, **_cells(defaults[name])}, defaults[name].megabytes
        if name in grown:
            small, large = grown[name]
            peak = np.max([peak, small.megabytes, large.megabytes])
            row |= {
                "ten times the": TENFOLD[name].what,
                "CPU time then (s)": _growth(small.processor, large.processor),
                "memory then (MB)": _growth(small.megabytes, large.megabytes),
            }
        yield row | {"verdict": verdict(peak)}


def verdict(megabytes: float) -> str:
    """Against the limit for any one process."""
    if np.isnan(megabytes):
        return "FALLS SHORT: a run failed"
    return "FALLS SHORT in memory" if megabytes > MOST_MEGABYTES else "met"


def _cells(usage: Usage) -> dict[str, str]:
    headers = ["time (s)", "CPU time (s)", "memory (MB)"]
    return {header: f"{value:.0f}" for header, value in zip(headers, usage, strict=True)}


def _growth(small: float, large: float) -> str:
    return f"{large:.0f} (×{large / small:.1f})"
