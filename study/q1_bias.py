"""Does adaptive bias beat `counter` and `map_of_ones`, and the weighted penalty the full one?"""

from typing import Any

import polars as pl
import report
from lab import SCHEMES, TESTING, Lab

import balcross as bc

RUNS = {"paper": 10_000, "improving": 1000, "released": 10_000}
RUNS_OF_MAP_OF_ONES = {"paper": 200, "improving": 200, "released": 5000}

RIVALS: dict[str, dict[str, Any]] = {
    "`adaptive`, full": {"crossover": "adaptive", "penalty": "full"},
    "`counter`": {"crossover": "counter"},
    "`map_of_ones`": {"crossover": "map_of_ones"},
}


def runs_of(lab: Lab, scheme: str, crossover: str, **settings: Any) -> pl.DataFrame:
    """The runs of one row. Later questions use them again as controls."""
    runs = (RUNS_OF_MAP_OF_ONES if crossover == "map_of_ones" else RUNS)[scheme]
    return lab.sweep(bc.Nonlinearity(7), runs, TESTING, scheme=scheme, crossover=crossover, **settings)


def answer(lab: Lab) -> dict[str, str]:
    def figures(runs: pl.DataFrame) -> list[str]:
        row = report.summary(runs)
        return [report.rate(row), report.ert(row)]

    rows: list[list[Any]] = []
    for scheme in SCHEMES:
        biased = runs_of(lab, scheme, "adaptive")
        rows.append([f'`"{scheme}"`', "`adaptive`, weighted", *figures(biased)])
        for name, settings in RIVALS.items():
            rival = runs_of(lab, scheme, **settings)
            rows.append(["", name, *figures(rival), report.speed_up(biased, rival)])
    header = ["Scheme", "Crossover", "Runs at 56", "ERT, thousands", "Speed-up of `adaptive`, weighted", "p"]
    return {"bias": report.table(header, rows)}
