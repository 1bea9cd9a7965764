"""Are the columns of a grid of bits the functions, as in a textbook's table or an S-box?"""

import itertools
import re
from collections.abc import Iterator

from balcross._formats import blocks, fields, tables, words
from balcross._formats.blocks import Block
from balcross._formats.layout import Evidence, Layout, Proposal
from balcross._formats.text import Text

_NARROW = 8  # The widest grid that is as likely an S-box, by columns, as a list of small functions.
# What may stand beside the columns: a name, a measure, or more bits.
_HARMLESS = re.compile(r"[^\W\d]+[0-9]{0,2}|[-+]?[0-9]*\.[0-9]+.*|[-+]?[01]+(?:\.|[eE]\+00)?|.")
_LOGGED = re.compile(r"(?i)\b(?:gen|iter|step|round|run|epoch|trial|test|seed)|x\W*[0-9]\W*[+*]")


def find(text: Text, across_blanks: bool) -> list[tuple[Block, list[str]]]:
    """Lines in a row that have bits in the same places: those bits, and a few of the lines."""
    rows, found = [], []
    for number, line, runs in text.once(blocks.scanned):
        bits = [run for run in runs if not re.search("[2-9a-fA-Fx]", run.prefix[1:].strip("b") + run.digits)]
        rows += [(number, line, bits)] if line or not across_blanks else []
    for places, group in itertools.groupby(rows, lambda row: ["" if r.listed else r.place for r in row[2]]):
        numbers, lines, cells = zip(*group, strict=True)
        if 0 < len(places) < 3 <= len(numbers):
            runs = [row[-1]._replace(digits="".join(run.digits for run in row)) for row in cells]
            found.append((Block(runs, list(numbers)), list(lines[:9])))
    return found


def propose(text: Text, across: bool, given: Layout, by_rows: list[Proposal]) -> Iterator[Proposal]:
    if not (found := text.once(find, across)) or given.layout == "rows" or given.format == "hex":
        return
    grid, lines = max(found, key=lambda pair: pair[0].size)
    grids = [other for other, _ in found if other.first.place == grid.first.place or other.first.listed]
    rows, second, n = [run.digits for run in grid.runs], grid.runs[1], len(grid.runs).bit_length() - 1
    layout = tables.bits_or_signs(rows, given)._replace(layout="columns")
    height, width, proposal = len(rows), len(rows[1]), Proposal(tables.read, grids, layout, Evidence.DECLARED)
    wrapped = grid.first.listed and not second.listed and second.group == 1 and lines[1].endswith(",")
    proposal.doubts = [other.lines[0] for other, _ in found if other not in grids]
    if given.layout or tables.inputs(grid):  # Long words beside the points could as well be numbered tables.
        proposal.evidence = Evidence.SURE if second.group >= words.LONG else Evidence.DECLARED
        yield proposal
    elif second.place or (width > 1 and not wrapped):  # A single column, or a wrapped list, is one table.
        # The bits may be flags, of a log's steps or of what stands beside them, or list points in disorder.
        rest = [word for word in words.split(" ".join(lines)[:9999]) if not _HARMLESS.fullmatch(word)]
        beside = [word for word in rest if word[3:] or fields.ROW not in lines[1]]
        points = 2 < n < width < height and height in (
            len({r[:n] for r in rows}),
            len({r[-n:] for r in rows}),
        )
        narrow = width < height and width <= _NARROW
        same = (p for p in by_rows if any(block.lines[0] in grid.lines for block in p.parts))
        rival, proposal.asks = next((p for p in same if p.reading.functions), None), points or height <= width
        if beside[2:] or _LOGGED.search(lines[1]):
            proposal.evidence, proposal.asks = Evidence.PASSING, True
        elif height != 2 ** (given.n or 0) or proposal.asks or width == 1:
            proposal.evidence = Evidence.FAIR if second.place else Evidence.LIKELY
            if rival:  # It reads by rows too, so columns are at most their equal.
                proposal.evidence = rival.evidence * ((points or narrow) and given.column is None)
        damaged = (narrow or second.place) and not (rival or proposal.asks or Layout().fits(width))
        yield from [proposal] if damaged or proposal.reading.functions else []
