"""The quick way for clean files gives what the guesser gives."""

import pickle
import random

import pytest

import balcross as bc
from balcross import _core
from balcross._formats import clean, guess
from balcross._formats.layout import Layout
from balcross._formats.text import Text
from saved_functions import bits, cut, digits, each


def clean_file(rng):
    n, many = rng.choice([3, 4, 5, 6, 7]), rng.choice([1, 2, 3, 4, 5, 16, 17, 32])
    functions = [bc.BooleanFunction.from_int(rng.getrandbits(2**n), n) for _ in range(many)]
    writers = [bits, digits, lambda f: f.hex(), lambda f: digits(f).upper(), lambda f: cut(bits(f), 16, "\n")]
    writers += [lambda f, gap=gap: bits(f, gap) for gap in (" ", ", ", "\t", "\n")]
    writers += [lambda f: cut(digits(f), 2, " "), lambda f: cut(bits(f), 8, " ")]
    title = rng.choice(
        ["", "", "# 0110\n", "Table 1: best functions\n\n", "Results, n = 7 only\n", "Masks:\n", "Run 10\n"]
    )
    text = title + each(rng.choice(writers), rng.choice(["\n", "\n", "\n\n", " \n"]))(functions) + "\n"
    if rng.random() < 0.2:
        place = rng.randrange(len(text))
        text = text[:place] + rng.choice(["", "2", "g", " ", "\n"]) + text[place + 1 :]
    size, layout = rng.choice([None, None, n, n, n + 1]), rng.choice([None, None, None, "rows", "columns"])
    return text, Layout(n=size, layout=layout, order=rng.choice(["integer", "sequence"]))


def test_the_quick_way_agrees_with_the_guesser():
    rng, quick = random.Random(0), 0
    for _ in range(400):
        text, given = clean_file(rng)
        if reading := clean.read(text, given):
            assert reading[:2] == guess.settle(Text(text), given)[:2], (text, given)
            quick += 1
    assert quick > 100


@pytest.mark.parametrize("n", [3, 4, 5, 8])
def test_the_functions_of_a_clean_file_are_like_any_others(n, tmp_path):
    rng, path = random.Random(n), tmp_path / "f.txt"
    functions = [bc.BooleanFunction.from_int(rng.getrandbits(2**n), n) for _ in range(600)]
    path.write_text(text := each(digits)(functions))
    found = bc.read_functions(path)
    assert found == functions == clean.read(text, Layout()).functions == pickle.loads(pickle.dumps(found))
    assert len(set(found)) == len(set(map(int, functions)))
    with pytest.raises(AttributeError, match="immutable"):
        found[0]._n = 2


def test_the_core_makes_only_whole_functions():
    with pytest.raises(ValueError, match="not tables of 5 variables"):
        _core.instances(bc.BooleanFunction, 5, b"abc")
    with pytest.raises(TypeError, match="not safe"):
        _core.instances(dict, 5, b"abcd")
