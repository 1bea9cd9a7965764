"""`read_arrays` and `strength`."""

import itertools
import json
import math
from collections import Counter

import numpy as np
import pytest

import balcross as bc
from balcross._problems import orthogonality


def linear(q, generator):
    """The words of a linear code, which form an orthogonal array."""
    return np.array(list(itertools.product(range(q), repeat=len(generator)))) @ np.array(generator) % q


def by_definition(array):
    levels = [max(2, len(set(column))) for column in array.T]
    for t in range(1, array.shape[1] + 1):
        for chosen in itertools.combinations(range(array.shape[1]), t):
            counts = Counter(map(tuple, array[:, chosen].tolist()))
            if len(counts) != math.prod(levels[i] for i in chosen) or len(set(counts.values())) > 1:
                return t - 1
    return array.shape[1]


@pytest.mark.parametrize("tuples", [2**24, 64], ids=["by contrasts", "by pairs"])
def test_strength_equals_its_definition(tuples, monkeypatch):
    monkeypatch.setattr(orthogonality, "MAX_TUPLES", tuples)
    rng, met = np.random.default_rng(0), set()
    for _ in range(150):
        q, k = rng.choice([2, 2, 3]), rng.integers(1, 5)
        array = linear(q, np.hstack([np.eye(k, dtype=int), rng.integers(q, size=(k, rng.integers(4)))]))
        if rng.random() < 0.4:  # a column with other levels
            array = np.array([[*row, level] for row in array for level in range(4)])
        if rng.random() < 0.3:
            rng.shuffle(array[:, 0])
        met.add(expected := by_definition(array))
        assert bc.strength(array) == bc.strength(2.0 * array - 1) == expected
    assert met == {0, 1, 2, 3, 4, 5}


def test_strength_of_arrays_with_too_many_sets_of_columns_to_try():
    points = linear(2, np.eye(8, dtype=int))
    assert bc.strength(linear(2, points[128:].T)) == 3
    assert bc.strength(linear(2, np.hstack([np.eye(15, dtype=int), np.ones((15, 1), int)]))) == 15


@pytest.mark.parametrize(
    "array", [[0, 1], [[]], [[0.5], [1]], [[0, 1], [1]], [["a"]], np.tile([[0], [1]], (9000, 30))]
)
def test_strength_refuses(array):
    with pytest.raises((ValueError, TypeError), match="array"):
        bc.strength(array)


A = linear(2, [[1, 0, 0, 1, 1], [0, 1, 0, 1, 0], [0, 0, 1, 0, 1]])
ARRAYS = [A, 1 - A[::-1, ::-1]]


def rows(array, gap=" ", before=""):
    return "\n".join(before.replace("@", str(i)) + gap.join(map(str, row)) for i, row in enumerate(array, 1))


WAYS = {
    "spaced": lambda a: rows(a) + "\n",
    "side by side": lambda a: rows(a, "") + "\n",
    "titled": lambda a: "Array 1 of 2\n" + rows(a, "\t"),
    "numbered": lambda a: "7\n" + rows(a, ""),
    "sized": lambda a: f"\n8 5 2 2\n{rows(a)}",
    "double spaced": lambda a: "OA(8, 5, 2, 2)\n" + rows(a).replace("\n", "\n\n"),
    "sheet": lambda a: "run;A;B;C;D;E\n" + rows(a, ";", "@;"),
    "frame": lambda a: "\n,0,1,2,3,4\n" + rows(a, ",", "@,"),
    "named rows": lambda a: rows(a, ",", "run@,") + "\n,,,,,",
    "labelled rows": lambda a: rows(a, " ", "row @: ") + "\n",
    "signs": lambda a: rows(1 - 2 * a) + "\n",
    "plus and minus": lambda a: rows(np.where(a, "-", "+"), "") + "\n",
    "floats": lambda a: rows(a.astype(float)) + "\n",
    "exponents": lambda a: rows(a).replace("1", "1E+00") + "\n",
    "float numbering": lambda a: rows(a.astype(float), ",", "@.0,") + "\n",
    "numbered at the right": lambda a: "".join(f"{rows([row])} {i}\n" for i, row in enumerate(a, 1)),
    "decimal commas": lambda a: rows(a.astype(float), ";").replace(".", ",") + "\n",
    "accounting": lambda a: rows(np.where(a, "(1)", "1"), ",") + "\n",
    "markdown": lambda a: "|a|b|c|d|e|\n|-|-|-|-|-|\n" + rows(a, "|", "|"),
    "dated": lambda a: f"2024-03-01\nN=8 k=5\n{rows(a)}",
    "matlab": lambda a: "A = [" + rows(a).replace("\n", "; ") + "];",
    "indented json": lambda a: json.dumps(a.tolist(), indent=1),
    "numpy": repr,
    "wrapped numpy": lambda a: np.array2string(a, max_line_width=10),
    "list": lambda a: f"a = {a.tolist()}",
}


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "arrays.txt").write_bytes(text.encode(encoding))
        return [array.tolist() for array in bc.read_arrays(tmp_path / "arrays.txt")]

    return read


@pytest.mark.parametrize("way", WAYS)
def test_each_way_reads_the_same(way, read):
    text = "\n".join(map(WAYS[way], ARRAYS))
    saved = f"Plans d'expériences\n{text}\nFrom table 4".replace("\n", "\r\n")
    assert (
        read(text) == read(saved, "utf-16") == read(saved, "cp1252") == [array.tolist() for array in ARRAYS]
    )


def test_more_levels_and_a_stray_blank_line(read):
    array = linear(3, [[1, 0, 1, 1], [0, 1, 1, 2]])
    assert read(rows(array[:4], "") + "\n\n" + rows(array[4:], "")) == [array.tolist()]


def test_oapackage(read):
    text = f"5 8 2\n1\n{rows(ARRAYS[0])}\n2\n{rows(ARRAYS[1])}\n-1\n"
    assert read(text) == [array.tolist() for array in ARRAYS]
    with pytest.raises(ValueError, match="line 1: this announces 3"):
        read(text.replace("5 8 2", "5 8 3"))
    with pytest.raises(ValueError, match="line 10"):
        read(text.replace("0 0 1 0 1\n", "", 1))


@pytest.mark.parametrize("gap", ["", " ", ","])
@pytest.mark.parametrize("damage", ["", "O", "q"])
def test_a_damaged_row_is_named(gap, damage, read):
    for index in range(8):
        lines = rows(A, gap).split("\n")
        lines[index] = lines[index].replace("0", damage, 1)
        with pytest.raises(ValueError, match=f"line {index + 1}:"):
            read("\n".join(lines))


@pytest.mark.parametrize("cell", ["NaN", "#N/A", "about 0"])
def test_a_spreadsheets_first_cell_does_not_make_a_title(cell, read):
    with pytest.raises(ValueError, match="line 1:"):
        read(cell + rows(A, ",")[1:])


def test_a_named_row_with_a_stray_is_no_title(read):
    with pytest.raises(ValueError, match=r"line 2: '\?'"):
        read(rows(A, ",", "run@,").replace("run2,0", "run2,?"))


def test_published_files(published):
    for name, shape, strengths in (
        ("sloane_oa.16.8.2.3.d.txt", (16, 8), [3]),
        ("oapackage_64x6.oa", (64, 6), [6, 5, 4, 4, 4]),
    ):
        arrays = bc.read_arrays(published / "files" / name)
        assert [(array.shape, bc.strength(array)) for array in arrays] == [(shape, t) for t in strengths]


def test_a_catalogue_of_fixed_width(read):
    sizes = [(2, 2, 2), (2, 12), (11, 3), (2, 10), (3, 14, 14)]
    arrays = [[list(row) for row in itertools.product(*map(range, levels))] for levels in sizes]
    text = ""
    for levels, array in zip(sizes, arrays, strict=True):
        text += (
            " ".join(f"{k}^{len(list(same))}" for k, same in itertools.groupby(levels))
            + f"   n={len(array)}\n"
        )
        for row in array:
            text += (
                "".join(str(value).rjust(len(str(k - 1))) for value, k in zip(row, levels, strict=True))
                + "\n"
            )
    assert read(f"{text}\nTable 2\n{rows(A, '')}") == [*arrays, A.tolist()]
    with pytest.raises(ValueError, match="line 10: the array lacks 1 row"):
        read(text.replace("011\n1 0", "1 0"))
    with pytest.raises(ValueError, match=r"line 22: '031' does not have the columns and levels"):
        read(text.replace("011\n1 0", "031\n1 0"))


def test_a_line_of_levels_is_no_row_and_an_oddly_named_row_is_no_title(read):
    assert read("2 2 2 2 2\n" + rows(A)) == [A.tolist()]
    with pytest.raises(ValueError, match=r"line 1: .* looks like a row"):
        read(rows(A, ",", "run@,").replace("run1", "the first of them"))


def test_a_page_does_not_cut_an_array(read):
    assert read(f"{rows(A[:4])}\n\nPage 2\n\n{rows(A[4:])}") == [A.tolist()]
    titled = f"{rows(A[:4])}\nTable 3 (continued)\n{rows(A[4:])}"
    assert read(f"2^5 n=8\n{titled}") == [A.tolist()]
    with pytest.raises(ValueError, match="cut an array in pieces"):
        read(titled)


def test_a_labelled_line_under_an_array_is_no_row(read):
    assert read(f"{rows(A)}\nWLP: 0 0 2 1 0") == [A.tolist()]


def test_a_catalogues_row_may_have_many_digits_before_its_first_gap(read):
    array = [[*[bit] * 11, level] for bit in range(2) for level in range(12)]
    text = "".join(f"{''.join(map(str, row[:-1]))}{row[-1]:2}\n" for row in array)
    assert read(f"2^11 12^1 n=24\n{text}") == [array]


def test_taguchis_tables(read):
    array = linear(2, [[1, 0, 1], [0, 1, 1]]) + 1
    assert read("L4\nExpt. 1 2 3\n" + rows(array, " ", "@ ")) == [array.tolist()]
    assert read("Run A B C\n" + rows(np.where(array == 2, "-", "+"), " ", "@ ")) == [(array - 1).tolist()]


def test_a_catalogues_levels_bind_but_a_power_in_prose_is_no_title(read):
    assert read("2^5 n=8\n" + rows(A, "").replace("0", "0 ", 1)) == [A.tolist()]
    with pytest.raises(ValueError, match=r"line 2: .* the columns and levels"):
        read("2^5 n=8\n" + rows(A, "", "@ "))
    assert read("After 10^6 evaluations, n=20\n" + rows(A, "")) == [A.tolist()]
