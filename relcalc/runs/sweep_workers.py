"""Where a sweep's cases run: in kernels on this machine, or on a Dask cluster."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from relcalc.errors import InputError
from relcalc.runs.output_folder import is_complete, publish
from relcalc.runs.processes import as_completed, chapter_pool
from relcalc.runs.sweep import Case, describe, run_case

Outcomes = Iterator[tuple[Case, dict[str, bytes] | str]]


def run_cases(
    cases: list[Case], folder: Path, workers: int, scheduler: str | None
) -> dict[str, str]:
    """Write each case that `folder` does not hold yet. Returns the causes of those that failed."""
    waiting = [case for case in cases if not is_complete(folder / case.name, case.key)]
    failures = {}
    pool = on_cluster(waiting, scheduler) if scheduler else on_this_machine(waiting, workers)
    with pool as outcomes:
        finished = len(cases) - len(waiting)
        print(f"{len(cases)} cases: {finished} reused, {len(waiting)} to run.", file=sys.stderr)
        for number, (case, outcome) in enumerate(outcomes, start=finished + 1):
            if isinstance(outcome, str):
                failures[case.name] = outcome
                status = f"FAILED. {outcome}"
            else:
                publish(outcome, folder / case.name, f"run {case.chapter}", case.key)
                warned = json.loads(outcome["provenance.json"])["warnings"]
                status = ". Warning: ".join(["done", *(x.removesuffix(".") for x in warned)])
            print(f"[{number}/{len(cases)}] {describe(case.varied)}: {status}", file=sys.stderr)
    return failures


@contextmanager
def on_this_machine(cases: list[Case], workers: int) -> Iterator[Outcomes]:
    """Each case with its files or its failure, as it ends."""
    with chapter_pool(workers) as pool:
        yield _outcomes({pool.submit(run_case, case): case for case in cases}, as_completed)


@contextmanager
def on_cluster(cases: list[Case], address: str) -> Iterator[Outcomes]:
    """The same, from the workers of the Dask scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install relcalc's extra 'cluster'.") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}.") from None
    with client:
        if cases and not client.nthreads():
            print("The scheduler has no workers yet; waiting for one.", file=sys.stderr)
        futures = {client.submit(run_case, case, pure=False): case for case in cases}
        yield _outcomes(
            futures, lambda waiting: distributed.as_completed(waiting, loop=client.loop)
        )


def _outcomes(futures: dict[Any, Case], ended: Callable[[Any], Iterable[Any]]) -> Outcomes:
    for future in ended(futures.keys()):
        case = futures.pop(future)  # so that its files are freed once they are written
        try:
            outcome = future.result()
        except Exception as error:  # a lost worker, for one, must not stop the other cases
            outcome = f"{type(error).__name__}: {error}"
        yield case, outcome
