"""`sweep`: many runs, as a frame."""

from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

import polars as pl
from numpy.typing import NDArray

from balcross import _checks, _grid, _local, _progress
from balcross._plan import Batch, Plan
from balcross._problems import Nonlinearity, Problem

T = TypeVar("T")
Values: TypeAlias = T | Sequence[T | None] | NDArray[Any] | None

PAPERS_PROBLEM = Nonlinearity(7)


@_checks.spelled
def sweep(
    problem: Problem | Sequence[Problem] = PAPERS_PROBLEM,
    *,
    objective: Values[str] = None,
    crossover: Values[str] = None,
    p0: Values[float] = None,
    alpha: Values[float] = None,
    cooling_interval: Values[int] = None,
    penalty: Values[str] = None,
    penalty_scale: Values[float] = None,
    shuffle: Values[bool] = None,
    mutation_probability: Values[float] = None,
    population: Values[int] = None,
    tournament: Values[int] = None,
    scheme: Values[str] = None,
    budget: Values[float] = None,
    target: Values[float] = None,
    runs: int = 50,
    seed: int = 0,
    trace_every: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> pl.DataFrame:
    """Run the GA `runs` times on each configuration of a grid, and return a row for each run.

    `problem` and each setting takes one value or a list, tuple, range or array, and lists multiply into
    a grid. `None` is the default. A setting that cannot affect a configuration is null in its rows.
    With no arguments this is the best configuration of *Tip the Balance* (arXiv 2004.11331).

    Args:
        problem: `Nonlinearity`, `Bent`, `OrthogonalArray`, `LatinSquares` or `Subset`.
        objective: What guides selection for Boolean functions: "nonlinearity", "count" or "spectrum".
        crossover: "adaptive", "counter", "zero_length", "map_of_ones" or "one_point".
        p0: The first bias of "adaptive" (0.5).
        alpha: What each cooling multiplies the bias by (0.99).
        cooling_interval: The evaluations between coolings (2000).
        penalty: "weighted" multiplies the penalty for imbalance by 1 − p; "full" does not.
        penalty_scale: What the penalty is multiplied by, for "adaptive" and "one_point" (1.0).
        shuffle: Whether a crossover visits the positions in a random order.
        mutation_probability: The chance of one mutation in each block.
        population: The number of members (50).
        tournament: The members drawn at each step (3).
        scheme: How parents are chosen and members replaced: "paper", "released" or "improving".
        budget: The most evaluations of a run.
        target: The value at which a run stops.
        runs: The runs of each configuration.
        seed: Gives every run its own seed. Adding to a grid changes no other row.
        trace_every: Adds the column `trace`, with a point every so many evaluations; see `traces`.
        threads: By default every core that the process may use. It changes no result.
        progress: Whether to show a bar. By default, on a terminal or in a notebook.

    Returns:
        The columns `problem`, `maximize`, each setting, `run`, `seed`, `stream`, `best` (the best value
        of a feasible genome), `found_at`, `evaluations`, `solution` and `seconds`.

    Raises:
        KeyboardInterrupt: On Ctrl-C, with the finished rows as its attribute `runs`.
    """
    plan = Plan.of_sweep(_grid.grid(problem, locals()), runs, seed, trace_every)
    return carry_out(plan, _checks.threads(threads), _progress.wanted(progress))


def carry_out(plan: Plan, threads: int, show_progress: bool) -> pl.DataFrame:
    batches: list[Batch] = []
    try:
        with _progress.bar(show_progress, len(plan), "runs") as move:
            _local.execute(plan, threads, batches, move)
        return plan.rows(batches)
    except KeyboardInterrupt as interrupt:
        interrupt.runs = plan.rows(batches)  # type: ignore[attr-defined]
        raise
