"""The paper's figures, drawn from the runs of one scheme."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import polars as pl

from balcross import plot
from balcross._reproduce.experiment import BASELINES, CHOSEN, GOOD, OPTIMUM, runs_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Picture(NamedTuple):
    stem: str
    caption: str
    draw: Callable[[pl.DataFrame], "Figure"]

    def file(self, scheme: str) -> str:
        return f"{self.stem}_{scheme}.png"


def _counts(runs: pl.DataFrame) -> "Figure":
    grid = runs.filter(crossover="adaptive")
    return plot.heatmap(
        grid, "alpha", "p0", value="successes", target=GOOD, bracket_target=OPTIMUM, facet="penalty"
    )


PICTURES = (
    Picture(
        "heatmap", f"The paper's heatmaps: runs at ≥ {GOOD}, with those at {OPTIMUM} in brackets", _counts
    ),
    Picture(
        "distribution",
        "The paper's distribution of best values, for its five methods",
        lambda runs: plot.distribution(runs_of(runs, *CHOSEN, *BASELINES)),
    ),
    Picture(
        "ert",
        f"Not in the paper: the expected evaluations to {OPTIMUM} over the grid",
        lambda runs: plot.heatmap(
            runs.filter(crossover="adaptive"), "alpha", "p0", value="ert", facet="penalty"
        ),
    ),
    Picture(
        "time_to_target",
        f"Not in the paper: how soon the five methods reach {OPTIMUM}",
        lambda runs: plot.time_to_target(runs_of(runs, *CHOSEN, *BASELINES)),
    ),
)


def save(picture: Picture, runs: pl.DataFrame, scheme: str, path: str) -> None:
    figure = picture.draw(runs.filter(scheme=scheme))
    figure.suptitle(f'{figure.get_suptitle()}, scheme "{scheme}"'.removeprefix(", "), fontsize=11)
    figure.savefig(path, dpi=200)
