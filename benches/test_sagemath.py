"""Properties of one function, beside SageMath's `BooleanFunction`, each on one thread.

SageMath remembers a spectrum and a nonlinearity, so every round gets new objects. Making them is not
timed on either side.
"""

import time
from operator import methodcaller

import numpy as np
import pytest

import balcross as bc

pytest.importorskip("passagemath_modules")
pytest.importorskip("sage.rings.polynomial.pbori.pbori")
# Without M4RI, SageMath falls back on generic matrices, which would flatter us threefold.
pytest.importorskip("sage.matrix.matrix_mod2_dense")
sage = pytest.importorskip("sage.crypto.boolean_function")


@pytest.mark.parametrize(
    ("method", "n", "functions", "rounds", "target"),
    [
        ("nonlinearity", 10, 200, 20, 30),
        ("nonlinearity", 16, 10, 20, 30),
        ("algebraic_immunity", 10, 2, 4, 300),
    ],
)
def test_beside_sagemath(benchmark, record, method, n, functions, rounds, target):
    """The two take turns on the same random balanced functions, and the best round of each counts."""
    rng = np.random.default_rng(n)
    tables = [(rng.permutation(2**n) % 2).tolist() for _ in range(functions)]
    call = methodcaller(method)
    seconds = {sage.BooleanFunction: [], bc.BooleanFunction: []}
    answers = {}

    def ask(kind, fresh):
        started = time.perf_counter()
        answers[kind] = list(map(call, fresh))
        seconds[kind].append((time.perf_counter() - started) / functions)

    def their_turn():
        ask(sage.BooleanFunction, list(map(sage.BooleanFunction, tables)))
        return (bc.BooleanFunction, list(map(bc.BooleanFunction, tables))), {}

    benchmark.pedantic(ask, setup=their_turn, rounds=rounds)
    assert answers[bc.BooleanFunction] == answers[sage.BooleanFunction]
    ours, theirs = min(seconds[bc.BooleanFunction]), min(seconds[sage.BooleanFunction])
    benchmark.extra_info.update(balcross=ours, sagemath=theirs, ratio=theirs / ours)
    record(
        f"`{method}`, n = {n}", theirs / ours, "× as fast as SageMath", f"≥ {target}", f"{1e6 * ours:,.2f} µs"
    )
