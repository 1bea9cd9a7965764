"""The GA of scheme "paper" with `counter`, as a DEAP user would write it."""

import math
import random
from collections.abc import Callable, Sequence
from functools import cache
from operator import attrgetter

import numpy as np
from deap import base, creator, tools
from numpy.typing import NDArray

POPULATION = 50
TOURNAMENT = 3
MUTATION = 0.7

Outcomes = tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.bool_]]

creator.create("PeerFitness", base.Fitness, weights=(1.0,))
creator.create("PeerIndividual", list, fitness=creator.PeerFitness)


@cache
def _hadamard(size: int) -> NDArray[np.float32]:
    return np.array([[(-1) ** (a & x).bit_count() for x in range(size)] for a in range(size)], np.float32)


def nonlinearity(table: NDArray[np.bool_]) -> float:
    """For n ≥ 3. Two products with small Hadamard matrices beat n numpy stages of butterflies."""
    half = len(table) // 2
    half_spectrum = _hadamard(8).dot(table.reshape(8, -1)).dot(_hadamard(len(table) // 8))
    half_spectrum[0, 0] -= half
    return half - float(abs(half_spectrum).max())


def _uniform(length: int, weight: int) -> list[int]:
    return random.sample((1, 0), length, counts=(weight, length - weight))


def _counter(x: Sequence[int], y: Sequence[int], weight: int, shuffle: bool) -> list[int]:
    coin = random.random
    child = [a if a == b or coin() < 0.5 else b for a, b in zip(x, y, strict=True)]
    # Filling after the first full counter is the same as overwriting the last bits that are in excess.
    if excess := sum(child) - weight:
        fill = int(excess < 0)
        positions = [i for i, bit in enumerate(child) if bit != fill]
        for i in _last_visited(positions, abs(excess), shuffle):
            child[i] = fill
    return creator.PeerIndividual(child)


def _last_visited(positions: list[int], count: int, shuffle: bool) -> list[int]:
    return random.sample(positions, count) if shuffle else positions[-count:]


def _swap(child: list[int]) -> tuple[list[int]]:
    # Two uniform positions, given that they differ in value, are a uniform one and a uniform zero.
    while True:
        i, j = random.randrange(len(child)), random.randrange(len(child))
        if child[i] != child[j]:
            child[i], child[j] = child[j], child[i]
            return (child,)


def _run(toolbox: base.Toolbox, budget: int, target: float) -> tuple[float, int, list[int]]:
    population = toolbox.population(POPULATION)
    best, found_at, solution = -math.inf, 0, []
    for evaluation in range(budget):
        if evaluation < POPULATION:
            child = population[evaluation]
        else:
            # The draw is in uniform order and the sort is stable, so ties fall uniformly.
            drawn = random.sample(range(POPULATION), TOURNAMENT)
            drawn.sort(key=lambda slot: _score(population[slot]), reverse=True)
            child = population[drawn[-1]] = toolbox.mate(population[drawn[0]], population[drawn[1]])
            if random.random() < MUTATION:
                toolbox.mutate(child)
        child.fitness.values = (value,) = toolbox.evaluate(child)
        if value > best:
            best, found_at, solution = value, evaluation + 1, child
            if best >= target:
                break
    return best, found_at, solution


_score = attrgetter("fitness.wvalues")


def sweep(
    runs: int,
    budget: int,
    *,
    length: int = 128,
    weight: int = 64,
    shuffle: bool = False,
    fitness: Callable[[NDArray[np.bool_]], float] = nonlinearity,
    target: float = math.inf,
    seed: int = 0,
) -> Outcomes:
    """Each run's `best`, `found_at` and solution, for 0 < `weight` < `length`.

    `fitness` is maximised, and gets one boolean array. The defaults are the paper's problem.
    """
    random.seed(seed)
    toolbox = base.Toolbox()
    toolbox.register(
        "individual", tools.initIterate, creator.PeerIndividual, lambda: _uniform(length, weight)
    )
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("mate", _counter, weight=weight, shuffle=shuffle)
    toolbox.register("mutate", _swap)
    toolbox.register("evaluate", lambda child: (float(fitness(np.frombuffer(bytes(child), np.bool_))),))
    best, found_at, solutions = zip(*(_run(toolbox, int(budget), target) for _ in range(runs)), strict=True)
    return np.array(best), np.array(found_at, np.int64), np.array(solutions, bool)
