"""Rule numbers: bit x of a whole number is f(x). Any number could be one, so the user must say so."""

import decimal
import re
from collections.abc import Iterator

from balcross._boolean import BooleanFunction, tables
from balcross._formats import fields, series, words
from balcross._formats.layout import Evidence, Layout, Proposal, Reading, check_size
from balcross._formats.text import Line, Text, Unreadable
from balcross._support.checks import shown

_NUMBER = re.compile(r"([0-9]{1,20000})(?:\.0+|L)?")  # enough for 16 variables; more would convert slowly
_NAMED = re.compile(r"(?i)\b(?:f|function|rule|best|table|tt|lut|number|code|decimal|individual|start)$")
_UNIT = re.compile("(?:run|function|variable|bit|rule|result|line|solution)s|found")  # as in 10 runs
_LIST = re.compile(r"(?:[^=]*= *)?[\[{](?![^]]*[]}] *\w|.*:)|(?:[0-9]{2,}, *){2,}$")


def propose(text: Text, given: Layout) -> Iterator[Proposal]:
    places = {} if given.binds("first", "layout") else text.once(_places, bool(given.format))
    rated = {place: _evidence(place, cells, given, text.raw[:9999]) for place, cells in places.items()}
    told, best = bool(given.format) and given.n is not None, max(rated.values(), default=0)
    for place in (place for place in places if rated[place] == best and (best or given.format)):
        rules = given.format or (place.lower().endswith("rule") and places[place][1:])
        counts = not rules and _are_counts(text, places[place][0][1])
        cells, evidence = places[place], Evidence.FAIR if told else Evidence.NONE if counts else best
        if told and cells[1:] and cells[0][1] == str(len(cells) - 1) and cells[1][1][len(cells[0][1]) + 1 :]:
            cells = cells[1:]  # The first says how many follow.
        proposal = Proposal(_read, cells, given._replace(format="decimal"), evidence, asks=not told)
        yield from [proposal] if given.format or proposal.reading.functions else []


def _are_counts(text: Text, first: str) -> bool:
    """Numbers are no rules beside hex, long tables or polynomials, or under a heading such as seed."""
    headed = (s.rows[0] for s in text.once(series.find) if s.other and s.place.startswith("cell"))
    return text.once(_has_other_format) or first in headed


def _has_other_format(text: Text) -> bool:
    found = (s for s in text.once(series.find) if s.evidence >= Evidence.FAIR and not s.is_number)
    return any(s.is_hex or s.size >= 32 for s in found) or bool(re.search(r"x\d+ ?[*+x]", text.raw))


def _evidence(place: str, cells: list[Line], given: Layout, raw: str) -> int:
    """Rule numbers fill their size. Those spread over just 8, 16, 32, ... bits are unlike any count."""
    values = sorted(int(number[1][:999]) for _, cell in cells if (number := _NUMBER.fullmatch(cell))) or [0]
    low, middle, high, lone = values[0], values[len(values) // 2], values[-1], len(cells) == 1
    least = 16 + len(cells) if given.n is None else 2 ** min(1 << given.n >> 1, 64) - 1
    other = series.OTHER.match(place) or not f"{middle}{high}".strip("01") or (low == high and not lone)
    hexed = not given.format and all(series.HEXED.match(cell) for _, cell in cells)
    if other or hexed or high <= least or 2 * len(values) <= len(cells):
        return Evidence.NONE
    full = any((high.bit_length() + spare).bit_count() == 1 for spare in range(1 + high.bit_length() // 8))
    spread = full and (high > 999 if lone else high > 127 and high - low > high // 8)
    stated = rf"(?mi)^{high}$|(?:[:=]|rule|id) *{high}\b|{high}.{{0,99}}?(?:[01]\W*){{4}}"  # or before flags
    if _NAMED.search(place) and (not lone or given.column or re.search(stated, raw)):
        in_a_grid = re.search(rf"(?m)^[0-9 \t,;|]*\b{high}\b[0-9 \t,;|]*$", raw)
        return Evidence.LIKELY if spread else Evidence.FAIR if in_a_grid else Evidence.FAINT
    return Evidence.FAINT * (spread and not lone) or Evidence.PASSING * bool(full or given.format)


def _places(text: Text, told: bool) -> dict[str, list[Line]]:
    """The words that start with a figure, by their list, or by their position and label."""
    places, listed = dict[str, list[Line]](), False
    one_line = sum(bool(re.search("[0-9]", line)) for _, line in text.lines[:99]) == 1
    for number, line in text.once(fields.unnumbered):
        listed = listed or bool(_LIST.match(line))
        row = [] if re.match(r"\D*,0,1,2,3", line) else words.split(line)
        in_a_row = one_line and (told or "," in line) and re.fullmatch(r"(?:\D*[:=])?[0-9,;\s]+", line)
        for i, cell in enumerate(row[: None if listed or in_a_row else 99]):
            if re.match("-?[0-9]", cell) and not _UNIT.fullmatch("".join(row[i + 1 : i + 2])):
                label = words.label(row[i - 1]) if i and row[i - 1].lower() != "id" else "start"
                place = "start" if listed or in_a_row else f"{i} {label}"
                places.setdefault(place, []).append((number, cell))
        listed = listed and not re.search("[]}]", line)
    return places


def _read(cells: list[Line], layout: Layout) -> Reading:
    values = []
    for line, cell in cells:
        if not (number := _NUMBER.fullmatch(cell)):
            raise Unreadable(line, f"{shown(cell)} is not a rule number of up to 16 variables")
        values.append(int(decimal.Decimal(number[1])))  # int() refuses a long text
        if layout.n is not None and values[-1].bit_length() > 1 << layout.n:
            raise Unreadable(line, f"{shown(cell)} has more than the {1 << layout.n:,} bits of n={layout.n}")
    n = max(2, (max(values).bit_length() - 1).bit_length()) if layout.n is None else layout.n
    check_size(len(values), n)
    return Reading([BooleanFunction._of(n, tables.from_integer(v, n)) for v in values], "as rule numbers")
