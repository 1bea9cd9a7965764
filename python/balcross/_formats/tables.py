"""The strict reader of bits, signs and hex: it cuts blocks into tables, or names the line that misfits."""

import re
import statistics
from collections.abc import Iterator, Sequence

from balcross._boolean import BooleanFunction, tables
from balcross._formats.blocks import Block
from balcross._formats.layout import Layout, Reading
from balcross._formats.text import Line, Unreadable, count

_STRAYS = {"bits": "[^01]", "signs": "[^1-]", "hex": "[^0-9a-fA-F]"}
_ZEROS = str.maketrans("123456789abcdefABCDEF", "0" * 21, "+-")
# Words, a count, a time, a spectrum.
_NO_TABLE = re.compile(r"\D*|\d{1,4}|\d\d?[.:]\d\d?|(.*?\b[2-9]\b){3}.*")
_Table = tuple[int, str, str]  # its line, its digits, and which way they run


def read(blocks: list[Block], layout: Layout, among: Sequence[Line] = ()) -> Reading:
    by_columns, found = layout.layout == "columns", list[_Table]()
    for block in blocks:
        start = inputs(block) if by_columns else 0
        for line, run in zip(block.lines, block.runs, strict=True):
            if "E+" in run.digits:
                raise Unreadable(line, f"a spreadsheet has rounded a table to {run.digits}; store it as text")
            if stray := re.search(_STRAYS[str(layout.format)], run.digits[start:]):
                what = {"-": "'-1'", "?": "a word unlike those around it"}.get(stray[0], repr(stray[0]))
                raise Unreadable(line, f"{what} does not belong in a table of {layout.format}")
        found += _by_columns(block, layout, start) if by_columns else _by_rows(block, layout)
    _refuse_lookalikes(among, {line for block in blocks for line in block.lines})
    ways = " and ".join(dict.fromkeys(way for _, _, way in found))
    return Reading([_function(line, digits, layout) for line, digits, _ in found], how(layout, ways))


def _refuse_lookalikes(lines: Sequence[Line], read: set[int]) -> None:
    """Damage may make a short table pass for prose, but its line stays one character from the others."""
    short = [(number, line, line.translate(_ZEROS)) for number, line in lines if len(line) < 99]
    models = {outline for number, _, outline in short if number in read and outline.count("0") > 2}
    near = {each for outline in models for each in _shortened(outline)}
    for number, line, outline in short:
        like = number not in read and not near.isdisjoint(_shortened(outline))
        if like and not _NO_TABLE.fullmatch(line):
            raise Unreadable(number, "this is like the tables' lines, but damaged; mend it, or put # first")


def _shortened(text: str) -> Iterator[str]:
    return (text[:i] + text[i + 1 :] for i in range(len(text) + 1))


def how(layout: Layout, way: str) -> str:
    return f"as {f'hex in {layout.order} order' if layout.format == 'hex' else layout.format}, {way}"


def bits_or_signs(rows: list[str], given: Layout) -> Layout:
    return given._replace(format=given.format or ("signs" if any("-" in row for row in rows) else "bits"))


def _by_rows(block: Block, layout: Layout) -> Iterator[_Table]:
    """Given n, tables of that size, however wrapped. Else one a line if they fit, or else just one."""
    rows, wanted, start, digits = [run.digits for run in block.runs], layout.size, 0, 0
    each_line = not block.whole and all(layout.fits(len(row)) for row in rows)
    for end, row in enumerate(rows, 1):
        digits, line = digits + len(row), block.lines[start]
        if digits == len(row) > wanted == block.runs[start].group and digits % wanted == 0:
            yield from ((line, row[i : i + wanted], "in rows") for i in range(0, digits, wanted))
        elif each_line or end == len(rows) or 0 < wanted <= digits:
            way = "in rows" if digits == len(row) else "wrapped over lines"
            way = "in columns" if digits == end - start > 1 else way
            pairs = digits == 2 * (end - start) > 2 and layout.format != "hex" and not block.whole
            if not layout.fits(digits) or (way == "in columns" and layout.layout) or pairs:
                raise _damage(block, start, end, layout)
            yield line, "".join(rows[start:end]), way
        else:
            continue
        start, digits = end, 0


def _damage(block: Block, start: int, end: int, layout: Layout) -> Unreadable:
    """Points at the line that differs from the rest, if one does."""
    widths, unit = [len(run.digits) for run in block.runs], "hex digit" if layout.format == "hex" else "value"
    usual = max(statistics.multimode(widths), key=layout.fits)
    by_columns = layout.layout == "columns"
    for i in range(start, end) if by_columns or (layout.fits(usual) and not block.whole) else []:
        if widths[i] != usual:
            return Unreadable(block.lines[i], f"{count(widths[i], unit)}, where other lines have {usual:,}")
    many, unit = (end - start, "row") if by_columns else (sum(widths[start:end]), unit)
    wanted = "needs a power of two" if layout.n is None else f"n={layout.n} needs {layout.size:,}"
    wanted = "it is no row" if layout.fits(many) else wanted
    where = "" if block.lines[start] == block.lines[end - 1] else f" from here to line {block.lines[end - 1]}"
    return Unreadable(block.lines[start], f"the table{where} has {count(many, unit)}, but {wanted}")


def _by_columns(block: Block, layout: Layout, start: int) -> list[_Table]:
    if not layout.fits(len(block.runs)) or any(len(run.digits) != block.width for run in block.runs):
        raise _damage(block, 0, len(block.runs), layout)
    joined = "".join(run.digits for run in block.runs)
    return [(block.lines[0], joined[i :: block.width], "in columns") for i in range(start, block.width)]


def inputs(grid: Block) -> int:
    """How many columns list every point in order, as at the left of a textbook's truth table."""
    n, rows = len(grid.runs).bit_length() - 1, list(enumerate(run.digits for run in grid.runs))
    listed = any(all(row[:n][::way] == f"{x:0{n}b}" for x, row in rows) for way in (1, -1))
    return n if listed and n < grid.width and (n > 2 or grid.width < len(rows)) else 0


def _function(line: int, digits: str, layout: Layout) -> BooleanFunction:
    digits = digits.replace("1", "0").replace("-", "1") if layout.format == "signs" else digits
    try:
        if layout.format == "hex":
            return BooleanFunction._of(*tables.from_hex(digits, layout.order, layout.n))
        return BooleanFunction.from_int(int(digits[::-1], 2), layout.variables(len(digits)))
    except ValueError as error:
        raise Unreadable(line, str(error)) from None
