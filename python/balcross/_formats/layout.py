"""What the guesser and the readers say to each other."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from balcross._boolean.function import BooleanFunction
from balcross._formats.text import Unreadable

MAX_VALUES = 2**31


class Layout(NamedTuple):
    """How to read a file. The user's arguments are one too, with `None` for what they leave open."""

    format: str | None = None
    n: int | None = None
    layout: str | None = None
    column: int | str | None = None
    first: int | None = None
    order: str = "integer"

    def binds(self, *names: str) -> bool:
        return any(getattr(self, name) is not None for name in names)


class Reading(NamedTuple):
    functions: list[BooleanFunction]
    how: str
    misfit: Unreadable | None = None  # why there are no functions
    doubts: Sequence[int] = ()


class Evidence(IntEnum):
    """How much a file looks like a layout. Those within one step of the best are its rivals."""

    NONE, PASSING, FAINT, FAIR, LIKELY, SURE, DECLARED = 0, 2, 3, 4, 5, 6, 8


@dataclass
class Proposal:
    reader: Callable[[Any, Layout], Reading]
    parts: Any  # what is no title or label; the reader must account for all of it
    layout: Layout
    evidence: int
    asks: bool = False  # whether it needs the user's word, even if nothing else fits
    doubts: Sequence[int] = ()  # the lines that it passes over, though they could hold a function

    @functools.cached_property
    def reading(self) -> Reading:
        try:
            return self.reader(self.parts, self.layout)._replace(doubts=self.doubts)
        except Unreadable as error:
            return Reading([], "", error)


def check_size(functions: int, n: int) -> None:
    """For the formats that can be far shorter than their tables."""
    if functions << n > MAX_VALUES:
        many = f"{functions:,} functions of {n} variables"
        raise Unreadable(None, f"{many} have more than the limit of {MAX_VALUES:,} values")
