"""Espresso's PLA files: under `.i` and `.o`, a row sets some outputs at the points that its inputs match."""

import re
from collections.abc import Iterator

import numpy as np

from balcross._boolean import BooleanFunction, tables
from balcross._formats.layout import Evidence, Layout, Proposal, Reading, check_size
from balcross._formats.text import Line, Text, Unreadable
from balcross._support.checks import shown

_HEADER = re.compile(r"(?im)^[ \t]*+\.(?:(?:[io]|mv)[ \t,;]++[0-9]|names )")
_BARE_ROW = re.compile(r"(?m)^[ |]*+([-01]{1,24}+)[ \t|,;]++([01][01 \t|,;]*+)$")
_NAMES = (".version", ".model", ".ilb", ".ob", ".name", ".na", ".inputs", ".outputs")


def propose(text: Text, given: Layout) -> Iterator[Proposal]:
    proposal = Proposal(_read, text.raw, given._replace(format="pla"), Evidence.DECLARED)
    if given.format or _HEADER.search(text.raw):
        yield proposal
    elif len(rows := _BARE_ROW.findall(text.raw, 0, 10_000)) > 1:
        # Without a header, it takes many points in order to rival a list of small tables.
        points, n = [point for point, _ in rows], len(rows[0][0])
        listed = points == sorted(set(points)) and len(points) > max(4, 2**n // 4)
        likely, proposal.asks = n not in (1, 8, 16) and len(rows[0][1]) < 8, True
        proposal.evidence = Evidence.LIKELY if listed else Evidence.FAIR if likely else Evidence.NONE
        starts = {"".join(re.findall("[01]", a + b))[: len(rows).bit_length() - 1] for a, b in rows}
        if (proposal.evidence or len(starts) == len(rows)) and proposal.reading.functions:
            yield proposal


def _read(text: str, layout: Layout) -> Reading:
    if layout.binds("first", "column", "layout"):
        raise Unreadable(None, "the arguments first, column and layout do not apply to a PLA")
    header, functions, rows = dict[str, Line](), list[BooleanFunction](), list[Line]()
    if bare := [] if _HEADER.search(text) else _BARE_ROW.findall(text):
        # The inputs are the first word, or else as many values as it takes to count the rows.
        n = len(bare[0][0]) if len(bare[0][0]) > 1 else layout.n or len(bare).bit_length() - 1
        header = {".i": (1, str(n)), ".o": (1, str(len(re.findall("[-01]", "".join(bare[0]))) - n))}
    for number, line in enumerate([*text.split("\n"), ".e"], 1):
        key, *values = re.findall(r'[^\s,;|":]+', re.sub(r"(?:#|//|%|/\*).*|[-=]>", "", line.lower())) or [""]
        if key in (".e", ".end"):
            functions += _outputs(header, rows, layout.n) if header or rows else []
            header, rows = {}, []
        elif key in (".i", ".o", ".p", ".type") and key not in header and len(values) == 1:
            header[key] = number, values[0]
        elif re.match("[-01]", key) and (header or _BARE_ROW.match(line)):
            rows.append((number, "".join([key, *values])))
        elif key in ("", "```", *_NAMES) or (key, set("".join(values))) == (".phase", {"1"}):
            continue
        elif key.startswith(".") or (header and (rows or (not bare and re.search(r"\b[01]", line)))):
            raise Unreadable(number, f"{shown(line)} is no part of a PLA with binary inputs and outputs")
    if not functions:
        raise Unreadable(None, "found no PLA: the lines .i and .o, then rows of inputs and outputs")
    return Reading(functions, "as the outputs of a PLA")


def _number(header: dict[str, Line], key: str, low: int, high: int) -> int:
    line, value = header.get(key, (None, ""))
    if not re.fullmatch("[0-9]{1,9}", value) or not low <= int(value) <= high:
        raise Unreadable(line, f"a PLA needs a line {key} above its rows, from {low} to {high:,}")
    return int(value)


def _outputs(header: dict[str, Line], rows: list[Line], given: int | None) -> list[BooleanFunction]:
    n, many = _number(header, ".i", 1, tables.MAX_VARIABLES), _number(header, ".o", 1, 2**16)
    check_size(many, n)
    if given not in (None, n):
        raise Unreadable(header[".i"][0], f"there are {n} inputs, but n={given}")
    line, kind = header.get(".type", (0, "fd"))
    # An axis for each input, and a bit for each output: where it is said to be 1, and where 0.
    ones, zeros = np.zeros((2, *[2] * n, (many + 7) // 8), np.uint8)
    for number, row in rows:
        if len(row) != n + many or row[:n].strip("-012") or row[n:].strip("-~01234"):
            raise Unreadable(number, f"{shown(row)} is not {n} inputs and {many} outputs")
        if "d" in kind and re.search("[-2]", row[n:]):
            raise Unreadable(number, "an output is left open (a don't-care), so this is no one function")
        points = tuple(int(value) if value in "01" else slice(None) for value in row[:n])
        for table, marks in [(ones, "14"), (zeros, "03")][: 1 + ("r" in kind)]:
            combine = np.bitwise_xor if kind == "esop" else np.bitwise_or
            table[points] = combine(table[points], np.packbits([value in marks for value in row[n:]]))
    unsettled = "r" in kind and (ones ^ zeros != np.packbits([1] * many)).any()
    if unsettled or not re.fullmatch("fd?r?|esop", kind):
        raise Unreadable(line, "the type must be f, fd or esop, or fr or fdr with one value for every point")
    if ".p" in header and (announced := _number(header, ".p", 0, 2**30)) != len(rows):
        raise Unreadable(header[".p"][0], f"this announces {announced:,} rows, but there are {len(rows):,}")
    return [BooleanFunction(ones[..., i // 8].ravel() >> 7 - i % 8 & 1) for i in range(many)]
