"""`read_functions` on clean files, beside a loop that trusts each line and calls `from_int`."""

import random
import time
import tracemalloc

import pytest

import balcross as bc

BYTES = 8_000_000


def seconds(read):
    started = time.process_time()
    read()
    return time.process_time() - started


@pytest.mark.parametrize(("format", "n"), [*(("hex", n) for n in (4, 5, 6, 8, 16)), ("bits", 4), ("bits", 8)])
def test_a_clean_file(format, n, tmp_path, in_turns, record):
    rng, path = random.Random(n), tmp_path / "functions.txt"
    width, letter = (2**n // 4, "x") if format == "hex" else (2**n, "b")
    many = BYTES // (width + 1)
    path.write_text("".join(f"{rng.getrandbits(2**n):0{width}{letter}}\n" for _ in range(many)))

    def ours():
        return bc.read_functions(path, n=n)

    def loop():
        lines = path.read_text().split()
        numbers = (int(line, 16) if format == "hex" else int(line[::-1], 2) for line in lines)
        return [bc.BooleanFunction.from_int(number, n) for number in numbers]

    tracemalloc.start()
    functions = ours()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert functions == loop()
    del functions
    mine, theirs = in_turns(lambda: seconds(ours), lambda: seconds(loop), 3)
    size = path.stat().st_size
    measured = f"{size / mine / 1e6:.0f} MB/s, in {peak / size:.1f} × its size"
    record(f"read {format}, {n} variables", theirs / mine, "× a plain loop", "50 MB/s", measured)
