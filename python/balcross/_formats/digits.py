"""Tables written out as bits, signs or hex: which digits of a file are they, and how long is each?"""

import functools
import re
from collections.abc import Iterator
from dataclasses import replace

from balcross._formats import grids, series, tables
from balcross._formats.blocks import Block
from balcross._formats.layout import Evidence, Layout, Proposal
from balcross._formats.series import HEXED, Series
from balcross._formats.text import PAGE_NUMBER, Text, Unreadable, hidden
from balcross._formats.words import LONG

# Listings and sums that cut a table into pieces, each of which would pass for a function.
_PIECES = re.compile(
    r"""(?m)^ *(?:Columns 1 through|0{4,}(?::|000) +(?:\w{2,4} +){7}.*\n0+[12]0\b|\[1\] .*\n *\[(?:17|33)\]"""
    r"""|(\w+) *= *["'].*\n(?:.*\n){1,9}? *\w+ *= *\1 *\+)"""
)
_PAGE = re.compile(rf"(?m:^[ \t\f]*+(?:{PAGE_NUMBER.pattern}|[0-9]{{1,3}}) *+$)")
_DIGITS = "(?! {4})[0-9a-fA-F ,]{4}"
_PAGE_BREAK = re.compile(rf"(?<={_DIGITS})\n(?!\d+\n)\s*{_PAGE.pattern}\s*(?=\n[ \f]*{_DIGITS})")


def propose(text: Text, given: Layout) -> list[Proposal]:
    if pieces := _PIECES.search(text.raw, 0, 99_999):
        raise Unreadable(text.raw.count("\n", 0, pieces.start()) + 1, "the table is in pieces; save it whole")
    if given.first is not None:
        return []
    text = text.once(_unpaged) if given.column is None else text
    # Blank lines part tables, unless the file makes sense only without them.
    apart, unspaced = _attempt(text, given), text.once(_unspaced)
    if not _is_sound(apart):
        if unspaced is text:
            return apart
        return across if _is_sound(across := _attempt(unspaced, given)) else apart
    # A grid may be spaced out in fours or eights, and a list of the points shows that it goes on.
    heights = [len(grid.runs) for grid, _ in text.once(grids.find)]
    whole = [p for p in grids.propose(unspaced, given, apart) if p.reading.functions] if heights else []
    return apart + [p for p in whole if max(heights) <= 8 or tables.inputs(p.parts[0])]


def _unspaced(text: Text) -> Text:
    lines = [(number, line) for number, line in text.lines if line]
    return Text(text.raw, lines) if len(lines) < len(text.lines) - (not text.lines[-1][1]) else text


def _unpaged(text: Text) -> Text:
    """Numbers that stand only amid the digits, and so are neither titles nor counts, number the pages."""
    paged = 0 < len(_PAGE_BREAK.findall(text.raw)) == len(_PAGE.findall(text.raw))
    return Text(_PAGE_BREAK.sub(hidden, text.raw)) if paged else text


def _is_sound(proposals: list[Proposal]) -> bool:
    return bool(proposals and max(proposals, key=lambda p: p.evidence).reading.functions)


def _attempt(text: Text, given: Layout) -> list[Proposal]:
    found = text.once(series.find) if given.layout != "columns" else []
    in_bits, in_hex = {s for s in found if not s.is_hex}, {s for s in found if s.is_hex}
    rows = list(_by_rows(text, in_bits, given)) if given.format != "hex" else []
    if given.format in (None, "hex"):  # Hex may have no digit above 1, or so few that they pass for damage.
        plain = not any(s.evidence for s in in_hex) and not _is_sound(rows)
        more = _by_rows(text, in_hex | {s for s in in_bits if plain and not s.spaced}, given, "hex")
        rows += [replace(p, evidence=0) for p in more] if plain and rows else more
    columns = list(grids.propose(text, given, rows))
    lines = {line for p in columns for grid in p.parts for line in grid.lines if p.evidence >= Evidence.FAIR}
    return columns + [p for p in rows if p.reading.functions or all(b.lines[0] not in lines for b in p.parts)]


def _by_rows(text: Text, own: set[Series], given: Layout, form: str = "") -> Iterator[Proposal]:
    found = text.once(series.find)
    chosen = series.choose(own, found, given._replace(format=form).size)
    best, told = max((s.evidence for s in chosen), default=0), given.binds("format", "n", "column")
    if not chosen or not (best or given.format or (told and not any(s.evidence for s in found))):
        return
    parts = sorted((block for s in chosen for block in s.blocks), key=lambda block: block.order)
    lines, rows = {line for block in parts for line in block.lines}, [row for s in chosen for row in s.rows]
    layout = given._replace(format=form) if form else tables.bits_or_signs(rows, given)
    doubtful = (s for s in found if (s in own or not given.format) and s.is_doubtful(chosen[0]))
    passed = {block.lines[0] for s in doubtful for block in s.blocks}
    # A few digits amid other things need the user's word, and so do mere numbers and a mixture.
    asks = not told and any(s.slight and (s.place or s.first.name) for s in chosen)
    asks |= not given.format and all(s.is_number for s in chosen) and not any(map(HEXED.match, rows))
    asks |= not given.binds("layout", "column") and series.are_mixed(chosen)
    reader = functools.partial(tables.read, among=text.lines)
    proposal = Proposal(reader, parts, layout, best or Evidence.PASSING - 1, asks, sorted(passed - lines))
    yield proposal
    for size in [] if given.binds("n", "layout", "column") else _other_sizes(parts, layout):
        if (other := replace(proposal, layout=layout._replace(n=layout.variables(size)))).reading.functions:
            yield other


def _other_sizes(parts: list[Block], layout: Layout) -> Iterator[int]:
    """The numbers of digits into which the same blocks could as well be cut or joined."""
    # Lines, or items in braces or a call, that are each a function could be one, if most blocks allow it.
    wraps = [b for b in parts if b.width < b.size == b.width * len(b.runs) and b.size.bit_count() == 1]
    wraps = [b for b in wraps if not b.whole and (not b.items or b.first.listed != "[")]
    if wraps and 2 * len(wraps) > sum(b.width == wraps[0].width for b in parts):
        yield wraps[0].size
    # Two words could be two things, if they are long or the second is always bits.
    runs, group = [run for block in parts for run in block.runs], parts[0].first.group
    flags = layout.format == "hex" and group > 2 and not any(run.digits[group:].strip("01") for run in runs)
    if (group >= LONG or flags) and all(not b.whole and b.width == 2 * group for b in parts):
        yield group
