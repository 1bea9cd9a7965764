"""`read_arrays`: orthogonal arrays, a row a line."""

from __future__ import annotations

import itertools
import os
import re
import statistics
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from balcross._formats import words
from balcross._formats.text import LOG, MAX_BYTES, NEXT_ROW, PAGE_NUMBER, Line, Text, Unreadable, count
from balcross._support import checks, decoding

_SYMBOL = re.compile(r"([-+]?[0-9]{1,9})(?:\.0*)?(?:[eE][-+]?0+)?")
_LABEL = re.compile(r"^(?:[^=:]*[=:]\s*)?(?:[a-z.]*array(?=\())?|^[0-9]+\) ")
# Titles that are mostly numbers: OA(8, 5, 2, 2), or N=8 k=5, or a date.
_TITLE = re.compile(r"[A-Z]\w* ?\([\d, ;^]*\)\D*$|(?:[A-Za-z]++ ?= ?\d++[ ,;]*+){2,}+$|\d+([-/.])\d\d?\1\d\d")
_REMARK = re.compile(r"(?:^|\s)#(?:\s.*|$)|//.*|dtype=.*|^[0-9]+[.)] +(?=[-+]?[0-9]+(?![0-9.]))")
_RUNS = re.compile(r"\b[nN] ?= ?([0-9]{1,9})\b")
_NAMED = {"+": "1", "-": "-1", "true": "1", "false": "0"}
_Row = tuple[int, list[str]]  # its line and its cells; none in a blank line


@checks.spelled
def read_arrays(path: str | os.PathLike[str]) -> list[NDArray[np.int64]]:
    """Read the arrays of a text file, each as rows × columns.

    A row is a line of whole numbers, or of digits side by side. Titles and blank lines part the arrays.
    An array of ±1 comes back as 0 and 1, with 1 for −1. The files of OApackage and of Sloane's library,
    and Kuhfeld's catalogue, read as they are. A damaged row raises a `ValueError` with its line.
    """
    raw = decoding.read_text(path, MAX_BYTES)
    if re.search(r"\[\s*\[", raw):  # A row of a nested list ends at its bracket.
        raw = re.sub(r"\[[^][]*+\]", lambda match: match[0].replace("\n", " \0"), raw)
    try:
        sections = list(_sections(list(_catalogue(Text(raw).lines))))
        arrays = _oapackage(sections) or [array for rows in sections for array in _arrays(rows)]
        if not arrays:
            raise Unreadable(None, "found no array: two or more lines with as many numbers in each")
        if _are_pieces(arrays):
            raise Unreadable(None, "a title seems to cut an array in pieces; remove it, or save each alone")
    except Unreadable as error:
        raise error.named(os.fspath(path)) from None
    shapes = Counter(f"{len(array)} × {array.shape[1]}" for array in arrays)
    LOG.info("%s: %s", os.fspath(path), ", ".join(f"{count(k, 'array')} of {s}" for s, k in shapes.items()))
    return arrays


def _catalogue(lines: list[Line]) -> Iterator[Line]:
    """Parts the columns of fixed width under a title such as `2^1 12^1 n=24`, which gives their levels."""
    levels, title, missing = list[int](), 0, 0
    for number, line in [*lines, (0, "1^1 n=0")]:
        runs, terms = _RUNS.search(line), re.sub(r"\*\*|\^\{", "^", _RUNS.sub("", line))
        if "^" in terms and (missing <= 0 or "cont" not in line):
            if missing > 0:
                raise Unreadable(title, f"the array lacks {count(missing, 'row')} of those announced here")
            plain = not re.search("[A-Za-z]{2}", terms)
            found = re.findall(r"\b([0-9]{1,3})(?:\^([0-9]{1,3}))" + "?" * plain, terms)
            levels = [int(level) for level, many in found for _ in range(int(many or 1))]
            title, missing, line = number, int(runs[1]) * plain if runs else 0, "#"
        elif missing > 0 and (PAGE_NUMBER.match(line) or not _cells(line.replace(" ", ""), True)):
            continue  # The announced rows go on below a blank line or the title of a page.
        elif missing <= 0 and re.search("[A-Za-z]", line):
            levels = []
        elif re.search("[-+0-9]", line):
            packed = re.fullmatch("[0-9 ]+", line) and len(line.split()) < len(levels)
            line = _fixed_width(number, line, levels, missing > 0) if packed else line
            missing -= 1
        yield number, line


def _fixed_width(number: int, line: str, levels: list[int], announced: bool) -> str:
    """A column is as wide as its highest symbol, or else as its number of levels: 10 may take two places."""
    for less, digits in itertools.product((1, 0), (line, line.replace(" ", ""))):
        widths = [len(str(level - less)) for level in levels]
        row = re.fullmatch("".join(f"([0-9 ]{{{w - 1}}}[0-9])" for w in widths), digits.rjust(sum(widths)))
        if row and all(int(c.split()[-1]) <= level for c, level in zip(row.groups(), levels, strict=True)):
            return " ".join(row.groups())
    if announced or (max(levels) >= 10 and " " in line):
        raise Unreadable(number, f"{checks.shown(line)} does not have the columns and levels of its title")
    return line


def _cells(text: str, signs: bool) -> list[str]:
    """The cells of a row, sound or not; none if this is prose."""
    body = _LABEL.sub("", text, 1)
    cells, labelled = [] if _TITLE.match(text) else words.split(body), body != text
    if len(cells) == 2 and len(cells[1]) > 2 * len(cells[0]) + 1 and cells[1].isdigit():
        del cells[0]  # the row's name or number, before digits side by side
    if len(cells) == 1 and cells[0] != "-1" and not (labelled and len(cells[0]) < 5):
        cells = list(cells[0])
    cells = [_NAMED.get(cell.lower(), cell) if signs or len(cell) > 1 else cell for cell in cells]
    strays = [cell for cell in cells if not _SYMBOL.fullmatch(cell)]
    named = len(cells) > 4 and bool(re.fullmatch("[A-Za-z_]+[0-9]+", cells[0]))
    sound = sum(cell not in "OolI" for cell in strays) - named <= (len(cells) > 2) * max(1, len(cells) // 4)
    return cells if sound and len(cells) > max(labelled, len(strays)) else []


def _sections(lines: list[Line]) -> Iterator[list[_Row]]:
    """The runs of rows between titles."""
    signs = not any(re.match(r"(?=[0-9[|]).*\d\W*\d[^\w+-]*$", line[:99]) for _, line in lines)
    rows, bare = list[_Row](), 0
    for number, line in ((at, row) for at, text in lines for row in NEXT_ROW.split(text)):
        if not line or PAGE_NUMBER.fullmatch(line.strip()):
            rows += [(number, [])] if rows else []
            continue
        cells, labelled = _cells(_REMARK.sub("", line), signs), re.match("[A-Za-z][^=:]*[=:]", line)
        if not cells and re.fullmatch(r"[^,;\t]*+(?:[,;\t]-?[01]){3,}+", line):
            raise Unreadable(number, f"{checks.shown(line)} looks like a row, but is named oddly")
        # A label below rows without one starts a remark or an array, and so does a new list of rows.
        if not cells or (labelled and bare > 1) or re.search(r"[\[{]\s*[\[{]", line):
            yield from [rows] if rows else []
            rows = []
        bare = 0 if labelled or not cells else bare + 1 + bool(rows)
        rows += [(number, cells)] if cells else []


def _oapackage(sections: list[list[_Row]]) -> list[NDArray[np.int64]]:
    """The arrays under a line of columns, rows and count; each follows its number, and −1 ends the file."""
    rows, arrays = [row for section in sections for row in section if row[1]], list[NDArray[np.int64]]()
    heads = (i for i, (_, cells) in enumerate(rows[:9]) if re.fullmatch(r"\d+ \d+ \S+", " ".join(cells)))
    if (at := next((i for i in heads if [row[1] for row in rows[i + 1 : i + 2]] == [["1"]]), None)) is None:
        return []
    (head, sizes), rest = rows[at], list(itertools.takewhile(lambda row: row[1] != ["-1"], rows[at + 1 :]))
    width, height = map(int, sizes[:2])
    for (line, cells), *body in (rest[i : i + height + 1] for i in range(0, len(rest), height + 1)):
        if "".join(cells) != str(len(arrays) + 1) or len(body) < max(height, 1):
            raise Unreadable(line, f"array {len(arrays) + 1} should start here, with {count(height, 'row')}")
        arrays.append(_array(body, width))
    if sizes[2] not in ("-1", str(len(arrays))):
        raise Unreadable(head, f"this announces {sizes[2]} arrays, but there are {len(arrays):,}")
    return arrays


def _arrays(rows: list[_Row]) -> list[NDArray[np.int64]]:
    """Blank lines part what is balanced by itself, or alike in shape and no better for being joined."""
    parts = [list(part) for filled, part in itertools.groupby(rows, lambda row: bool(row[1])) if filled]
    if len(parts) > 1 and all(len(part) > 1 for part in parts):
        apart = [array for part in parts for array in _arrays(part)]
        heights, widths = ({array.shape[axis] for array in apart} for axis in (0, 1))
        if len(widths) > 1 or all(map(_is_balanced, apart)) or (len(heights) == 1 and not _are_pieces(apart)):
            return apart
    # A number on a line of its own, much shorter than the rows, is a title too.
    rows = [row for part in parts for row in part]
    short = min(2, _width(rows) // 3)
    runs = (list(run) for is_row, run in itertools.groupby(rows, lambda row: len(row[1]) > short) if is_row)
    return [_array(body, _width(body)) for body in map(_without_headers, runs) if len(body) > 1]


def _width(rows: list[_Row]) -> int:
    return max(statistics.multimode(len(cells) for _, cells in rows))


def _without_headers(rows: list[_Row]) -> list[_Row]:
    """Drops a first line of sizes or headings, and an outer column that numbers or names the rows."""
    head, body = rows[0][1], [cells for _, cells in rows[1:]]
    if len(body) < 2:
        return rows
    symbols = {cell for cells in body for cell in cells[1:]}
    sized = {str(len(body)), str(_width(rows[1:]))} <= set(head) and len(head) <= 4
    sized |= head == [str(len(set(column))) for column in zip(*body, strict=False)]
    titled = head[0][0].isalpha() and _SYMBOL.fullmatch(body[0][0]) and not symbols.issuperset(head[1:])
    counted = _counts_up(head) and (len(head) == len(body[0]) - 1 or not symbols.issuperset(head))
    rows = rows[1:] if titled or counted or (sized and not symbols.issuperset(head)) else rows
    for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
        column, others = [cells[end] for _, cells in rows if cells], {c for row in rows for c in row[1][rest]}
        numbers = others and _counts_up(column) and column[-1] not in others
        if numbers or (others and not any(map(_SYMBOL.fullmatch, column))):
            rows = [(number, cells[rest]) for number, cells in rows]
    return rows


def _counts_up(cells: list[str]) -> bool:
    numbers = [int(symbol[1]) if (symbol := _SYMBOL.fullmatch(cell)) else -1 for cell in cells]
    return numbers[-1] > 1 and any(numbers == list(range(i, i + len(cells))) for i in (0, 1))


def _array(rows: list[_Row], width: int) -> NDArray[np.int64]:
    values = {c: int(m[1]) for c in {cell for row in rows for cell in row[1]} if (m := _SYMBOL.fullmatch(c))}
    for line, cells in rows:
        if strays := [cell for cell in cells if cell not in values]:
            raise Unreadable(line, f"{checks.shown(strays[0])} does not belong in an array")
        if len(cells) != width:
            raise Unreadable(line, f"{count(len(cells), 'value')}, where the other rows have {width:,}")
    array = np.array([[values[cell] for cell in cells] for _, cells in rows], np.int64)
    return (1 - array) // 2 if set(values.values()) == {1, -1} else array


def _is_balanced(array: NDArray[np.int64]) -> bool:
    counts = (np.unique(column, return_counts=True)[1] for column in array.T)
    return all(len(each) > 1 and each.min() == each.max() for each in counts)


def _are_pieces(arrays: list[NDArray[np.int64]]) -> bool:
    """Whether they are balanced together, and none by itself."""
    alike = len({array.shape[1] for array in arrays}) == 1
    return alike and not any(map(_is_balanced, arrays)) and _is_balanced(np.vstack(arrays))
