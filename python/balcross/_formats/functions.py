"""`read_functions`: checks the arguments, has the file read, and says how it was."""

from __future__ import annotations

import os

from balcross._boolean import BooleanFunction, anf, tables
from balcross._formats import clean, guess
from balcross._formats.layout import Layout
from balcross._formats.text import LOG, MAX_BYTES, Text, Unreadable
from balcross._support import checks, decoding

DIRECTIONS = ("rows", "columns")


@checks.spelled
def read_functions(
    path: str | os.PathLike[str],
    *,
    n: int | None = None,
    format: str | None = None,
    order: str = "integer",
    first: int | None = None,
    column: int | str | None = None,
    layout: str | None = None,
) -> list[BooleanFunction]:
    """Read the Boolean functions of a text file, in order, from among its titles and labels.

    `format` is `"bits"` (f(0) first), `"signs"` (−1 for 1), `"hex"` (in an `order` of `from_hex`), `"anf"`
    (polynomials, whose lowest variable has the number `first`), `"decimal"` (rule numbers, whose bit x is
    f(x); needs `n`) or `"pla"`. `column` is the field of each line that holds the function: from 1, or its
    heading. `layout` says whether the functions of a grid of bits are its `"rows"` or its `"columns"`.

    A given argument binds. The others are worked out, and logged to the logger `balcross`. A file with
    two readings raises a `ValueError` that shows what chooses each, and a damaged one names its line.
    """
    given = checked(Layout(format, n, layout, column, first, order))
    return read(Text(decoding.read_text(path, MAX_BYTES)), os.fspath(path), given)


def checked(given: Layout) -> Layout:
    format, n, layout, column, first, order = given
    return Layout(
        None if format is None else checks.choice("format", format, guess.FORMATS),
        None if n is None else tables.checked_n(n),
        None if layout is None else checks.choice("layout", layout, DIRECTIONS),
        column if column is None or isinstance(column, str) else checks.whole("column", column, 1, MAX_BYTES),
        None if first is None else checks.whole("first", first, 0, anf.MAX_FIRST),
        checks.choice("order", order, tables.ORDERS),
    )


def read(text: Text, name: str, given: Layout) -> list[BooleanFunction]:
    try:
        reading = clean.read(text.raw, given) or guess.settle(text, given)
    except Unreadable as error:
        raise error.named(name) from None
    if doubts := reading.doubts:
        more = f" (and {len(doubts) - 1:,} more like it)" if len(doubts) > 1 else ""
        line = f"{name}, line {doubts[0]}: {checks.shown(dict(text.lines)[doubts[0]])}{more}"
        checks.warn(f"{line} is unlike the functions, and was not read; if it holds one, write it like them")
    LOG.info("%s: %s", name, reading)
    return reading.functions
