"""Genetic algorithms over bit strings that hold an exact number of ones."""

from balcross import operators, plot
from balcross._boolean import BooleanFunction
from balcross._core import __version__, backend
from balcross._frame import traces
from balcross._problems import Bent, LatinSquares, Nonlinearity, OrthogonalArray, Subset
from balcross._run import Run, replay, run
from balcross._statistics import compare, summarize
from balcross._sweep import sweep

__all__ = [
    "Bent",
    "BooleanFunction",
    "LatinSquares",
    "Nonlinearity",
    "OrthogonalArray",
    "Run",
    "Subset",
    "__version__",
    "backend",
    "compare",
    "operators",
    "plot",
    "replay",
    "run",
    "summarize",
    "sweep",
    "traces",
]
