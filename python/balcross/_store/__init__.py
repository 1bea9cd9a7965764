"""The folder in which a sweep keeps its runs. docs/reference.md states its format."""

from balcross._store.resume import resume
from balcross._store.saver import Saver

__all__ = ["Saver", "resume"]
