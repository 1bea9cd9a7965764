"""Boolean functions: their properties, and how to find good ones."""

from balcross._boolean.bulk import nonlinearity, walsh
from balcross._boolean.function import BooleanFunction

__all__ = ["BooleanFunction", "nonlinearity", "walsh"]
