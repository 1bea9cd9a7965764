"""Readers of the files in which people keep functions and orthogonal arrays."""

from balcross._readers.arrays import read_arrays
from balcross._readers.functions import read_functions
from balcross._readers.orthogonality import strength

__all__ = ["read_arrays", "read_functions", "strength"]
