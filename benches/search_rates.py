"""How often, and how soon, `search` reaches its target on one thread. Prints a Markdown table.

    python benches/search_rates.py [--seeds 200] [--seconds 10] [CASE ...]

A case is `9` for balanced functions of 9 variables, `9u` for unrestricted ones, and `9u:241` for a target
other than the best known. The times are processor times, so other work on the machine hardly moves them.
The limit is `search`'s own, by the clock, so such work can only lower the rates.
"""

import argparse
import math
import re
import statistics
import time
from typing import NamedTuple

import balcross as bc

CASES = [*map(str, range(4, 12)), "4u", "5u", "6u", "7u", "8u", "9u:241", "9u", "10u"]


class Case(NamedTuple):
    n: int
    balanced: bool
    target: int | None


def case(text: str) -> Case:
    match = re.fullmatch(r"([0-9]+)(u?)(?::([0-9]+))?", text)
    if not match:
        raise argparse.ArgumentTypeError(f"a case is such as 9, 9u or 9u:241, not {text!r}")
    return Case(int(match[1]), not match[2], int(match[3]) if match[3] else None)


def row(n: int, balanced: bool, target: int | None, seeds: int, seconds: float) -> str:
    times, best = [], 0
    for seed in range(seeds):
        started = time.process_time()
        found = bc.search(n, balanced=balanced, target=target, seconds=seconds, seed=seed, threads=1)
        spent = time.process_time() - started
        target = found.best_known if target is None else target
        times.append(spent if found.nonlinearity >= target else math.inf)
        best = max(best, found.nonlinearity)
    successes = sum(map(math.isfinite, times))
    reached = f"{successes} of {seeds}" + ("" if successes else f"; at best {best}")
    kind = "balanced" if balanced else "unrestricted"
    cells = (kind, n, target, reached, milliseconds(statistics.median(times)), milliseconds(max(times)))
    return f"| {' | '.join(map(str, cells))} |"


def milliseconds(seconds: float) -> str:
    """A search that failed is slower than any other, and has no time."""
    return "–" if math.isinf(seconds) else f"{1000 * seconds:,.{int(seconds < 0.01)}f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", type=case, default=list(map(case, CASES)), metavar="CASE")
    parser.add_argument("--seeds", type=int, default=200, help="the seeds from 0 up")
    parser.add_argument("--seconds", type=float, default=10.0, help="the limit of each search")
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    print("| Functions | n | Target | Reached | Median, ms | Slowest, ms |\n|---|---|---|---|---|---|")
    for n, balanced, target in arguments.cases:
        print(row(n, balanced, target, arguments.seeds, arguments.seconds), flush=True)


if __name__ == "__main__":
    main()
