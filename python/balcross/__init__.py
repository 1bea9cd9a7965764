"""Genetic algorithms over bit strings that hold an exact number of ones."""

from balcross import operators, plot
from balcross._boolean import BooleanFunction, Found, analyze, construct, nonlinearity, search, walsh
from balcross._core import __version__, backend
from balcross._frame import traces
from balcross._landscape import Landscape, landscape
from balcross._load import load
from balcross._problems import Bent, LatinSquares, Nonlinearity, OrthogonalArray, Subset
from balcross._readers import read_arrays, read_functions, strength
from balcross._run import Run, replay, run
from balcross._statistics import compare, summarize
from balcross._sweep import sweep

__all__ = [
    "Bent",
    "BooleanFunction",
    "Found",
    "Landscape",
    "LatinSquares",
    "Nonlinearity",
    "OrthogonalArray",
    "Run",
    "Subset",
    "__version__",
    "analyze",
    "backend",
    "compare",
    "construct",
    "landscape",
    "load",
    "nonlinearity",
    "operators",
    "plot",
    "read_arrays",
    "read_functions",
    "replay",
    "run",
    "search",
    "strength",
    "summarize",
    "sweep",
    "traces",
    "walsh",
]
