"""The tables of the Speed page, and the hardware that they were measured on."""

import os
import platform
import re
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

import numpy as np

from benchmarks.comparison import Comparison
from relcalc import __version__


def comparison_row(comparison: Comparison) -> dict[str, str]:
    """A comparison as the page shows it."""
    ours, theirs = np.median(comparison.rounds, axis=0)
    ratios = comparison.ratios
    return {
        "work": comparison.work,
        "against": comparison.against,
        "relcalc": duration(ours),
        "the other": duration(theirs),
        "ratio": _ratio(np.median(ratios)),
        "range": f"{_ratio(min(ratios))} to {_ratio(max(ratios))}" if ratios[1:] else "one round",
        "target": "none" if comparison.target is None else f"{comparison.target:,g}",
        "accuracy": comparison.accuracy,
        "verdict": comparison.verdict,
    }


def _ratio(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"


def duration(seconds: float) -> str:
    """Three digits, in a unit that suits."""
    if seconds < 0.9995:
        return f"{seconds * 1000:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 999.5 else f"{seconds / 3600:.3g} h"


def processor_ticks() -> tuple[int, int]:
    """On Linux, the time that the cores have worked, and that a virtual machine's host took."""
    path = Path("/proc/stat")
    if not path.exists():
        return 0, 0
    user, nice, system, *_, stolen = map(int, path.read_text(encoding="utf-8").split()[1:9])
    return user + nice + system, stolen


def machine(ticks_before: tuple[int, int]) -> dict[str, str]:
    """The hardware and versions, and how much its host has held the machine up since then."""
    worked, stolen = np.subtract(processor_ticks(), ticks_before)
    cpuinfo = Path("/proc/cpuinfo")
    described = cpuinfo.read_text(encoding="utf-8") if cpuinfo.exists() else ""
    model = re.search(r"model name\s*: (.+)", described)
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return {
        "processor": model[1] if model else platform.processor(),
        "cores": str(os.cpu_count()),
        "memory": f"{memory / 2**30:.0f} GiB",
        "system": f"{platform.system()} {platform.machine()}",
        "time taken by the host": f"{stolen / (worked + stolen):.0%}" if worked else "unknown",
        "date": f"{datetime.now(UTC):%Y-%m-%d}",
        "Python": platform.python_version(),
        "relcalc": __version__,  # an editable install's metadata can be older than its code
        **{name: _version(name) for name in ("NumPy", "SciPy", "OpenTURNS")},
    }


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"
