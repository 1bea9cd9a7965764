"""How a case is timed against a peer, and the table of ratios that `make bench` prints."""

import json
import os
import platform
import subprocess
from functools import cache
from pathlib import Path

import pytest

import balcross as bc

ROWS = pytest.StashKey[list]()


def pytest_addoption(parser):
    parser.addoption("--yardstick", type=Path, help="yardstick.cpp, whose time per evaluation is Y")


@pytest.fixture
def record(request):
    """Adds a row to the table."""

    def add(case, ratio, of, target, time=""):
        digits = 0 if ratio is None or ratio >= 100 else 1 if ratio >= 10 else 2
        measured = "" if ratio is None else f"{ratio:,.{digits}f} {of}"
        request.config.stash.setdefault(ROWS, []).append((case, time, measured, target))

    return add


@pytest.fixture
def in_turns(benchmark):
    """Calls two functions that return a time, in turn, and gives the best of each: noise only adds.

    pytest-benchmark times the first, which must do the same work in every session.
    """

    def measure(ours, peer, rounds):
        mine, theirs = [], []
        benchmark.pedantic(lambda: mine.append(ours()), setup=lambda: theirs.append(peer()), rounds=rounds)
        benchmark.extra_info.update(ours=min(mine), peer=min(theirs))
        return min(mine), min(theirs)

    return measure


@pytest.fixture(scope="session")
def yardstick(request, tmp_path_factory):
    """Gives the yardstick's nanoseconds per evaluation, or 0 if it has no path."""
    source, folder = request.config.getoption("--yardstick"), tmp_path_factory.mktemp("yardstick")

    @cache
    def built(march):
        flags = ["-O3", "-std=c++17", *([f"-march={march}"] if march else [])]
        program = folder / f"yardstick-{march}"
        subprocess.run([os.environ.get("CXX", "g++"), *flags, source, "-o", program], check=True)
        return program

    def nanoseconds(crossover="counter", march="native"):
        if source is None:
            return 0
        return json.loads(subprocess.check_output([built(march), crossover, "2"]))["ns_per_evaluation"]

    return nanoseconds


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter, config):
    if rows := config.stash.get(ROWS, []):
        terminalreporter.section(f"balcross {bc.__version__}, {platform.machine()}, {bc.backend()}")
        rows = [("Case", "Time", "Ratio", "Target"), *rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * width for width in widths])
        for row in rows:
            terminalreporter.write_line("| " + " | ".join(map(str.ljust, row, widths)) + " |")
