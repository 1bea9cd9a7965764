"""Lines as the rows of a sheet: one field of each, and the columns that only number them."""

import itertools
import re
import statistics
from collections.abc import Iterator

from balcross._formats import words
from balcross._formats.text import Line, Text, Unreadable
from balcross._support import checks

AFTER_LABEL = r"""_?[0-9]*(?:\(.*?\))?["']? *[:=]"""
ROW = "number"  # stands in for a row's number

_ENCLOSED = r'"[^"]*+"|\[[^][]*+\]|\([^()]*+\)'
_INDEX = r"([0-9][0-9a-fA-F]{0,7}?|[a-fA-F][0-9]?)(?:\.0*)?(?:[eE]\+00)?+(?![\w(])"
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
        if (match := pattern.match(line)) and (base == 16 or match[2].isdigit()):
            key = match[1], int(match[2], base) - filled
        elif line:
            key = None
        keyed.append((key, number, line, match))
        filled += bool(line)
    groups = [[], *(list(group) for _, group in itertools.groupby(keyed, lambda row: row[0]))]
    for above, rows in itertools.pairwise(groups):
        chain = [(number, match) for key, number, _, match in rows if key and match]
        # Bits count up by chance, and so does a row of totals below them.
        chance = not any(m[2].strip("01") for _, m in chain) or (above and above[-1][0] and not chain[2:])
        if chain[1:] and int(chain[0][1][2], base) <= filled and not chance:
            marked = [(number, m.string[: m.start(2)] + ROW + m.string[m.end() :]) for number, m in chain]
            yield from [(0, "#"), *marked, (0, "#")]  # Comments part them from the next such rows.
        else:
            yield from (row[1:3] for row in rows)


def is_heading(line: str) -> bool:
    """Nothing but names, or the numbers of the columns."""
    row = words.split(line[:999])
    return "0 1 2 3" in " ".join(row[:5]) or all(words.label(cell) != ROW for cell in row)


def field(text: Text, column: int | str, across: bool) -> Text:
    """The text with only one field of each row. `across` lets single values run on from there."""
    label = re.compile(rf"\b{re.escape(str(column))}{AFTER_LABEL} *(.*?)(?:\b\w+[\"']? *[:=]|$)")
    found = [(number, label.search(line)) for number, line in text.lines if isinstance(column, str)]
    if any(match for _, match in found):
        return Text(text.raw, [(number, f"f = {match[1]}" if match else "#") for number, match in found])
    lines = [re.sub(r"^[\[{|]+([^][{}]*?)[]}|,]+$", r"\1", line) for _, line in text.lines]
    sample = [re.sub(_ENCLOSED, "", line[:999])[:-1] for line in lines[:999] if re.search("[0-9]", line)]
    gap = next((gap for gap in "\t;|," if 2 * sum(gap in line for line in sample) > len(sample)), "")
    cell = rf"(?:^|[{gap}])((?:{_ENCLOSED}|[^{gap}])*+)" if gap else rf"(?:{_ENCLOSED}| *+[+*⊕^] *+|\S)++"
    rows = [[cell.strip(' "') for cell in re.findall(cell, f" {line}")] for line in lines]
    top, cells = next((i for i, row in enumerate(rows) if column in row), -1), dict[int, tuple[str, int]]()
    if isinstance(column, str) and top < 0:
        hint = checks.near_miss(column, [cell for row in rows[:20] for cell in row[:99]])
        raise Unreadable(None, f"no column has the heading {checks.shown(column)}{hint}")
    at = column - 1 if isinstance(column, int) else rows[top].index(column)
    for i, row in ((i, row) for i, row in enumerate(rows) if i > top and len(row) > at):
        # Short hex, such as ab, and polynomials look like names. One such as f1 is one only above all rows.
        if not is_heading(lines[i]) or re.match(r"(?i)[a-f]{2}$|.*[+*⊕]" + "|.[0-9]" * bool(cells), row[at]):
            values = itertools.takewhile(words.is_value, row[at:] if across else [])
            prose = re.search(r"\b(?=[a-fA-F]*+[g-zG-Z])[A-Za-z]{2}", " ".join(row[:at] + row[at + 1 :]))
            cells[i] = " ".join(values) or row[at], -len(row) if prose else len(row)
    # A row is built as most lines are, or else it has no prose beside that field, or many digits in it.
    usual = max(statistics.multimode(build for _, build in cells.values()), default=None)
    kept = [(number, line and "#") for number, line in text.lines]
    for i, (cell, build) in cells.items():
        if build == usual and not re.search("[0-9]|^[a-fA-F]+$|(?i:true|false)", cell):
            raise Unreadable(kept[i][0], f"{checks.shown(cell)} in column {column!r} is no function")
        kept[i] = kept[i][0], cell if build == usual or build > 0 or words.word(cell)[1][7:] else "#"
    return Text(text.raw, kept)
