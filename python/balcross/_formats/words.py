"""The words of a line, and the runs of them that could be a truth table or part of one."""

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

LONG = 16  # so many digits are no accident
ROW = "number"  # stands in for a row's number

_WORD = re.compile(r"""([^\s,;|&\\:=()\[\]{}<>"'`#$]+)""")
_WALL = re.compile(r"""[:=()\[\]{}<>"'`#$]""")
_NAME = re.compile(r"(?<!\w)((?:[^\W\d][\w.]*+ *+){1,4}+)(?:\(\w\) *)?[\"']?(?:[:=]\s*+)?[\"'\[({]*+$")
VALUE = re.compile(r"(?:(-)1|\+?([01OolI]))(?:\.0*)?(?:[eE][-+]0+)?|(?i:(true)|(false))")
_PREFIX = re.compile(r"0[xX](?=.)|0b(?=(?:[01]{4}_?)+$|[01]{7,}$)")
_NO_TABLE = re.compile(r"[^\d]*|(?!.{32})(?:[-+]?\d*\.\d*(?:e[-+]?\d+)?[a-z%]{0,2}|\d*[-/].+)")
_REWRITES = {
    r"(?<![\w\]])\[ *([-+]?[01](?:\.0*)?) *\](?! *[-+0-9\[])": r" \1 ",  # a value in brackets
    r'(?<!\w)"([-+]?[01](?:\.0*)?|(?<=[,;\t]")[01]{2}|[01]{2}(?="[,;\t]")|TRUE|FALSE|[g-zG-Z]?)"': r" \1 ",
    # A cell of a CSV that has commas, but is no table.
    r'(?<![^,])"(?=[^"]*[^][\dA-Fa-fx(), ."+-]|[1-9]\d*,\d{3})(?:[^"=:,]*,){1,3}[^"=:,]*"(?![^,])': "text",
    r"(?<=^[01]) *[|,;\t] *(?=[01](?: [01]){3,}+$)|(?<=[01] [01] [01]) *[|,;\t] *(?=[01]$)": ":",  # a flag
    r"\b[0-9]+'h": "0x",  # Verilog
    r"\b[a-fA-F]\d\d?(?= ?[:=]|[(\[])": "g",  # a name that is hex too
}
_JOINED_GROUPS = re.compile(r"(?<![\w:-])[0-9a-fA-F]{2,16}+(?:[:-][0-9a-fA-F]{2,16}+){7,}+")
_PROSE, _ONE_VALUE, _DOTTED = 0, -1, -2  # Shapes of words. That of a word of digits is its length.


class Run(NamedTuple):
    digits: str  # hex digits or bits, with `-` for −1. Whatever damage has put among them is still there
    group: int  # the digits in each of its words
    prefix: str
    name: str  # the words of its label, or else its heading
    place: str = ""  # its cell or its label; empty if it has the line to itself
    labelled: bool = False
    listed: str = ""  # the bracket that opens before it
    quoted: bool = False
    end: str = ""  # `,` after an item of a list, `.` after anything else that cannot go on in the next line

    def is_like(self, other: "Run") -> bool:
        alike = (self.group > 1, self.prefix) == (other.group > 1, other.prefix) and len(self.digits) > 1
        slack = 2 if self.prefix or self.quoted or len(other.digits) > 7 else 0  # for damage
        return alike and abs(len(self.digits) - len(other.digits)) <= slack


@functools.lru_cache(maxsize=256)
def word(text: str) -> tuple[int, str, str]:
    """Its shape, its digits and its prefix. A damaged table keeps its shape, to be refused later."""
    if value := VALUE.fullmatch(text):  # "1." is a value among its like, but before others a row's number.
        return _DOTTED if text[-1] == "." else _ONE_VALUE, value[1] or value[2] or "01"[not value[4]], ""
    body = text.rstrip(".") if len(text) > 4 else text
    prefix = body[:2].lower() if _PREFIX.match(body) else ""
    body = body[len(prefix) :].replace("_", "") if prefix or len(body) > LONG else body
    strays, short = re.findall("[^0-9a-fA-F]", body), re.fullmatch(r"(?=.*[0-9OlI])[^\W_]{4,6}", body)
    odd = sum(stray not in "OolI" for stray in strays)
    damaged = len(strays) == 1 if short else body[6:] and not _NO_TABLE.fullmatch(body)
    like = prefix or not strays or (damaged and odd <= max(1, len(body) // 10))
    return (len(body), body, prefix) if like or re.match(r"\d[.\d]*E\+\d\d", text) else (_PROSE, "", "")


def split(line: str) -> list[str]:
    return _WORD.findall(line.replace("//", "#"))


def _stretches(texts: list[str], gaps: list[str], wall: str) -> Iterator[tuple[int, int, str]]:
    """The start, end and digits of each run of words of one shape. No groups go on past a `wall`."""
    words, walls, end = list(map(word, texts)), set(filter(_WALL.search, set(gaps))), 0
    shapes = [
        None if gap in walls or prefix or (wall and shape > 1 and wall in gap) else shape
        for (shape, _, prefix), gap in zip(words, gaps, strict=False)
    ] + [None] * 2
    while (start := end) < len(words):
        shape, parts, end, least = words[start][0], [words[start][1]], start + 1, 2
        while shape not in (_PROSE, 1) and (own := shapes[end]) is not None:
            # One odd word in the midst of a run is damage, and no reason to read two runs.
            amid = len(parts) >= least or (len(parts) == 1 < shape == shapes[end + 2])
            if own != shape == shapes[end + 1] and shape < 2 * LONG and amid:
                parts, least = [*parts, "?" * max(shape, 1)], least + 8
            elif own == shape or (0 < own < shape and (len(parts) * shape).bit_count() > 1 < len(parts)):
                parts.append(words[end][1])  # The last group may be shorter.
            else:
                break
            end += 1
        if shape != _PROSE:
            yield start, end, "".join(parts)


def runs(line: str, headings: tuple[str, ...]) -> list[Run]:
    for pattern, replacement in _REWRITES.items():
        line = re.sub(pattern, replacement, line)
    if re.fullmatch(r"[01](?:[ ,;\t]++[01])*+", line):  # as below, but far quicker for the longest lines
        return [Run(line.translate(dict.fromkeys(b" ,;\t")), 1, "", "".join(headings[:1]))]
    parts = _WORD.split(_JOINED_GROUPS.sub(lambda m: re.sub("[:-]", " ", m[0]), line).replace("//", "#"))
    texts, gaps, sep, found, cell, seen, last = parts[1::2], parts[::2], separator(line), list[Run](), 0, 0, 0
    for start, end, digits in _stretches(texts, gaps, sep * (len(headings) > 1)):
        cell, seen = cell + "".join(gaps[seen : start + 1]).count(sep), start + 1
        (shape, _, prefix), gap, after = word(texts[start]), gaps[start], gaps[end].lstrip("\"' ")[:1]
        place = label(texts[start - 1]) if start else "start" * (end < len(texts))
        place = f"cell {cell}" if sep in gap else place + "=" * ("=" in gap or ":" in gap)
        title = name("".join(parts[max(0, 2 * start - 8) : 2 * start + 1])) or "".join(headings[cell:][:1])
        run = Run(digits, max(shape, 1), prefix, title, place, start > 0, quoted=gap.endswith(("'", '"')))
        if follows := start == last > 0 and not re.search("[:=]", gap) and run.is_like(found[-1]):
            run = (found[-1] if gap == " " else run)._replace(digits=digits, labelled=False)
        closed = follows or end < len(texts) or after in ("]", ")", "}") or (after == ";" and len(digits) > 1)
        ending, last = "," if after == "," and shape > 1 else "." * closed, end
        found.append(run._replace(listed="".join(re.findall(r"[\[({]", gap)[-1:]), end=ending))
    return found


def separator(line: str) -> str:
    return next((mark for mark in "\t;|&" if mark in line[:-1]), ",")


def label(text: str) -> str:
    """A word without what changes from one function to the next: f1 and g2 are alike, but n is a size."""
    is_number = text[0].isdigit() or VALUE.fullmatch(text) or len(word(text)[1]) > 3
    return ROW if is_number else re.sub("^[f-hF-H]?$", "f", text[-LONG:].strip("0123456789_."))


def name(before: str) -> str:
    """The last few words of a text, as far back as they are one phrase."""
    return match[1] if (match := _NAME.search(before[-60:].rpartition(ROW)[2])) else ""
