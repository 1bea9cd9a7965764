"""What matters most, and what should a user type?"""

from typing import Any

import numpy as np
import polars as pl
import q1_bias
import report
from lab import CHOOSING, COLOURS, CONFIRMING, SCHEMES, TESTING, Lab
from matplotlib.figure import Figure

import balcross as bc

FACTORIAL_RUNS = {"adaptive": 500, "counter": 500, "map_of_ones": 100}
RUNS_A_CANDIDATE = 100
FRESH_RUNS = 5000
RUNS_OF_DEFAULTS = 200
SEARCHES = 200

OBJECTIVES = ["nonlinearity", "count", "spectrum"]
FACTORS = ["objective", "scheme", "crossover"]
CANDIDATES: dict[str, list[Any]] = {
    "objective": ["count", "spectrum"],
    "crossover": ["adaptive", "counter", "zero_length", "one_point"],
    "population": [3, 5, 10, 20, 50],
}
CANDIDATES_BUDGET = 100_000
PROBLEMS = [bc.Nonlinearity(7), bc.Nonlinearity(8)]


def answer(lab: Lab) -> dict[str, str]:
    parts = []
    for crossover, count in FACTORIAL_RUNS.items():
        parts += [q1_bias.runs_of(lab, scheme, crossover) for scheme in SCHEMES]
        parts.append(
            lab.sweep(
                PROBLEMS[0], count, TESTING, objective=OBJECTIVES[1:], scheme=SCHEMES, crossover=crossover
            )
        )
    cells = bc.summarize(pl.concat(parts))
    lab.save(_draw(cells), "factors")
    return {"factors": _spans(cells), "recipe": _recipe(lab)}


def _spans(cells: pl.DataFrame) -> str:
    """For each factor, its worst ERT over its best, at each choice of the other two."""
    rows = []
    for factor in FACTORS:
        others = [name for name in FACTORS if name != factor]
        spans = cells.group_by(others).agg(span=pl.max("ert") / pl.min("ert"))["span"].sort().to_list()
        rows.append([factor, *map(report.number, (spans[0], spans[len(spans) // 2], spans[-1]))])
    return report.table(["Worst ERT over best, by", "Least", "Median", "Most"], rows)


def _recipe(lab: Lab) -> str:
    """One recipe for both sizes: the candidate with the lowest product of ERTs."""
    tried = pl.concat(
        lab.sweep(p, RUNS_A_CANDIDATE, CHOOSING, CANDIDATES_BUDGET, **CANDIDATES) for p in PROBLEMS
    )
    products = bc.summarize(tried).group_by(*CANDIDATES).agg(pl.col("ert").product())
    recipe = products.sort("ert", *CANDIDATES).select(*CANDIDATES).row(0, named=True)
    typed = ", ".join(f"{name}={value!r}" for name, value in recipe.items()).replace("'", '"')

    def figures(runs: pl.DataFrame) -> list[str]:
        row = report.summary(runs)
        return [report.rate(row), report.ert(row), f"{1000 * runs['seconds'].to_numpy().mean():.1f}"]

    rows: list[list[Any]] = []
    for problem in PROBLEMS:
        if problem.n == 7:
            defaults = q1_bias.runs_of(lab, "paper", "adaptive")
        else:
            defaults = lab.sweep(problem, RUNS_OF_DEFAULTS, TESTING)
        fresh = lab.sweep(problem, FRESH_RUNS, CONFIRMING, **recipe)
        found = [bc.search(problem.n, seed=seed, threads=1) for seed in range(lab.size(SEARCHES))]
        hits = sum(one.nonlinearity >= one.best_known for one in found)
        milliseconds = f"{1000 * np.mean([one.seconds for one in found]):.1f}"
        rows += [
            [f"{problem.best_known} at n = {problem.n}", "the defaults", *figures(defaults)],
            ["", f"`{typed}`", *figures(fresh), report.speed_up(fresh, defaults)],
            ["", f"`search({problem.n})`", f"{hits:,} of {len(found):,}", "", milliseconds],
        ]
    return report.table(["Goal", "Settings", "Reached", "ERT, thousands", "ms a run", "Speed-up", "p"], rows)


def _draw(cells: pl.DataFrame) -> Figure:
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.add_subplot()
    places = [(scheme, crossover) for scheme in SCHEMES for crossover in FACTORIAL_RUNS]
    y = np.array([index + 0.6 * (index // 3) for index in range(len(places))])
    for shift, objective, colour, marker in zip((-0.2, 0, 0.2), OBJECTIVES, COLOURS, "osD", strict=False):
        line = pl.concat(cells.filter(objective=objective, scheme=s, crossover=c) for s, c in places)
        ert, low, high = (line[name].to_numpy() for name in ("ert", "ert_low", "ert_high"))
        known = np.isfinite(high)
        axes.plot(ert[known], y[known] + shift, marker, color=colour, ms=4, label=objective)
        axes.hlines(y[known] + shift, low[known], high[known], color=colour, lw=1.2)
        axes.plot(low[~known], y[~known] + shift, ">", color=colour, ms=5)
    axes.set_yticks(y, [f'"{scheme}", {crossover}' for scheme, crossover in places])
    axes.set(xscale="log", xlabel="ERT to 56 at n = 7, evaluations", ylim=(y[-1] + 0.7, -0.7))
    axes.grid(axis="x", color="#E3E3E3", lw=0.6)
    axes.legend(title="objective", frameon=False, loc="upper right")
    axes.spines[["top", "right"]].set_visible(False)
    return figure
