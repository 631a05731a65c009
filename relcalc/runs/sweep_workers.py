"""Where a sweep's cases run: in kernels on this machine, or on a Dask cluster."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from relcalc.errors import InputError, RunError, report
from relcalc.runs.output_folder import is_complete, publish
from relcalc.runs.processes import as_completed, chapter_pool
from relcalc.runs.sweep import Case, describe, run_case

Pool = tuple[Callable[..., Any], Callable[..., Any]]  # to submit a case, and to await the futures


def run_cases(
    cases: list[Case], folder: Path, workers: int, scheduler: str | None
) -> dict[str, str]:
    """Write each case that `folder` does not hold yet. Returns the causes of those that failed."""
    waiting = [case for case in cases if not is_complete(folder / case.name, case.key)]
    failures, finished = {}, len(cases) - len(waiting)
    pool = _cluster(scheduler, bool(waiting)) if scheduler else _this_machine(workers)
    with pool as (submit, ended):
        report(f"{len(cases)} cases: {finished} reused, {len(waiting)} to run.")
        futures = {submit(run_case, case): case for case in waiting}
        for number, future in enumerate(ended(futures.keys()), start=finished + 1):
            case = futures.pop(future)  # so that its files are freed once they are written
            try:
                files = future.result()
            except Exception as error:  # a lost worker, for one, must not stop the other cases
                is_ours = isinstance(error, InputError | RunError)
                failures[case.name] = str(error) if is_ours else f"{type(error).__name__}: {error}"
                status = f"FAILED. {failures[case.name]}"
            else:
                publish(files, folder / case.name, f"run {case.chapter}", case.key)
                warned = json.loads(files["provenance.json"])["warnings"]
                status = ". Warning: ".join(["done", *(x.removesuffix(".") for x in warned)])
            report(f"[{number}/{len(cases)}] {describe(case.varied)}: {status}")
    return failures


@contextmanager
def _this_machine(workers: int) -> Iterator[Pool]:
    with chapter_pool(workers) as pool:
        yield pool.submit, as_completed


@contextmanager
def _cluster(address: str, has_work: bool) -> Iterator[Pool]:
    """The workers of the Dask scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install relcalc's extra 'cluster'.") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}.") from None
    with client:
        if has_work and not client.nthreads():
            report("The scheduler has no workers yet; waiting for one.")
        ended = partial(distributed.as_completed, loop=client.loop)
        yield partial(client.submit, pure=False), ended
