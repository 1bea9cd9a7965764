"""Blocks of one build, in one place of their lines, make a series. Which series are the tables?"""

import itertools
import math
import re
from collections import Counter

from balcross._formats import blocks
from balcross._formats.layout import Evidence
from balcross._formats.text import Text
from balcross._formats.words import LONG

# Names of what is seldom a truth table, however much it looks like one, and of what is only a part of one.
OTHER = re.compile(
    r"""(?ix)(?!.*(?<![a-z])(?:truth|table|tt|best|solution|function)s?(?![a-z])).*?(?<![a-z])
    (?:seed|hash|sha|md|crc|checksum|commit|(?:uu)?id|job|key|state|mask|flag|count|iter|eval|anf|walsh|coeff
    |(?P<part>support|minterm|(?:part|half|hi|lo|high|low|upper|lower|left|right)(?=[\d\W_]*$)))
    (?:s|icients?)?(?![a-z])"""
)
HEXED = re.compile("0[0-9]{3}|[69]{4,}$|[78]{4,}$")  # no decimals: padded, or the textbook's 6996 and 7888


class Series:
    """Its blocks are judged together, so damage and hex without a letter are known by their neighbours."""

    def __init__(self, found: list[blocks.Block]) -> None:
        self.blocks, self.first, self.size = found, found[0].first, max(block.size for block in found)
        self.place, self.spaced = self.first.place, self.first.group == 1
        self.sizes = {size for block in found for size in (block.size, block.width)}
        self.rows = [run.digits for block in found for run in block.runs]
        digits, prefix = "".join(self.rows), self.first.prefix
        others = len(digits) - sum(map(digits.count, "01-?OolI"))
        self.is_hex = prefix == "0x" or 8 * others > len(digits) or digits.isalpha()
        self.is_number = self.is_hex and self.first.group <= 20 and not (prefix + digits).strip("0123456789?")
        self.other, self.evidence = OTHER.match(self.first.name), self._evidence(self.size >= LONG or prefix)
        points = self.rows[6:] and self.rows[-1].lstrip("0") == format(len(self.rows) - 1, "bx"[self.is_hex])
        parts = (points and self.place) or (self.other and self.other["part"])
        self.slight = parts or self.evidence <= Evidence.PASSING or self.size + len(prefix) < 4
        if self.evidence and (parts or self.other):
            self.evidence = Evidence.PASSING if parts else max(self.evidence - 2, Evidence.PASSING)

    def _evidence(self, large: object) -> int:
        if self.first.group < 4 and re.fullmatch(r"(?i)([a-f])[01]\d?(\1\d\d?)+", "".join(self.rows)):
            return Evidence.NONE  # names such as f1 f2
        usual = r"(?i)[a-z]+|\d+|\w*[g-z]\w*" if self.is_hex else "10{3,9}"  # words, and round numbers
        if self.is_number or (
            not (large or self.spaced) and all(re.fullmatch(usual, row) for row in self.rows)
        ):
            alone = self.size >= 4 and not self.place
            return (Evidence.FAIR if large else Evidence.FAINT) if alone else Evidence.NONE
        if large:  # A few dozen single values may still be flags or counts.
            return Evidence.SURE if self.size >= (4 if self.spaced else 1) * LONG else Evidence.LIKELY
        if self.size == 2 and self.is_hex:  # Hex such as e8 may be a name, but those start alike.
            return Evidence.FAINT if len({row[0] for row in self.rows}) > 1 else Evidence.PASSING
        if 4 <= self.size < 6 and self.place and not self.is_hex:
            return Evidence.FAINT if self.place.endswith("=") or self.first.listed else Evidence.PASSING
        return Evidence.FAIR if self.size >= 4 else Evidence.NONE

    def is_doubtful(self, beside: "Series") -> bool:
        """Whether to warn if it is passed over. A table with a name of its own may look like a number."""
        if self.is_number or not self.evidence:
            named = self.place.endswith("=") and not (self.other or self.blocks[1:] or beside.blocks[1:])
            return self.size == beside.size if named else not self.place and self.size in (4, 8)
        like = self.evidence >= max(beside.evidence - 1, Evidence.FAINT) or not self.place
        return (like and self.size >= 4) or self.size >= LONG or bool(self.first.prefix)


def find(text: Text) -> list[Series]:
    found: dict[object, list[blocks.Block]] = {}
    for block in blocks.find(text):
        run, size = block.first, block.size if block.whole or block.width < 4 else block.width
        build = run.group == 1, run.prefix, run.listed, not OTHER.match(run.name), round(math.log2(size))
        found.setdefault((run.place, build), []).append(block)
    return list(map(Series, found.values()))


def choose(own: set[Series], found: list[Series], wanted: int) -> list[Series]:
    """The surest of one format, their like, and what damage could have made of them."""
    best = max((series.evidence for series in own), default=Evidence.NONE)
    sure = {s for s in own if s.evidence == best or (s.evidence >= Evidence.LIKELY and s.size >= LONG)}
    longest = max((series.size for series in sure), default=0)
    sure = {series for series in sure if best or 2 * series.size > longest}  # of mere numbers, the longest
    if any(wanted in series.sizes for series in sure):  # Given n, smaller things are other things.
        sure = {s for s in sure if wanted in s.sizes or 2 * s.size > wanted}
    places, sizes = {(s.place, s.spaced) for s in sure}, {size for s in sure for size in s.sizes}
    builds = {(series.first.prefix, bool(series.place)) for series in sure}

    def belongs(s: Series) -> bool:
        off, like = min(abs(s.size - size) for size in sizes), (s.first.prefix, bool(s.place)) in builds
        if like and (s.first.prefix and not s.other if off else s.other or s.evidence >= best - 2):
            return True
        placed = (s.place, s.spaced) in places or not (s.place or wanted) or (0 < off <= 2 < s.size - 3)
        return placed and s.evidence > Evidence.PASSING and s.size >= (7 if s.is_hex and not s.place else 4)

    return [s for s in found if s in sure or (s in own and s.evidence and not s.is_number and belongs(s))]


def are_mixed(chosen: list[Series]) -> bool:
    """Whether they could be different things: the fields of records, or unlike in place and build."""
    order = sorted((block.order, i) for i, series in enumerate(chosen) for block in series.blocks)
    turns, main = Counter(chosen[i] for i, _ in itertools.groupby(i for _, i in order)), chosen[0]
    recurring = {series.place.removeprefix("start") for series, many in turns.items() if many > 1}
    if len(recurring) > 1 or len({not series.other for series in chosen}) > 1:
        return True
    in_turn = recurring and len({len(series.blocks) for series in chosen}) == 1
    apart = (s for s in chosen if in_turn or (s.place, s.first.listed) != (main.place, main.first.listed))
    named = main.is_hex and all(series.place.endswith("=") for series in chosen)
    return not named and any(s.spaced != main.spaced or not s.sizes & main.sizes for s in apart)
