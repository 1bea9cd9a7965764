"""How much imbalance helps a local search?"""

import itertools
from typing import Any

import numpy as np
import polars as pl
import report
from lab import CHOOSING, COLOURS, CONFIRMING, Lab
from matplotlib.figure import Figure

import balcross as bc

CHAINS_A_CELL = 1000
FRESH_CHAINS = 5000

IMBALANCES = [1, 2, 3, 4, 8, 16]
SCALES = [0.0, 0.25, 0.5, 0.75, 1.0]
STEPS = 100
BALANCED = (0, 0.0)
CELLS = [BALANCED, *itertools.product(IMBALANCES, SCALES)]
MEASURES = {"escape_rate": "Escape rate, %", "best": "Final value"}


def _chains(lab: Lab, cell: tuple[int, float], count: int, seed: int) -> pl.DataFrame:
    # One seed would give all cells the same starts, and the tests take them to be independent.
    own_seed = seed * len(CELLS) + CELLS.index(cell)
    chains = lab.chains(
        bc.Nonlinearity(7), count, imbalance=cell[0], penalty_scale=cell[1], steps=STEPS, seed=own_seed
    )
    return chains.with_columns(escape_rate=100 * pl.col("escapes") / STEPS)


def answer(lab: Lab) -> dict[str, str]:
    grid = {cell: _chains(lab, cell, CHAINS_A_CELL, CHOOSING) for cell in CELLS}
    lab.save(_draw(grid), "imbalance")

    control = _chains(lab, BALANCED, FRESH_CHAINS, CONFIRMING)
    rows: list[list[Any]] = [["none", *(f"{control[measure].to_numpy().mean():.3f}" for measure in MEASURES)]]
    # At a scale of 1 no climb leaves the weight, so those cells are controls too.
    candidates = [cell for cell in CELLS if cell != BALANCED and cell[1] < 1]
    winners = [
        max(candidates, key=lambda cell: grid[cell][measure].to_numpy().mean()) for measure in MEASURES
    ]
    for cell in dict.fromkeys(winners):
        fresh = _chains(lab, cell, FRESH_CHAINS, CONFIRMING)
        best_at = " and ".join(n for n, won in zip(("escapes", "value"), winners, strict=True) if won == cell)
        means = [f"{fresh[measure].to_numpy().mean():.3f}" for measure in MEASURES]
        gains = [report.difference(fresh[measure], control[measure]) for measure in MEASURES]
        rows.append([f"{cell[0]} at scale {cell[1]:g}: best for {best_at}", *means, *gains])
    header = ["Imbalance", *MEASURES.values(), "Gain in escape rate", "p", "Gain in final value", "p"]
    return {"imbalance": report.table(header, rows)}


def _draw(grid: dict[tuple[int, float], pl.DataFrame]) -> Figure:
    figure = Figure(figsize=(9, 3.3), layout="constrained")
    for axes, (measure, title) in zip(figure.subplots(1, 2), MEASURES.items(), strict=True):
        for index, (scale, colour) in enumerate(zip(SCALES, COLOURS, strict=True)):
            cells = [BALANCED, *((imbalance, scale) for imbalance in IMBALANCES)]
            values = np.array([grid[cell][measure] for cell in cells])
            errors = report.Z * values.std(axis=1, ddof=1) / np.sqrt(values.shape[1])
            x = np.arange(len(cells)) + 0.05 * (index - 2) * (np.arange(len(cells)) > 0)
            label = f"penalty_scale = {scale:g}"
            axes.errorbar(x, values.mean(axis=1), errors, fmt="o-", color=colour, ms=3, lw=1, label=label)
        axes.set_xticks(range(len(IMBALANCES) + 1), map(str, [0, *IMBALANCES]))
        axes.set(xlabel=f"imbalance ({grid[BALANCED].height:,} chains a point)", ylabel=title)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
    return figure
