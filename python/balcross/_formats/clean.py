"""The quick way for large files: lines of nothing but bits or hex, all alike, read as one array."""

import binascii
import re

import numpy as np

from balcross import _core
from balcross._boolean import BooleanFunction
from balcross._boolean.tables import MAX_VARIABLES, backwards, variables
from balcross._formats import series, tables
from balcross._formats.layout import Layout, Reading

_WORD = r"(?:(?=[A-Fa-f]*+[G-Zg-z])(?!(?i:true|false|x))[A-Za-z]{2,}+\b|n ?=|[1-9][0-9]?\b)"
_TITLES = re.compile(rf"(?:(?:# .*|(?:(?=[A-Za-z])(?:{_WORD}[ .,:]*+)++)?)\n)*+")
# A line and the blank ones below it, with 0 for each digit: single values, groups, or one word.
_SHAPE = re.compile(rb"(?:(0)(?:(, |[ ,;\t])0(?:\2 ?0)*+)?|(00|0000|0{8})(?: \3){3,}+|(0x)?00++) *+\n(\n*+)")
_ZEROS = bytes.maketrans(b"123456789abcdefABCDEF", b"0" * 21)


def read(text: str, given: Layout) -> Reading | None:
    """What `guess.settle` gives, or `None` wherever there could be anything to weigh or to refuse."""
    titles = _TITLES.findall(text[:9999])[0]
    data = text[len(titles) :].encode(errors="replace")
    data = data if data[-2:-1].isalnum() and data.endswith(b"\n") else data.rstrip(b" \n") + b"\n"
    shape = data.translate(_ZEROS)
    if not (line := _SHAPE.match(shape)) or given.binds("column", "first") or series.OTHER.search(titles):
        return None
    single, prefix, apart, first = line[1], line[4] or b"", line[5], line[0]
    height, width = (len(shape) - 1) // len(first) + 1, first.count(b"0") - bool(prefix)
    last = (height - 1) * len(first)  # Each line is like the next if the file starts with its own rest.
    alike = shape.startswith(memoryview(shape)[len(first) : -1]) and shape[last:-1] == first.rstrip()
    if not alike or (prefix and data.count(prefix) != height):
        return None
    del shape, line
    data = (data.replace(prefix, b"") if prefix else data).translate(None, b" ,;\t\n")
    # Hex must be known by its letters, and not be bits with a stray among them.
    others = np.count_nonzero(np.frombuffer(data, np.uint8) > ord("1"))
    is_hex = bool(prefix or (8 * others > len(data) and not (data.isdigit() or data.isalpha() or single)))
    size, layout = width * (4 if is_hex else 1), given._replace(format="hex" if is_hex else "bits")
    n = variables(size if width > 1 else height) if given.n is None else given.n
    if n is None or not 3 + (height < 16) <= n <= MAX_VARIABLES or given.format not in (None, layout.format):
        return None
    if size == 1 << n:  # A power of two of rows could be one table, or be read by columns.
        way, plain = "in rows", given.n or given.layout or prefix or height == 1 or height.bit_count() > 1
    elif width == 1:
        way, plain = "in columns", height == 1 << n and not apart
    else:
        way, plain = "wrapped over lines", not (prefix or apart) and width >= 16 and height != 1 << n
    plain = plain and (1 << n) % size == size * height % (1 << n) == 0 and given.layout in (None, way[3:])
    if not plain or (others and not is_hex):
        return None
    if is_hex and given.order == "integer":
        data = np.frombuffer(binascii.unhexlify(data), np.uint8).reshape(-1, 1 << n - 3)[:, ::-1].tobytes()
    elif is_hex:
        data = backwards(binascii.unhexlify(data)[::-1], n)
    else:
        data = np.packbits(np.frombuffer(data, np.uint8) & 1, bitorder="little").tobytes()
    return Reading(_core.instances(BooleanFunction, n, data), tables.how(layout, way))
