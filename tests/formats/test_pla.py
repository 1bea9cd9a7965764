"""Espresso's PLA files, against the meaning of a cube."""

import random
import re

import pytest

import balcross as bc


@pytest.fixture
def read(tmp_path):
    def read(text, **arguments):
        (tmp_path / "f.pla").write_text(text)
        return bc.read_functions(tmp_path / "f.pla", **arguments)

    return read


@pytest.mark.parametrize("kind", ["f", "fd", "esop"])
def test_cubes_set_the_points_that_they_match(kind, read):
    rng = random.Random(kind)
    for _ in range(30):
        n, many, gap = rng.randrange(1, 7), rng.choice([1, 2, 8, 11]), rng.choice([" ", "", "|", "\t"])
        cubes = [
            ("".join(rng.choices("01-", k=n)), "".join(rng.choices("01~", k=many)))
            for _ in range(rng.randrange(9))
        ]
        expected = []
        for i in range(many):
            patterns = [inputs.replace("-", ".") for inputs, outputs in cubes if outputs[i] == "1"]
            hits = [sum(bool(re.match(p, f"{x:0{n}b}")) for p in patterns) for x in range(2**n)]
            expected.append(bc.BooleanFunction([hit % 2 if kind == "esop" else min(hit, 1) for hit in hits]))
        head = f"# 0110\n.i {n}\n.o {many}\n.ilb a b\n.type {kind}\n.p {len(cubes)}\n"
        assert (
            read(head + "".join(f"{gap.join(cube)}\n" for cube in cubes) + rng.choice([".e", ""])) == expected
        )


def test_rows_without_a_header_need_the_format(read):
    with pytest.raises(ValueError, match=r"\(format='pla'\)"):
        read("001 1\n11- 1\n")
    assert read("001 1\n11- 1\n", format="pla") == [bc.BooleanFunction([0, 1, 0, 0, 0, 0, 1, 1])]


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("01 -", "line 3: .*don't-care"),
        ("01 1\n011 1", "line 4: .* is not 2 inputs and 1 output"),
        ("0q 1", "line 3"),
        ("01 1\nq1 1", "line 4"),
        (".p 2\n01 1", "line 3: this announces 2"),
        (".type fr\n01 1\n10 0", "line 3: .*every point"),
        (".phase 0\n01 1", "line 3"),
        (".mv 3 2 4", "line 3"),
    ],
)
def test_refusals(rest, message, read):
    with pytest.raises(ValueError, match=message):
        read(f".i 2\n.o 1\n{rest}\n.e")


def test_comments_headings_and_arrows(read):
    assert read(".i 2\n.o 1\na b f\n// 00 1\n01 -> 1  % 11 1\n") == [bc.BooleanFunction([0, 1, 0, 0])]
