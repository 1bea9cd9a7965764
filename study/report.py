"""The page's statistics, and how its tables write them. Every interval is at 95%."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy import stats

import balcross as bc

Z = float(stats.norm.ppf(0.975))
FEW = 10
"""With fewer successes than this, the logarithm of an ERT is too far from normal."""


class Effect(NamedTuple):
    size: float
    low: float
    high: float
    p_value: float


def summary(runs: pl.DataFrame) -> dict[str, Any]:
    (row,) = bc.summarize(runs).iter_rows(named=True)
    return row


def speed_up(a: pl.DataFrame, b: pl.DataFrame) -> Effect:
    """The ERT of b over that of a: above 1 where a is faster.

    `compare` tests ranks, which can disagree with the ERT when a few runs are very long. So the interval
    and the test are of the ratio itself, by the delta method on its logarithm. With few successes they
    are the far ends of the two ERTs' intervals, and Fisher's test of the rates.
    """
    first, second = summary(a), summary(b)
    ratio = second["ert"] / first["ert"]
    if min(first["successes"], second["successes"]) < FEW:
        p_value = bc.compare(pl.concat([a, b]), on="success")["p_value"].item()
        low, high = second["ert_low"] / first["ert_high"], second["ert_high"] / first["ert_low"]
        return Effect(ratio, low, high, p_value)
    error = math.sqrt(_log_variance(a) + _log_variance(b))
    p_value = 2 * float(stats.norm.sf(abs(math.log(ratio)) / error))
    return Effect(ratio, ratio * math.exp(-Z * error), ratio * math.exp(Z * error), p_value)


def _log_variance(runs: pl.DataFrame) -> float:
    """Of log ERT, which is the log of the mean evaluations less the log of the rate of success."""
    lead = (runs["best"] - runs["target"]) * (1 if runs["maximize"][0] else -1)
    spent, reached = runs["evaluations"].to_numpy(), (lead >= 0).fill_null(False).to_numpy()
    return float(np.var(spent / spent.mean() - reached / reached.mean(), ddof=1)) / len(spent)


def difference(a: pl.Series, b: pl.Series) -> Effect:
    """The mean of a less the mean of b, by Welch's test."""
    x, y = a.to_numpy(), b.to_numpy()
    size = float(x.mean() - y.mean())
    if min(np.ptp(x), np.ptp(y)) == 0:  # only in a trial: no spread to judge by
        return Effect(size, -math.inf, math.inf, 1.0)
    test = stats.ttest_ind(x, y, equal_var=False)
    interval = test.confidence_interval()
    return Effect(size, float(interval.low), float(interval.high), float(test.pvalue))


def holm(effects: Sequence[Effect]) -> list[Effect]:
    """The same effects, with their p-values corrected as one family."""
    corrected, so_far = list(effects), 0.0
    for rank, index in enumerate(sorted(range(len(effects)), key=lambda index: effects[index].p_value)):
        so_far = max(so_far, min(1.0, (len(effects) - rank) * effects[index].p_value))
        corrected[index] = effects[index]._replace(p_value=so_far)
    return corrected


def number(value: float | None) -> str:
    """Three significant digits."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.3g}")
    decimals = max(0, 2 - math.floor(math.log10(abs(rounded)))) if rounded else 0
    return f"{rounded:,.{decimals}f}".replace("-", "−")


def interval(value: float, low: float, high: float, unit: float = 1) -> str:
    return f"{number(value / unit)} ({number(low / unit)} to {number(high / unit)})"


def rate(row: dict[str, Any]) -> str:
    low, high = math.floor(1000 * row["success_low"]) / 10, math.ceil(1000 * row["success_high"] - 1e-9) / 10
    return f"{row['successes']:,} of {row['runs']:,} ({low:g} to {high:g}%)"


def ert(row: dict[str, Any]) -> str:
    """In thousands of evaluations."""
    return interval(row["ert"], row["ert_low"], row["ert_high"], 1000)


def tested(effect: Effect) -> list[str]:
    p_value = "< 0.001" if effect.p_value < 0.001 else f"{effect.p_value:.2g}"
    return [interval(effect.size, effect.low, effect.high), p_value]


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A Markdown table. An `Effect` fills two cells, and the effects of one table are one family."""
    rows = list(rows)
    corrected = iter(holm([cell for row in rows for cell in row if isinstance(cell, Effect)]))
    lines = [list(header)]
    for row in rows:
        cells = [t for cell in row for t in (tested(next(corrected)) if isinstance(cell, Effect) else [cell])]
        lines.append(cells + [""] * (len(header) - len(cells)))
    texts = ["| " + " | ".join(line) + " |" for line in lines]
    return "\n".join([texts[0], "|" + "---|" * len(header), *texts[1:]])
