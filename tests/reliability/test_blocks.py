"""Seeds, threads, memory and progress, for everything that works in blocks."""

import tracemalloc

import numpy as np
import pytest

import relcalc as rc
from relcalc.reliability.blocks import in_order

VARIABLES = {"R": rc.Lognormal(mean=3, cov=0.2), "S": rc.Gumbel(mean=1, cov=0.4)}


def by_load_integration(g, variables, samples, threads=None, **options):
    samples = 2 ** int(np.log2(samples))
    resistance = {"R": variables["R"]}
    sample = rc.sample_resistance(
        lambda R: R, resistance, samples=samples, threads=threads, **options
    )
    return rc.integrate_loads(sample, rc.LoadEffect([variables["S"]]), threads=threads)


every_method = pytest.mark.parametrize(
    "method", [rc.monte_carlo, rc.importance_sampling, rc.subset_simulation, by_load_integration]
)


def margin(R, S):
    return R - S


@every_method
def test_the_seed_alone_fixes_the_result(method):
    def run(seed, threads):
        result = method(margin, VARIABLES, samples=300_000, seed=seed, threads=threads)
        return result.pf, result.cov

    assert run(1, threads=1) == run(1, threads=3) != run(2, threads=3)


def test_an_early_stop_does_not_depend_on_threads():
    results = [
        rc.monte_carlo(margin, VARIABLES, samples=1e10, target_cov=0.02, seed=1, threads=threads)
        for threads in (1, 4)
    ]
    assert repr(results[0]) == repr(results[1])


def test_no_seed_gives_fresh_numbers():
    first, second = (rc.subset_simulation(margin, VARIABLES, samples=1000) for _ in range(2))
    assert first.thresholds[0] != second.thresholds[0]


@every_method
def test_memory_is_flat_in_the_samples(method):
    def peak(samples):
        tracemalloc.start()
        method(margin, VARIABLES, samples=samples, seed=1, threads=1)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(1_100_000) < 1.3 * peak(300_000)


@every_method
def test_progress_is_shown_only_when_wanted(method, capsys):
    method(margin, VARIABLES, samples=20_000, seed=1)
    assert capsys.readouterr().err == ""
    method(margin, VARIABLES, samples=20_000, seed=1, progress=True)
    assert "block" in capsys.readouterr().err


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_results_come_in_order_up_to_the_first_error(threads):
    done = []

    def task(number):
        done.append(number)
        if number >= 40:
            raise ValueError(number)
        return number

    results = in_order(task, 1000, "test", threads, False)
    assert [next(results) for _ in range(40)] == list(range(40))
    with pytest.raises(ValueError, match=r"^40$"):
        next(results)
    assert len(set(done)) == len(done) < 60
