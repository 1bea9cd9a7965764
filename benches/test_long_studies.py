"""What a cluster and a store cost, on a sweep of about ten seconds on two threads."""

import itertools
import time

import pytest
from distributed import Client, LocalCluster

import balcross as bc

SECONDS = 10
ROUNDS = 3
GRID = {"p0": [0.5, 0.7, 0.9], "alpha": [0.9, 0.99], "target": 56}


def timed(**how):
    started = time.perf_counter()
    bc.sweep(**GRID, **how, threads=2, progress=False)
    return time.perf_counter() - started


@pytest.fixture(scope="module")
def runs():
    """As many as take about `SECONDS` here. With a target, their lengths differ a hundredfold and more."""
    count = 25
    while (seconds := timed(runs=count)) < SECONDS / 10:
        count *= 2
    return round(count * SECONDS / seconds)


def ratio_to_two_threads(benchmark, runs, timed_other):
    """The two take turns, and the best time of each counts, since noise only ever adds."""
    plain = []
    other = []
    benchmark.pedantic(
        lambda: other.append(timed_other()), setup=lambda: plain.append(timed(runs=runs)), rounds=ROUNDS
    )
    ratio = min(other) / min(plain)
    benchmark.extra_info.update(runs=6 * runs, two_threads=min(plain), ratio=ratio)
    print(f"\n{6 * runs:,} runs: {min(other):.2f} s against {min(plain):.2f} s, a ratio of {ratio:.3f}")
    return ratio


def test_two_dask_workers_keep_up_with_two_threads(benchmark, runs):
    local = {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        timed(runs=2, executor=client)  # The workers import balcross.
        assert ratio_to_two_threads(benchmark, runs, lambda: timed(runs=runs, executor=client)) <= 1.2


def test_a_store_costs_little(benchmark, runs, tmp_path):
    folders = (tmp_path / str(i) for i in itertools.count())
    assert ratio_to_two_threads(benchmark, runs, lambda: timed(runs=runs, store=next(folders))) <= 1.05
