"""A user's file as lines, without the ways in which programs and spreadsheets dress up plain values."""

import functools
import logging
import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar, cast

R = TypeVar("R")
Line = tuple[int, str]  # its number in the file, and its text

MAX_BYTES = 2**27
LOG = logging.getLogger("balcross")
PAGE_NUMBER = re.compile(r"(?i:page) [0-9]+(?: ?(?:of|/) ?[0-9]+)?|-+ ?[0-9]+ ?-+$")

# Neither a label such as #1 nor a spreadsheet's error such as #N/A starts a comment.
_COMMENT = re.compile(r"\s*(?:#(?![0-9]|N/A|[A-Z/0]+[!?])|//|%|/\*(?:(?!\*/).)*+\*/$)")
# What word processors and web pages put in place of plain characters.
_PLAIN = str.maketrans("−–‐‑“”„‘’", '----"""\'\'', "\u200b\u200c\u200d\u200e\u200f\u2060\xad")
_PLAIN |= {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
# The patterns let damaged values through, so that they are refused later and not passed over.
_DRESSED = re.compile(
    r"""\bnp\.(?:[a-z]++[0-9]++\(([^()]{0,9})\)|(True|False)_)            # numpy's scalars
    |(?<=[\[,\ ])'(-?[^'a-fA-F2-9]?|[01]{2}(?=',\ '[01]'))'(?=\ ?[\],])    # a list of characters
    |\b(0[xX][0-9a-fA-F]++)(?:[uU]?[lL]{1,2}|[uU])\b                      # C's long integers
    |\\(?:text|math)[a-z]{2}\{([^{}]*+)\}|(?<=\w)<br\ ?/?>()(?=\w)        # LaTeX's fonts, HTML's breaks
    |(?<![\w*])\*\*([^*\s]{4,}+)\*\*(?![\w*])|join(\()\[                  # Markdown's bold, Python's join""",
    re.VERBOSE,
)
_GAP = r"(?:\s|(?://|\#).*|/\*.{0,200}?\*/)*+"
_JOINT = re.compile(
    rf"""["'`](?<=[\w ,].){_GAP}                            # "01" + "10", in many languages
    (?:[+&.~*^\\]++[\\\ _]*+(?:concat\()?|\|\||cat|;?\s*+\w++\ *+(?:[+.]=|=\ *\w+\ *\+))
    {_GAP}[bL]?["'`](?=\ ?\w)
    |\\(?<=\w.)\n\ *+(?=[\w+*])|\.\.\.\ *+\n(?=\s*+-?[01][\s,]++-?[01]\b)  # a line that goes on, in a program
    |-(?<=[0-9a-fA-F]{{4}}.)\n(?=\w{{4}})                    # or in print""",
    re.VERBOSE,
)
_MATRIX = re.compile(r"\[(?=[^][]*?[0-9][ ,]++[-+]?[0-9])[^][;]++(?:;[^][;]++)++;?\]")
NEXT_ROW = re.compile(r"(?<=[\]})])[ ,]++(?=[\[{(])")
# Commas part cells too, so a decimal comma counts only where something else marks the cell's ends.
_DECIMAL_COMMA = re.compile(r'(?<![^;\t])([-+ \d.E]*+),0++(?= *+,?(?:[;\t]|$))|(?<=")([-+\d]++),0++(?=")')
_OTHER_MARK = re.compile(r';[^;]|[\t"]|^[-+]?[01],000?$')
_MINUS_ONE = re.compile(r'(?<![^,;\t"\n]) *+(?:\(1(?:\.0*+)?\)|1(?:\.0*+)?-) *+(?![^,;\t"\n])')


@dataclass
class Unreadable(Exception):
    """What is wrong with a file, and where."""

    line: int | None
    problem: str

    def named(self, name: str) -> ValueError:
        return ValueError(f"{name}{'' if self.line is None else f', line {self.line}'}: {self.problem}")


class Text:
    """A file, or a part of each of its lines."""

    def __init__(self, raw: str, lines: list[Line] | None = None) -> None:
        self.raw = raw if raw.isascii() else raw.translate(_PLAIN)
        self._known: dict[Hashable, object] = {}
        if lines is not None:
            self.lines = lines

    @functools.cached_property
    def lines(self) -> list[Line]:
        """What a program joins is one line, and so is each row of a nested list. A comment becomes `#`."""
        # MATLAB's [0 1; 1 0] is a list of rows. A column, [0; 1], stays one list.
        raw = _MATRIX.sub(lambda match: "[" + re.sub(r";(\s*+)(?!])", r"],\1[", match[0]) + "]", self.raw)
        raw = _JOINT.sub(hidden, raw)
        # An accountant's (1) and 1- are −1, unless (0) or (2) shows that brackets hold labels.
        if re.search(r"\(1|[01.]-", raw) and not re.search(r"\([02]\)", raw) and _MINUS_ONE.findall(raw)[1:]:
            raw = _MINUS_ONE.sub("-1", raw)
        nested, plain, lines, number = re.search(r"[\[{]\s*[\[{(]", raw), functools.cache(_plain), [], 1
        for line in raw.split("\n"):
            lines += [(number, row) for row in (NEXT_ROW.split(plain(line)) if nested else [plain(line)])]
            number += 1 + line.count("\0")
        return lines

    def once(self, work: Callable[..., R], *arguments: Hashable) -> R:
        """`work(self, *arguments)`, which is kept for the next layout that needs it."""
        if (key := (work, *arguments)) not in self._known:
            self._known[key] = work(self, *arguments)
        return cast(R, self._known[key])


def hidden(match: re.Match[str]) -> str:
    """Stands in for text that is left out, so that the lines below it keep their numbers."""
    return "\0" * match[0].count("\n")


def _plain(line: str) -> str:
    if _COMMENT.match(line := line.replace("\0", "").strip(" \xa0")):
        return "#"
    if any(mark in line for mark in "'*pjLlUu<\\"):
        line = _DRESSED.sub(lambda match: match[match.lastindex or 0], line)
    if ",0" in line and _OTHER_MARK.search(line):
        line = _DECIMAL_COMMA.sub(lambda match: match[match.lastindex or 0], line)
    return line if line.strip(' \t\f,;"') else ""  # An empty row of a spreadsheet is blank too.


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
