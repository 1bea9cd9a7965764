"""Boolean functions: their properties, and how to find good ones."""

from balcross._boolean.analysis import analyze
from balcross._boolean.bulk import nonlinearity, walsh
from balcross._boolean.finding import Found, construct, search
from balcross._boolean.function import BooleanFunction

__all__ = ["BooleanFunction", "Found", "analyze", "construct", "nonlinearity", "search", "walsh"]

# Pickles name the public module, so that they outlive any move of these files.
BooleanFunction.__module__ = Found.__module__ = "balcross"
