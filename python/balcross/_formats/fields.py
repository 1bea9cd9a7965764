"""Lines as the rows of a sheet: one field of each, and the columns that only number them."""

import itertools
import re
import statistics
from collections.abc import Iterator

from balcross._formats import words
from balcross._formats.text import Line, Text, Unreadable
from balcross._formats.words import ROW
from balcross._support import checks

AFTER_LABEL = r"""[_ ]?[0-9]*(?:\(.*?\))?["']? *[:=]"""

_ENCLOSED = r'"[^"]*+"|\[[^][]*+\]|\([^()]*+\)'
_FIELD = re.compile("[0-9]|^[a-fA-F]+$|(?i:true|false)")
_PROSE = re.compile(r"\b(?=[a-fA-F]*+[g-zG-Z])[A-Za-z]{2}")
_INDEX = r"((?>[0-9]{1,8}(?:\.[0-9]{0,18})?(?:[eE]\+0[0-9])?)|[0-9a-fA-F]{1,4})(?![\w(\[])"
_FIRST = re.compile(rf"\W*+([^\W\d]++\W++)??(?<![-.]){_INDEX}(?=[^\w.]++(?:[0-9]|(?i:true|false)))")
_LAST = re.compile(rf"().*[0-9e][\s,;|]++{_INDEX}(?=\W*+$)")


def unnumbered(text: Text) -> list[Line]:
    """The lines, with a word for the numbers that count up at their start, twice, or at their end."""
    lines, base = text.lines, 16 if re.search(r"(?mi)^\W*0?9\W.*\n\W*0?a\W", text.raw[:9999]) else 10
    for pattern in (_FIRST, _FIRST, _LAST):
        lines = list(_unnumbered(lines, pattern, base))
    return lines


def _unnumbered(lines: list[Line], pattern: re.Pattern[str], base: int) -> Iterator[Line]:
    keyed, key, filled = [], None, 0  # Rows that count up have one key, and so have blank lines among them.
    for number, line in lines:
        match = pattern.match(line)
        if match and (match[2].isalnum() if base == 16 else not re.search(r"[a-fA-F](?!\+)", match[2])):
            key = match[1], (int(match[2], 16) if base == 16 else float(match[2])) - filled
        elif line:
            key = None
        keyed.append((key, number, line, match))
        filled += bool(line)
    groups = [[], *(list(group) for _, group in itertools.groupby(keyed, lambda row: row[0]))]
    for above, rows in itertools.pairwise(groups):
        key, chain = rows[0][0], [(number, match) for _, number, _, match in rows if match]
        # Bits count up by chance, and so does a row of totals below them.
        totals = above and above[-1][0] and not chain[2:]
        chance = totals or not any(re.search("[2-9]", m[2]) for _, m in chain)
        if key and chain[1:] and key[1] <= 1 and not chance:
            marked = [(number, m.string[: m.start(2)] + ROW + m.string[m.end() :]) for number, m in chain]
            yield from [(0, "#"), *marked, (0, "#")]  # Comments part them from the next such rows.
        else:
            yield from (row[1:3] for row in rows)


def is_heading(line: str) -> bool:
    """Nothing but names, or the numbers of the columns."""
    row = words.split(line[:999])
    names = ROW not in map(words.label, row) and not re.search(r"x\d.*[+*⊕]", line[:99])
    return names or bool(re.match(r"(\D\S* )?0 1 2 3", " ".join(row)))


def field(text: Text, column: int | str, across: bool) -> Text:
    """The text with only one field of each row. `across` lets single values run on from there."""
    label = re.compile(rf"\b{re.escape(str(column))}{AFTER_LABEL} *(.*?)(?:\b\w+[\"']? *[:=]|$)")
    labelled = [(number, label.search(line)) for number, line in text.lines if isinstance(column, str)]
    if any(match for _, match in labelled):
        return Text(text.raw, [(number, f"f = {match[1]}" if match else "#") for number, match in labelled])
    lines = [re.sub(r"^[\[{|]+([^][{}]*?)[]}|,]+$", r"\1", line) for _, line in text.lines]
    sample = [re.sub(_ENCLOSED, "", line[:999])[:-1] for line in lines[:999] if re.search("[0-9]", line)]
    gap = next((gap for gap in "\t;|," if 2 * sum(gap in line for line in sample) >= len(sample) > 0), "")
    cell = rf"(?:^|[{gap}])((?:{_ENCLOSED}|[^{gap}])*+)" if gap else rf"(?:{_ENCLOSED}| *+[+*⊕^] *+|\S)++"
    rows = [[cell.strip(' "') for cell in re.findall(cell, f" {line}")] for line in lines]
    top = next((i for i, row in enumerate(rows) if column in row), -1)
    if isinstance(column, str) and top < 0:
        hint = checks.near_miss(column, [cell for row in rows[:20] for cell in row[:99]])
        raise Unreadable(None, f"no column has the heading {checks.shown(column)}{hint}")
    at = column - 1 if isinstance(column, int) else rows[top].index(column)
    cells = {i: row[at] for i, row in enumerate(rows) if i > top and len(row) > at}
    found = [i for i, cell in cells.items() if _FIELD.search(cell)]
    if found and is_heading(lines[found[0]]) and not is_heading(lines[found[-1]]) and rows[found[0]][1:]:
        del cells[found.pop(0)]
    # Titles have words beside that field where the rows have none, or are shorter and stand outside them.
    width = max(statistics.multimode(len(rows[i]) for i in found), default=0)
    wordy = {i: bool(_PROSE.search(" ".join(rows[i][:at] + rows[i][at + 1 : width]))) for i in cells}
    usual = min(statistics.multimode(wordy[i] for i in found), default=False)
    full = {i: len(cells[i]) for i in found if wordy[i] == usual and len(rows[i]) >= width}
    start, end, sizes = min(full, default=0), max(full, default=-1), set(full.values()) - {1, 2}
    kept = [(number, line and "#") for number, line in text.lines]
    for i, cell in cells.items():
        amid, sound = start <= i <= end and wordy[i] <= usual, _FIELD.search(cell)
        if amid and not sound and len(rows[i]) == width and not is_heading(lines[i]):
            raise Unreadable(kept[i][0], f"{checks.shown(cell)} in column {column!r} is no function")
        if sound and (amid or len(words.word(cell)[1]) > 7 or (len(cell) in sizes and wordy[i] <= usual)):
            values = itertools.takewhile(words.VALUE.fullmatch, rows[i][at:] * across)
            kept[i] = kept[i][0], " ".join(values) or cell
    return Text(text.raw, kept)
