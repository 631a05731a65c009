"""FORM, crude Monte Carlo and subset simulation beside OpenTURNS."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

import relcalc as rc
from benchmarks import column, peer
from benchmarks.comparison import CORES, Comparison, alternately, fastest

BETA_TOLERANCE = 1e-4
ROUNDS = 7


def comparisons() -> Iterator[Comparison]:
    """The rows that need OpenTURNS."""
    as_given, by_hand = peer.SPACES
    for kind in column.MARGINS:
        way = _fastest_form(by_hand, kind)
        yield form_batch(way, kind, probe=True, target=50)
        # OpenTURNS looks for no other failure, so this is like for like.
        yield form_batch(way, kind, probe=False, target=100)
    yield two_modes()
    yield form_single(_fastest_form(by_hand, "stub"), target=None)
    yield form_single(_fastest_form(as_given, "stub"), target=1)
    yield crude(CORES)
    yield crude(1)
    yield subset()


def _fastest_form(space: str, kind: str) -> peer.Way:
    ways = [peer.Way(space, solver=solver) for solver in peer.SOLVERS]
    return fastest({way: peer.form(way, kind=kind) for way in ways}, 10)


def form_batch(
    way: peer.Way, kind: str, probe: bool, target: float, problems: int = 10_000, every: int = 50
) -> Comparison:
    """One call for all problems, against OpenTURNS's time for a regular sample of them."""
    shares = np.linspace(0.1, 0.9, problems)
    ours = partial(rc.form, column.MARGINS[kind], column.variables(shares), probe=probe)
    models = [peer.form(way, share, kind) for share in shares[::every]]

    def theirs() -> list[float]:
        return [solve() for solve in models]

    result = ours()
    exact = [peer.converged_beta(share, kind) for share in shares[::every]]
    errors = np.abs([result.beta[::every], theirs()] - np.array(exact)).max(axis=1)
    return Comparison(
        f"FORM, {problems:,} {kind} columns" + ("" if probe else ", probe=False"),
        f"OpenTURNS ({way}), timed on {len(models)} of them",
        [(a, b * every) for a, b in alternately(ours, theirs, ROUNDS, 3)],
        target=target,
        accurate=result.converged.all() and errors[0] <= min(errors[1], BETA_TOLERANCE),
        accuracy=f"largest error of β {errors[0]:.0e} against {errors[1]:.0e}",
    )


def two_modes(problems: int = 10_000) -> Comparison:
    """A column that squashes or buckles, against the first of those modes alone."""
    variables = column.variables(np.linspace(0.1, 0.9, problems))
    ours, alone = (partial(rc.form, x, variables) for x in (column.MARGINS, column.margin))
    result = ours()
    chances = np.array([mode.pf for mode in result.modes.values()])
    between = (result.pf >= chances.max(axis=0) * (1 - 1e-9)) & (result.pf <= chances.sum(axis=0))
    gap = np.abs(result.modes["stub"].beta - alone().beta).max()
    return Comparison(
        f"FORM, {problems:,} columns with two named modes",
        "relcalc, with one of the modes",
        alternately(ours, alone, ROUNDS, 3),
        target=0.25,
        accurate=between.all() and gap < 1e-9,
        accuracy=f"that mode's β differs by {gap:.1g}",
    )


def form_single(way: peer.Way, target: float | None) -> Comparison:
    """One problem, with the variables of both built beforehand."""
    ours, theirs = partial(rc.form, column.margin, column.variables()), peer.form(way)
    errors = np.abs(np.array([ours().beta, theirs()]) - peer.converged_beta())
    return Comparison(
        "FORM, one stub column",
        f"OpenTURNS ({way})",
        alternately(ours, theirs, ROUNDS, 50),
        target=target,
        accurate=errors[0] <= min(errors[1], BETA_TOLERANCE),
        accuracy=f"error of β {errors[0]:.0e} against {errors[1]:.0e}",
    )


def crude(cores: int, samples: int = 10**7) -> Comparison:
    """OpenTURNS draws its random numbers on one thread, so it gets a process for each core."""
    way = fastest({way: partial(peer.monte_carlo, way, 10**5, 1) for way in peer.CRUDE_WAYS}, 3)
    problem = column.margin, column.variables()
    ours = partial(rc.monte_carlo, *problem, samples=samples, seed=1, threads=cores)
    with ProcessPoolExecutor(cores, get_context("spawn")) as pool:

        def theirs() -> float:
            simulate = partial(peer.monte_carlo, way, samples // cores)
            return sum(pool.map(simulate, range(1, cores + 1))) / cores

        estimates = np.array([ours().pf, theirs()])  # also starts the processes, untimed
        rounds = alternately(ours, theirs, 5)
    exact = column.reference_pf()
    errors = np.abs(estimates - exact) / np.sqrt(exact / samples)
    return Comparison(
        f"Crude Monte Carlo, {samples:,} samples on {cores} core{'s' * (cores > 1)}",
        f"OpenTURNS ({way}), a process for each core",
        rounds,
        target=4,
        accurate=errors.max() < 4,
        accuracy=f"{errors[0]:.1f} and {errors[1]:.1f} standard errors from the exact value",
    )


def subset(samples: int = 10_000, turns: int = 22) -> Comparison:
    """Each turn has a new seed, so the timed runs also give the root-mean-square errors."""
    way = fastest({way: peer.subset(way, samples, 1) for way in peer.SUBSET_WAYS}, 3)
    simulate = partial(rc.subset_simulation, column.margin, column.variables(), samples=samples)
    models = [peer.subset(way, samples, seed) for seed in range(ROUNDS * turns)]
    ours: list[float] = []
    theirs: list[float] = []
    rounds = alternately(
        lambda: ours.append(simulate(seed=len(ours)).pf),
        lambda: theirs.append(models.pop()()),
        ROUNDS,
        turns,
    )
    scatter = np.sqrt(np.mean((np.array([ours, theirs]) / column.reference_pf() - 1) ** 2, axis=1))
    return Comparison(
        f"Subset simulation, {samples:,} samples a level",
        f"OpenTURNS ({way})",
        rounds,
        target=4,
        accurate=scatter[0] <= scatter[1],
        accuracy=f"scatter over {len(ours)} seeds {scatter[0]:.1%} against {scatter[1]:.1%}",
    )
