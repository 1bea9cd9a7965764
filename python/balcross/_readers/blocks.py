"""Pieces on lines that follow each other make a block. Which blocks are tables, and which are prose?"""

import functools
from dataclasses import dataclass

from balcross._readers import sheets, words
from balcross._readers.source import is_blank
from balcross._readers.words import LONG, Piece


@dataclass(slots=True)
class Block:
    pieces: list[Piece]
    lines: list[int]
    """The number of each piece's line."""
    digits: int
    whole: bool
    """Whether a label, a prefix or a bracket at its start says that it is one function."""

    @property
    def binary(self) -> bool:
        return all(piece.binary for piece in self.pieces)

    @property
    def number(self) -> bool:
        return all(piece.number or piece.binary for piece in self.pieces) and not self.binary

    @property
    def rank(self) -> int:
        """How surely it is a table, from 0 to 3."""
        first = self.pieces[0]
        if any(piece.long for piece in self.pieces) or (self.digits >= LONG and not self.number):
            return 3
        return 2 if first.marked or (first.alone and self.digits >= 4) else int(first.alone)

    def continues_with(self, piece: Piece) -> bool:
        last, size = self.pieces[-1], len(piece.digits)
        if last.closed or piece.labelled or piece.prefix or (piece.listed and size >= 4):
            return False
        width = len(last.digits)
        if self.pieces[0].listed and self.whole:
            return True
        if len(self.pieces) == 1 and not last.prefix and width < LONG:
            # A title that ends in a number, or a number on a line of its own, does not start a table.
            if 2 * width <= size or (last.labelled and (width < 8 or last.number)):
                return False
        if size < LONG and (2 * size <= width or not piece.alone):
            # Nor does the next one end it, unless digits are missing.
            missing = self.digits.bit_count() > 1 and (width.bit_count() > 1 or self.digits % width > 0)
            return missing and (piece.alone or (self.digits + size).bit_count() == 1)
        return True


def find(lines: list[str], across_blanks: bool) -> list[Block]:
    """Every block, prose included."""
    scan = functools.lru_cache(maxsize=4096)(words.pieces)
    blocks: list[Block] = []
    open_block, in_list = None, False
    for number, line in enumerate(lines, 1):
        if is_blank(line):
            if open_block and not (across_blanks or open_block.pieces[0].marked):
                open_block = None
            continue
        pieces = scan(line)
        for piece in pieces:
            if open_block and open_block.continues_with(piece):
                open_block.pieces.append(piece)
                open_block.lines.append(number)
                open_block.digits += len(piece.digits)
                continue
            if in_list and piece.group == 1 and not piece.labelled:
                piece = piece._replace(listed=True)
            whole = piece.labelled or bool(piece.prefix) or (piece.listed and len(piece.digits) >= 4)
            blocks.append(open_block := Block([piece], [number], len(piece.digits), whole))
        in_list = line.endswith(("[", "{", "("))
        if not pieces or in_list:
            open_block = None
    return blocks


def prepare(lines: list[str]) -> None:
    """Takes out of `lines` the columns of a spreadsheet that are not values."""
    if any(piece.long for line in lines if len(line) >= LONG for piece in words.pieces(line)):
        sheets.label_numbered_rows(lines)
    else:
        sheets.drop_label_columns(lines)


def tables(blocks: list[Block], told: bool) -> tuple[list[Block], list[Block]]:
    """The blocks that are tables, and those that look like one but were taken for a number.

    Long blocks are tables. Shorter ones are if nothing else explains them, if they stand where long
    ones do, or if the file has nothing surer. `told` says that the caller has named a size or format.
    """
    ranks = [block.rank for block in blocks]
    top = max(ranks, default=0)
    longest = max((block.digits for block, rank in zip(blocks, ranks, strict=True) if rank == top), default=0)
    surest = [
        b
        for b, rank in zip(blocks, ranks, strict=True)
        if rank == top and (top == 3 or 4 * b.digits >= 3 * longest)
    ]
    if top == 0:
        # Amid text, a few digits are more often a word or a number than a table.
        mixed = [
            b for b in surest if b.digits >= 4 and not (b.number or b.binary or b.pieces[0].digits.isalpha())
        ]
        surest = mixed or [b for b in surest if told or (b.digits >= 4 and b.binary)]
        lines = {block.lines[0] for block in surest}
        surest = [block for block in blocks if block.lines[0] in lines]
    sure = set(map(id, surest))
    places = {block.pieces[0].place for block in surest} - {""}
    bits = all(block.binary for block in surest)
    kept, doubted = [], []
    for block in blocks:
        first = block.pieces[0]
        stands_out = first.marked or (block.digits >= 7 and not block.number) or (bits and block.binary)
        if id(block) in sure or (
            first.alone and stands_out and (block.digits >= 3 + (top == 3) or first.marked)
        ):
            kept.append(block)
        elif first.place in places and (first.prefix or block.digits >= 4):
            kept.append(block)
        elif first.marked or (first.alone and block.digits in (4, 8)):
            doubted.append(block)
    return kept, doubted
