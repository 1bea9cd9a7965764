"""What the guesser and the readers say to each other."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from balcross._boolean import BooleanFunction
from balcross._formats.text import Unreadable, count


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

    @property
    def size(self) -> int:
        """The digits of one table, or 0 if n is open."""
        return 0 if self.n is None else max(1, 1 << self.n >> 2 * (self.format == "hex"))

    def fits(self, digits: int) -> bool:
        return digits == self.size if self.size else digits.bit_count() == 1 and self.variables(digits) > 1

    def variables(self, digits: int) -> int:
        return digits.bit_length() - 1 + 2 * (self.format == "hex")


class Reading(NamedTuple):
    functions: list[BooleanFunction]
    how: str
    misfit: Unreadable | None = None  # why there are no functions
    doubts: Sequence[int] = ()

    def __str__(self) -> str:
        sizes = " to ".join(map(str, sorted({pick(f.n for f in self.functions) for pick in (min, max)})))
        return f"{count(len(self.functions), 'function')} of {sizes} variables, {self.how}"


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
    if functions << n > (most := 2**31):
        raise Unreadable(None, f"{functions:,} functions of {n} variables pass the limit of {most:,} values")
