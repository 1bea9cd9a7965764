"""The paper's GA at n = 7 (scheme "paper", `counter`) in tuned Numba, with a byte for each bit.

Every size is a constant, nothing is allocated per evaluation, and the loops over a genome are written so
that LLVM vectorises them.
"""

import numpy as np
from numba import int8, njit, uint8, uint64
from numpy.typing import NDArray

LENGTH = 128
HALF = LENGTH // 2
POPULATION = 50
MUTATION = uint64(0.7 * 2**32)

Bytes = NDArray[np.int8]
Outcomes = tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.bool_]]

# Without `_nrt` a function cannot allocate, and keeps no reference counts for its arrays.
inlined = njit(inline="always", _nrt=False)


@inlined
def _random(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """SplitMix64: the next state, which stays in a register, and 64 random bits."""
    state += uint64(0x9E3779B97F4A7C15)
    z = (state ^ state >> uint64(30)) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> uint64(27)) * uint64(0x94D049BB133111EB)
    return state, z ^ z >> uint64(31)


@inlined
def _below(bits: np.uint64, bound: int) -> np.uint64:
    return (bits & uint64(0xFFFFFFFF)) * uint64(bound) >> uint64(32)


@inlined
def _stage(source: Bytes, start: int, result: Bytes, at: int) -> None:
    """A stage of butterflies in Pease's order, in which all stages are the same loop."""
    for i in range(HALF):
        a, b = source[start + 2 * i], source[start + 2 * i + 1]
        result[at + i], result[at + HALF + i] = a + b, a - b


@inlined
def _nonlinearity(table: Bytes, scratch: Bytes) -> int:
    # The transform of a balanced table of 0 and 1 is −W/2 except at 0, and so fits a byte. Each stage
    # writes below what it reads: otherwise LLVM fears an overlap, and leaves the loop scalar.
    _stage(table, 0, scratch, 6 * LENGTH)
    _stage(scratch, 6 * LENGTH, scratch, 5 * LENGTH)
    _stage(scratch, 5 * LENGTH, scratch, 4 * LENGTH)
    _stage(scratch, 4 * LENGTH, scratch, 3 * LENGTH)
    _stage(scratch, 3 * LENGTH, scratch, 2 * LENGTH)
    _stage(scratch, 2 * LENGTH, scratch, LENGTH)
    _stage(scratch, LENGTH, scratch, 0)
    peak = int8(0)
    for i in range(LENGTH):
        peak = max(peak, max(scratch[i], int8(-scratch[i])) if i else int8(0))
    return HALF - int(peak)


@inlined
def _counter(state: np.uint64, x: Bytes, y: Bytes, child: Bytes) -> np.uint64:
    # Uniform crossover, eight bytes at a time: the low bit of each byte of `coins` picks a parent.
    xs, ys, out = x.view(np.uint64), y.view(np.uint64), child.view(np.uint64)
    sums = uint64(0)
    for start in (0, 8):
        state, coins = _random(state)
        for i in range(8):
            word = xs[start + i] ^ (xs[start + i] ^ ys[start + i]) & coins >> uint64(i)
            out[start + i] = word
            sums += word
    excess = np.int64(sums * uint64(0x0101010101010101) >> uint64(56)) - HALF
    # Filling after the first full counter is the same as overwriting the last bits that are in excess.
    fill, left, position = int8(excess < 0), abs(excess), uint64(LENGTH)
    while left:
        position -= uint64(1)
        left -= child[position] != fill
        child[position] = fill
    return state


@inlined
def _swap(state: np.uint64, child: Bytes) -> np.uint64:
    # Two uniform positions, given that they differ in value, are a uniform one and a uniform zero.
    while True:
        state, bits = _random(state)
        i, j = uint8(bits) & uint8(LENGTH - 1), bits >> uint64(57)
        if child[i] != child[j]:
            child[i], child[j] = child[j], child[i]
            return state


@inlined
def _tournament(state: np.uint64, values: NDArray[np.int64]) -> tuple[np.uint64, int, int, int]:
    """The two parents and the loser. The draw is in uniform order, so ties fall uniformly."""
    while True:
        state, first = _random(state)
        state, second = _random(state)
        a, b, c = (
            _below(first, POPULATION),
            _below(first >> uint64(32), POPULATION),
            _below(second, POPULATION),
        )
        if (a != b) & (a != c) & (b != c):
            break
    a, c = (c, a) if values[a] < values[c] else (a, c)
    b, c = (c, b) if values[b] < values[c] else (b, c)
    return state, a, b, c


@njit(_nrt=False)
def _run(
    state: np.uint64,
    budget: int,
    target: float,
    members: Bytes,
    values: NDArray[np.int64],
    scratch: Bytes,
    solution: Bytes,
) -> tuple[int, int]:
    best, found_at = -1, 0
    for evaluation in range(budget):
        slot = uint64(evaluation)
        if evaluation >= POPULATION:
            state, x, y, slot = _tournament(state, values)
            state = _counter(state, members[x], members[y], members[slot])
            state, bits = _random(state)
            if bits >> uint64(32) < MUTATION:
                state = _swap(state, members[slot])
        values[slot] = value = _nonlinearity(members[slot], scratch)
        if value > best:
            best, found_at = value, evaluation + 1
            for i in range(LENGTH):
                solution[i] = members[slot, i]
            if best >= target:
                break
    return best, found_at


def sweep(runs: int, budget: int, *, target: float = np.inf, seed: int = 0) -> Outcomes:
    """Each run's `best`, `found_at` and solution. The first call also compiles."""
    rng = np.random.default_rng(seed)
    best, found_at = np.empty(runs), np.empty(runs, np.int64)
    solutions = np.empty((runs, LENGTH), np.int8)
    values, scratch = np.empty(POPULATION, np.int64), np.empty(7 * LENGTH, np.int8)
    ordered = np.tile(np.arange(LENGTH) < HALF, (POPULATION, 1)).astype(np.int8)
    for run in range(runs):
        state, members = rng.integers(2**64, dtype=np.uint64), rng.permuted(ordered, axis=1)
        best[run], found_at[run] = _run(
            state, int(budget), float(target), members, values, scratch, solutions[run]
        )
    return best, found_at, solutions.astype(bool)
