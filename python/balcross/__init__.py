"""Genetic algorithms over bit strings that hold an exact number of ones."""

from balcross._core import __version__, backend

__all__ = [
    "__version__",
    "backend",
]
