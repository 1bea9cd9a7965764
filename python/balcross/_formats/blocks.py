"""Runs of digits that go on from line to line make a block: one table, several, or mere numbers."""

import functools
import re

from balcross._formats import fields, words
from balcross._formats.text import Text
from balcross._formats.words import LONG, Run


class Block:
    def __init__(self, runs: list[Run], lines: list[int], order: int = 0) -> None:
        self.runs, self.lines, self.order, self.first = runs, lines, order, runs[0]
        self.size, self.width = sum(len(run.digits) for run in runs), len(runs[0].digits)
        self.items = bool(self.first.listed) and self.first.end == ","
        # Whether a label, a prefix or a bracket at its start says that it is one function.
        self.whole = bool(self.first.labelled or self.first.prefix or self.first.listed) and not self.items

    def continues_with(self, run: Run) -> bool:
        first, last, size, width = self.first, self.runs[-1], len(run.digits), len(self.runs[-1].digits)
        if last.end not in ("", "," * self.items) or run.labelled or run.listed:
            return False
        if first.listed:
            return (self.items or not run.prefix) and (first.group > 1) == (run.group > 1)
        number = self.width < 8 or re.fullmatch("(?=.*[2-9])[0-9]{1,20}", first.digits)
        if run.prefix or (first.labelled and number and not (first.prefix or first.quoted)):
            return False  # A title that ends in a number does not start a table.
        if width == 1 or (first.group > 1) != (run.group > 1):
            return last.digits in "01-" and run.digits in "01-OolI" and not run.place
        missing = self.size.bit_count() > 1 and (self.whole or width.bit_count() > 1 or self.size % width > 0)
        if size == width or (missing and run.group == 1 and width < 2 * size < 4 * width):
            return not run.place or size >= LONG or self.whole
        # Other widths are for the ends of a table. A lost digit must not be made up by the next label.
        ended = len(self.runs[-2].digits) > width if self.runs[1:] else size <= 2
        fits = size < width * (2 if self.whole and last is first else 1)
        return missing and fits and not ended and (not run.place or (self.size + size).bit_count() == 1)


def scanned(text: Text) -> list[tuple[int, str, list[Run]]]:
    """Each line with its runs. These get names from the last heading, and a bracket from the line above."""
    found, names, above, scan = [], tuple[str, ...](), "", functools.lru_cache(maxsize=4096)(words.runs)
    for number, line in text.once(fields.unnumbered):
        runs = scan(line, names if line.count(words.separator(line)) == len(names) - 1 else ())
        if runs and above.endswith(("[", "{", "(")) and not (runs[0].labelled or runs[0].listed):
            runs = [runs[0]._replace(listed=above[-1]), *runs[1:]]
        if line.strip("-|:=+# ") not in ("", "\\hline") and (not runs or fields.is_heading(line)):
            cells = line[:999].split(words.separator(line))
            titles = len(cells) > 1 or (line.endswith((":", "=")) and len(line.split()) < 5)
            names = tuple(map(words.name, cells)) if titles else ()
        found.append((number, above := line, runs))
    return found


def find(text: Text) -> list[Block]:
    blocks, is_open = list[Block](), False
    for number, line, runs in text.once(scanned):
        for run in runs:
            if is_open and blocks[-1].continues_with(run):
                blocks[-1].runs.append(run)
                blocks[-1].lines.append(number)
                blocks[-1].size += len(run.digits)
            else:
                blocks.append(Block([run], [number], len(blocks)))
            is_open = True
        is_open = bool(runs) if line else is_open and bool(blocks[-1].first.listed)
    return blocks
