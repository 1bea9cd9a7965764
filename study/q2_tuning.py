"""Which p0 and alpha are best, and does cooling matter?"""

from typing import Any

import numpy as np
import polars as pl
import q1_bias
import report
from lab import CHOOSING, COLOURS, CONFIRMING, SCHEMES, Lab
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

import balcross as bc

RUNS_A_CELL = {"paper": 2000, "improving": 200, "released": 1000}
FRESH_RUNS = {"paper": 10_000, "improving": 1000, "released": 2000}

FINE = {
    "p0": [0.05, 0.1, 0.2, 0.3, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.8, 0.9],
    "alpha": [0.5, 0.9, 0.95, 0.99, 1.0],
}
COARSE = {"p0": [0.1, 0.3, 0.5, 0.7, 0.9], "alpha": [0.9, 0.99, 1.0]}
PAPERS_BEST = (0.5, 0.99)
STRONG = 0.9


def answer(lab: Lab) -> dict[str, str]:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    rows: list[list[Any]] = []
    for scheme, axes in zip(SCHEMES, figure.subplots(1, 3, width_ratios=[3, 2, 2]), strict=True):
        grid: dict[str, Any] = FINE if scheme == "paper" else COARSE
        runs = lab.sweep(bc.Nonlinearity(7), RUNS_A_CELL[scheme], CHOOSING, scheme=scheme, **grid)
        cells = bc.summarize(runs)
        _draw(axes, scheme, cells, report.summary(q1_bias.runs_of(lab, scheme, "counter")))
        rows += _confirm(lab, scheme, cells.sort("ert", "p0", "alpha"))
    figure.axes[0].set_ylabel("ERT to 56, thousands of evaluations")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
    lab.save(figure, "tuning")
    header = ["Scheme", "(`p0`, `alpha`)", "ERT, thousands", "Against", "Speed-up", "p"]
    return {"tuning": report.table(header, rows)}


def _confirm(lab: Lab, scheme: str, ranked: pl.DataFrame) -> list[list[Any]]:
    """Tests the best cell against the paper's best, and cooling against none, on runs that chose nothing."""

    def fresh(cell: tuple[float, float]) -> pl.DataFrame:
        if cell == PAPERS_BEST:
            return q1_bias.runs_of(lab, scheme, "adaptive")
        p0, alpha = cell
        return lab.sweep(
            bc.Nonlinearity(7), FRESH_RUNS[scheme], CONFIRMING, scheme=scheme, p0=p0, alpha=alpha
        )

    def best_of(cells: pl.DataFrame) -> tuple[float, float]:
        return cells["p0"][0], cells["alpha"][0]

    def name(cell: tuple[float, float]) -> str:
        return f"({cell[0]:g}, {cell[1]:g})"

    best, cooled = best_of(ranked), ranked.filter(pl.col("alpha") < 1)
    pairs = [(best, PAPERS_BEST)]
    for p0 in (best[0], STRONG) if scheme == "paper" else (best[0],):
        with_cooling, without = best_of(cooled.filter(p0=p0)), (p0, 1.0)
        pairs.append((without, with_cooling) if without == best else (with_cooling, without))
    rows: list[list[Any]] = []
    for a, b in dict.fromkeys(pairs):
        if a != b:
            label = name(a) + (", the grid's best" if a == best else "")
            effect = report.speed_up(fresh(a), fresh(b))
            rows.append(
                [
                    "" if rows else f'`"{scheme}"`',
                    label,
                    report.ert(report.summary(fresh(a))),
                    name(b),
                    effect,
                ]
            )
    return rows


def _draw(axes: Axes, scheme: str, cells: pl.DataFrame, counter: dict[str, Any]) -> None:
    """A cell with no success has only a lower bound, which a triangle marks."""
    for index, (alpha, colour) in enumerate(zip(FINE["alpha"], COLOURS, strict=True)):
        line = cells.filter(alpha=alpha).sort("p0")
        x = line["p0"].to_numpy() + 0.006 * (index - 2)
        ert, low, high = (line[name].to_numpy() / 1000 for name in ("ert", "ert_low", "ert_high"))
        known = np.isfinite(high)
        axes.plot(x, np.where(known, ert, np.nan), "o-", color=colour, ms=3, lw=1, label=f"alpha = {alpha:g}")
        axes.vlines(x[known], low[known], high[known], color=colour, lw=0.8)
        axes.plot(x[~known], low[~known], "^", color=colour, ms=5)
    if np.isfinite(counter["ert_high"]):
        axes.axhspan(
            counter["ert_low"] / 1000, counter["ert_high"] / 1000, color="#DDDDDD", zorder=0, label="counter"
        )
    axes.set(
        yscale="log", xlabel="p0", title=f'"{scheme}": {cells["runs"][0]:,} runs a point', xlim=(0, 0.95)
    )
    axes.title.set_fontsize(10)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)
