"""Are the columns of a grid of bits the functions, as in a textbook's table or an S-box?"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

from balcross._formats import blocks, tables, words
from balcross._formats.blocks import Block
from balcross._formats.layout import Evidence, Layout, Proposal
from balcross._formats.text import Text

_NARROW = 8  # The widest grid that is as likely an S-box, by columns, as a list of small functions.
# What may stand beside the columns: a name, a measure, or more bits.
_HARMLESS = re.compile(r"[^\W\d]+[0-9]{0,2}|[-+]?[0-9]*\.[0-9]+.*|[-+]?[01]+(?:\.|[eE]\+00)?|.")
_LOGGED = re.compile(r"(?i)\b(?:gen|iter|step|round|run|epoch|trial|test|seed)|x\W*[0-9]\W*[+*:]")


def find(text: Text) -> list[tuple[Block, list[str]]]:
    """Lines in a row that have bits in the same places: those bits, and a few of the lines."""
    rows, found = list[tuple[int, str, list[words.Run]]](), []
    for number, line, runs in text.once(blocks.scanned):
        bits = [run for run in runs if run.prefix != "0x" and not re.search("[2-9a-fA-F]", run.digits)]
        bits = [run for run in bits if run.digits[2:] or bits[-1].group < 3]  # numbers that look like bits
        bits = [run for run in bits if run.digits != "00" or len(bits) < 3]  # and decimals, as of 1,00
        rows += [(number, "#", [])] if re.search(r"\[\s*\[.*[01]\W+[01]", line[:99]) else []  # a new matrix
        rows.append((number, line, bits))
    for places, group in itertools.groupby(rows, lambda row: ["" if r.listed else r.place for r in row[2]]):
        numbers, lines, cells = zip(*group, strict=True)
        if places and len(numbers) > 2:
            runs = [row[0]._replace(digits="".join(run.digits for run in row)) for row in cells]
            title = len(runs) > 4 and (len(runs) - 1).bit_count() == 1 and 2 * len(lines[0]) <= len(lines[1])
            found.append((Block(runs[title:], list(numbers[title:])), list(lines[title:9])))
    return found


def propose(text: Text, given: Layout, by_rows: list[Proposal]) -> Iterator[Proposal]:
    if not (found := text.once(find)) or given.layout == "rows" or given.format == "hex":
        return
    grid, lines = max(found, key=lambda pair: pair[0].size)
    grids = [other for other, _ in found if other.first.place == grid.first.place or other.first.listed]
    rows, row, n = [run.digits for run in grid.runs], grid.runs[1], len(grid.runs).bit_length() - 1
    layout = tables.bits_or_signs(rows, given)._replace(layout="columns")
    height, width, proposal = len(rows), len(rows[1]), Proposal(tables.read, grids, layout, Evidence.DECLARED)
    proposal.doubts = sorted(other.lines[0] for other in {other for other, _ in found} - set(grids))
    if given.layout or (row.group in (1, n) and tables.inputs(grid)):
        numbered_tables = row.group > 1 and width - n >= words.LONG  # which it could as well be
        yield replace(proposal, evidence=Evidence.SURE) if numbered_tables else proposal
        return
    wrapped = grid.first.listed and not row.listed and row.group == 1 and lines[1].endswith(",")
    if not row.place and (width == 1 or wrapped):
        return  # A single column, or a wrapped list, is one table.
    different = {len({bits[:n] for bits in rows}), len({bits[-n:] for bits in rows})}
    points, narrow = 2 < n < width < height and height in different, width < height and width <= _NARROW
    same = (p for p in by_rows if not set(grid.lines).isdisjoint(block.lines[0] for block in p.parts))
    rival, proposal.asks = next((p for p in same if p.reading.functions), None), points or height <= width
    pieces = rival and (len(rival.parts) == len(rival.reading.functions) or (row.group > 1 and not narrow))
    if _are_flags(lines):
        proposal.evidence, proposal.asks = Evidence.PASSING, True
    elif height == 2 ** (given.n or 0) and width > 1 and not (proposal.asks or pieces):
        pass  # n says so
    elif rival:  # It reads by rows too, so columns are at most their equal.
        equal = points or (narrow and given.n is None)
        proposal.evidence = rival.evidence if equal and given.column is None else Evidence.NONE
    else:
        proposal.evidence = Evidence.LIKELY - bool(row.place) - (width == 1 and words.ROW not in lines[1])
    damaged = (narrow or row.place) and height > width and not (rival or Layout().fits(width))
    if proposal.reading.functions or (damaged and proposal.evidence > Evidence.PASSING):
        yield proposal


def _are_flags(lines: list[str]) -> bool:
    """Whether the bits belong to a log's steps, or to other things that stand beside them."""
    rest = [word for word in words.split(" ".join(lines)[:9999]) if not _HARMLESS.fullmatch(word)]
    return bool(_LOGGED.search(lines[1])) or sum(len(w) > 3 or words.ROW not in lines[1] for w in rest) > 2
