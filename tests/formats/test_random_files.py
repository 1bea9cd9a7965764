"""Random functions in random layouts are read right, or refused with advice that works."""

import random

import pytest

import balcross as bc
from advice import readings
from saved_functions import bits, cut, digits, each


def flags(rng, many, gap=" "):
    return gap.join(rng.choice("01") for _ in range(many))


def polynomial(f, rng):
    return f.anf().replace("*", rng.choice(["*", ""]))


def rows(write):
    """Each function as a line, with the same few other fields."""

    def lines(functions, rng):
        gap, length = rng.choice([" ", "\t", ",", "; ", " | "]), rng.choice([2, 4, 8])
        length = min(length, 2 ** functions[0].n // 2) if "[" in write(functions[0]) else length
        others = [
            lambda i: rng.choice("01"),
            lambda i: rng.choice(["True", "False"]),
            lambda i: f"bent={rng.choice('01')}",
            lambda i: f"nl={rng.randrange(9)}",
            lambda i: f"{rng.random():.3f}",
            lambda i: f"[{flags(rng, length)}]",
            lambda i: flags(rng, length, gap),
        ]
        before = rng.sample([str, lambda i: f"f{i}", lambda i: f"run {i}:", *others[:2]], rng.randrange(2))
        after = rng.sample(others, rng.randrange(3))
        return "\n".join(
            gap.join([*(o(i) for o in before), write(f), *(o(i) for o in after)])
            for i, f in enumerate(functions, 1)
        )

    return lines


def log(write):
    """Each function under a label, and then lines of a log."""

    def lines(functions, rng):
        label, tail = (
            rng.choice(["f = ", "best: ", "Candidate @ - g: "]),
            rng.choice(["", " Rank: 2", " (ok)"]),
        )
        notes = [
            lambda i: f"Round {i + 2} X {i}:  kept: {rng.choice(['false', 'true'])} -- score: {8 << i}",
            lambda i: f"step {i} improved {rng.choice('01')}",
            lambda i: f"flags: {flags(rng, 4)}",
            lambda i: f"tried: {flags(rng, 8)}",
            lambda i: f"generation {1000 * i}, mean 0.{rng.randrange(10**6)}",
        ]
        note, many = rng.choice(notes), rng.choice([0, 1, 3, 4, 8])
        return "\n".join(
            "\n".join([label.replace("@", str(k)) + write(f, rng) + tail, *map(note, range(1, many + 1))])
            for k, f in enumerate(functions, 1)
        )

    return lines


def grid(functions, rng):
    n, gap = functions[0].n, rng.choice(["", " ", ",", "\t"])
    del functions[min(8, 2**n - 1) :]  # A wider grid is a list of functions, unless `layout` says otherwise.
    index = rng.choice(["", "{0} ", "{0}: ", "{0:0{1}b} ", "S({0}) = "])
    line = index + rng.choice(["{2}", "[{2}]"])
    return "\n".join(line.format(x, n, gap.join(str(f(x)) for f in functions)) for x in range(2**n))


def pla(functions, rng):
    n, points = functions[0].n, list(range(2 ** functions[0].n))
    rng.shuffle(points)
    lines = [f"{x:0{n}b} {''.join(str(f(x)) for f in functions)}" for x in points]
    lines = [line for line in lines if "1" in line[n:] or rng.random() < 0.5]
    return "\n".join([f".i {n}", f".o {len(functions)}", f".p {len(lines)}", *lines, ".e"])


def strings(functions, rng):
    write, parts = rng.choice([bits, digits]), rng.choice([2, 4]) if functions[0].n > 4 else 2
    joint = rng.choice(['" +\n    "', '"\n  + "', '" \\\n  "', '" + "', '"\n    "', '" & _\n  "'])
    return each(lambda f: f'f@ = "{cut(write(f), max(2, len(write(f)) // parts), joint)}";')(functions)


def remarked(functions, rng):
    lines = [f"f{i} = {polynomial(f, rng)}" for i, f in enumerate(functions)]
    remarks = [
        "Both were tried with x9+x1 left out.",
        "Note: x9*x1",
        "(x1+x9 was left out)",
        "Also x1x9 is bent",
    ]
    lines.insert(rng.randrange(len(lines) + 1), rng.choice(remarks))
    return "\n".join(lines)


LAYOUTS = {
    "rows of bits": rows(bits),
    "rows of hex": rows(digits),
    "rows of 0x": rows(lambda f: f.hex()),
    "rows of lists": rows(lambda f: f"[{bits(f, ' ')}]"),
    "rule numbers": rows(lambda f: str(int(f))),
    "a log of bits": log(lambda f, rng: bits(f)),
    "a log of hex": log(lambda f, rng: digits(f)),
    "a log of polynomials": log(polynomial),
    "a log of rule numbers": log(lambda f, rng: str(int(f))),
    "grid": grid,
    "pla": pla,
    "strings": strings,
    "remarked": remarked,
}
TITLES = ["", "", "Results\n", "Table 2: found in May 2024\n\n", "# 0110 1001\n", "n = 4, 10 runs\n"]


def random_file(name, rng):
    n, many = rng.randrange(3 + ("hex" in name or name == "strings"), 7), rng.choice([1, 2, 3, 4, 5, 8, 16])
    functions = []
    while len(functions) < many:
        # A polynomial must name its first and last variable, a rule number show its size, and hex a letter.
        f = bc.BooleanFunction.from_int(rng.getrandbits(2**n) | 1 << 2**n - 1, n)
        shown = "x0" in f.anf() and f"x{n - 1}" in f.anf() and not digits(f).isdigit()
        functions += [f] if shown and f.degree() >= n - 1 else []
    footer = rng.choice(["", "\n", "\n\nDone in 3 s\n"])
    return functions, rng.choice(TITLES) + LAYOUTS[name](functions, rng) + footer


@pytest.mark.filterwarnings("ignore:.*was not read")
@pytest.mark.parametrize("name", LAYOUTS)
def test_random_files_are_read_right_or_refused_with_advice_that_works(name, tmp_path):
    rng, path = random.Random(name), tmp_path / "f.txt"
    for _ in range(25):
        functions, text = random_file(name, rng)
        path.write_text(text)
        assert functions in readings(path), text
