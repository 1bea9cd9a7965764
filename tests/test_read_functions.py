"""Our own samples, saved in each way that people do."""

import codecs
import io
import json
import logging
import random
import re
import textwrap
import warnings
from collections import Counter

import numpy as np
import polars as pl
import pytest

import balcross as bc
from balcross import _text
from balcross._cli import main


def sample(n, many=3):
    rng = np.random.default_rng(n)
    return [bc.BooleanFunction(rng.permutation(2**n) % 2) for _ in range(many)]


def bits(f, gap=""):
    return gap.join(map(str, f.truth_table()))


def signs(f, form="d"):
    return [format(1 - 2 * value, form) for value in f.truth_table()]


def digits(f):
    return f.hex()[2:]


def cut(text, width, gap):
    return gap.join(text[i : i + width] for i in range(0, len(text), width))


def each(write, gap="\n"):
    return lambda functions: gap.join(write(f).replace("@", str(i)) for i, f in enumerate(functions, 1))


def columns(write):
    return lambda functions: "\n".join(
        write(x, [f(x) for f in functions]) for x in range(2 ** functions[0].n)
    )


def commas(*cells):
    return ",".join(map(str, cells))


def savetxt(array):
    np.savetxt(text := io.StringIO(), array)
    return text.getvalue()


WAYS = {
    "bits": each(bits),
    "spaced bits": each(lambda f: bits(f, " ")),
    "bits in groups": each(lambda f: cut(bits(f), 8, " ")),
    "quoted bits": each(lambda f: '"' + bits(f, '";"') + '"'),
    "numbered rows": each(lambda f: "@\t" + bits(f, "\t")),
    "rows of a frame": lambda fs: (
        commas("", *range(2 ** fs[0].n)) + "".join(f"\n{i},{bits(f, ',')}" for i, f in enumerate(fs))
    ),
    "numbers above rows": each(lambda f: f"@\n{bits(f)}"),
    "binary literals": each(lambda f: f"f@ = 0b{bits(f)}"),
    "wrapped bits": each(lambda f: f"Function @\n{cut(bits(f), 12, chr(10))}"),
    "signs": each(lambda f: " ".join(signs(f))),
    "signs with plus": each(lambda f: ", ".join(signs(f, "+d")).replace("-", "−")),
    "mixed numbers": each(lambda f: bits(f, ",").replace("1", "1E+00", 3).replace(",0,", ",0.0,")),
    "savetxt": lambda fs: savetxt([1 - 2 * f.truth_table() for f in fs]),
    "savetxt in columns": lambda fs: savetxt(np.transpose(fs)),
    "a column each": each(lambda f: "Function @\n" + bits(f, "\n")),
    "columns of signs": each(lambda f: "\n".join(signs(f)), "\n\n"),
    "bracketed columns": each(lambda f: "[[" + bits(f, "]\n[") + "]\n]"),
    "columns": columns(lambda x, values: commas(*values)),
    "numbered columns": lambda fs: "x,f,g,h\n" + columns(lambda x, values: commas(x, *values))(fs),
    "a frame each": each(lambda f: ",0\n" + "\n".join(commas(x, f(x)) for x in range(2**f.n))),
    "named rows": columns(lambda x, values: commas(f"point{x}", *map(bool, values), 0.25).upper()),
    "textbook": lambda fs: columns(lambda x, v: " ".join([*f"{x:0{fs[0].n}b}", "|", *map(str, v)]))(fs),
    "binary points": lambda fs: columns(lambda x, values: commas(f"{x:0{fs[0].n}b}", *values))(fs),
    "hex": each(digits),
    "0x": each(lambda f: f.hex()),
    "upper case": each(lambda f: f"@. {f.hex().upper()}"),
    "hex in groups": each(lambda f: cut(digits(f), 2, " ")),
    "0x and groups": each(lambda f: "0x" + cut(digits(f), 2, " ")),
    "numbers in brackets": each(lambda f: f"[@] {bits(f, ' ')}"),
    "a column headed f": each(lambda f: "f\n" + bits(f, "\n") + "\n12"),
    "wrapped hex": each(lambda f: cut(digits(f), 12, "\n")),
    "wrapped 0x": each(lambda f: "0x" + cut(digits(f), 8, "\n")),
    "labelled and wrapped": each(lambda f: f"f@ = {cut(digits(f), 16, chr(10) + '     ')}"),
    "0x on one line": each(lambda f: f.hex(), " "),
    "remarks": each(lambda f: f"{digits(f)}  # nonlinearity 12"),
    "lists": each(lambda f: f"f@ = {f.truth_table().tolist()}"),
    "wrapped lists": each(lambda f: textwrap.fill(f"f = {f.truth_table().tolist()}", 50)),
    "formatted lists": each(lambda f: "f = [\n" + cut(bits(f, ", ") + ", ", 24, "\n") + "\n]"),
    "nested list": lambda fs: str([f.truth_table().tolist() for f in fs]),
    "numpy": lambda fs: repr(np.array(fs, np.uint8)),
    "numpy floats": each(lambda f: str(f.truth_table().astype(float))),
    "json": lambda fs: json.dumps([{"n": f.n, "table": f.truth_table().tolist()} for f in fs], indent=1),
    "list of hex": lambda fs: str([digits(f) for f in fs]),
    "sheet": lambda fs: "name,seed,table,bent\n" + each(lambda f: f"f@,812734981273498@,{f.hex()},0")(fs),
    "log": each(
        lambda f: (
            f"2024-03-0@ 10:15:00,123 gen 1000 mean=0.0123456789012345\nINFO nl=56 best={digits(f)} in 3s"
        )
    ),
    "polynomials": each(lambda f: f.anf()),
    "labelled polynomials": each(lambda f: f"f@(x0, ..., x{f.n - 1}) = {f.anf().replace('*', '')}"),
    "wrapped polynomials": each(
        lambda f: "@. " + f.anf().replace(" + x1", " +\n x1").replace(" + x2", "\n + x2")
    ),
    "polynomials in a sheet": each(lambda f: f'f@,"{f.anf()}",12'),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **arguments):
        path = tmp_path / "functions.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return bc.read_functions(path, **arguments)

    return read


@pytest.mark.parametrize("n", [4, 5, 6, 8])
@pytest.mark.parametrize("way", WAYS)
def test_each_way_reads_the_same(way, n, read):
    functions = sample(n)
    text = WAYS[way](functions)
    assert read(text) == functions
    assert read(text, n=n) == functions
    assert read(f"Table 1: a few of our results (May 2024)\n\n{text}\n\n3 found, in 10 s\n") == functions


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "cp1252"),
        (b"", "cp1254"),
    ],
)
def test_encodings_and_line_ends(mark, encoding, end, read):
    functions = sample(7)
    for way in ("hex", "columns", "polynomials"):
        text = f"{WAYS[way](functions)}\nRésultats – Yücel\n"
        assert read(mark + text.replace("\n", end).encode(encoding)) == functions


def test_sizes_may_differ(read):
    functions = [f for n in (3, 8, 5, 6) for f in sample(n, 1)]
    for way in ("0x", "bits", "lists", "sheet"):
        assert read(WAYS[way](functions)) == functions


def test_blank_lines_within_a_table(read):
    [f] = sample(7, 1)
    assert read(bits(f, "\n\n")) == read(cut(digits(f), 10, "\n\n")) == read(cut(f.hex(), 9, "\n\n")) == [f]


def test_order_applies_to_hex_only(read):
    [f] = sample(6, 1)
    assert read(f.hex("sequence"), order="sequence") == read(bits(f), order="sequence") == [f]


def test_polynomials_share_their_variables(read):
    assert [f.anf() for f in read("x1x2+x4\nx3\n1\n")] == ["x0*x1 + x3", "x2", "1"]
    assert [(f.n, f.anf()) for f in read("x1x2\nx0 + 1", n=5)] == [(5, "x1*x2"), (5, "x0 + 1")]


def test_two_sizes_are_named_and_n_settles_them(read):
    functions = sample(7, 4)
    for write in (digits, bits):
        text = each(write)(functions)
        with pytest.raises(
            ValueError, match=r"4 functions of 7 variables.*\(n=7\).*1 function of 9.*\(n=9\)"
        ):
            read(text)
        assert read(text, n=7) == functions
        assert list(map(write, read(text, n=9))) == [text.replace("\n", "")]
    text = WAYS["columns"](functions)
    with pytest.raises(ValueError, match=r"one a column \(n=7\)"):
        read(text)
    assert read(text, n=7) == read(each(digits, " ")(functions), n=7) == functions


def test_two_formats_are_named_and_format_settles_them(read):
    f, g, _ = sample(6)
    for other, name in ((bits(g), "bits"), (g.anf(), "anf")):
        text = f"one: {digits(f)}\ntwo: {other}"
        with pytest.raises(ValueError, match=f"(?=.*format='hex')(?=.*format='{name}')"):
            read(text)
        assert (read(text, format="hex"), read(text, format=name)) == ([f], [g])
    assert (read("0110")[0].n, read("0110", format="hex")[0].n) == (2, 4)


def test_words_of_a_c_array_join_under_n(read):
    [f] = sample(7, 1)
    assert read("uint32_t f[] = {0x" + cut(digits(f), 8, ", 0x") + "};", n=7) == [f]


@pytest.mark.parametrize("line", ["seed=0x1234abcd", "commit " + "3f2a9c1d" * 5, "6c0e0"])
def test_what_is_unlike_the_tables_is_left_out_with_a_warning(line, tmp_path):
    [f] = sample(7, 1)
    (tmp_path / "log").write_text(f"{line}\nbest: {cut(digits(f), 4, ':')}")
    with pytest.warns(UserWarning, match="line 1"):
        assert bc.read_functions(tmp_path / "log") == [f]


@pytest.mark.parametrize("way", [way for way in WAYS if "polynomials" not in way])
@pytest.mark.parametrize("damage", ["O", "q", ""])
def test_damage_is_never_skipped(way, damage, read):
    """Spoils one digit. Where that was part of a table, the error gives its line, or its table's."""
    functions, rng = sample(7), random.Random(way)
    text = WAYS[way](functions)
    refused = 0
    for place in rng.sample([match.start() for match in re.finditer("[01](?![xXb])|FALSE", text)], 8):
        try:
            read_back = read(text[:place] + damage + text[place + 1 :])
        except ValueError as error:
            span = re.search(r", line (\d+): (?:the table from here to line (\d+))?", str(error))
            assert int(span[1]) - 1 <= text.count("\n", 0, place) + 1 <= int(span[2] or span[1]) + 1, error
            refused += 1
        else:
            assert read_back == functions, place
    assert refused or way in ("savetxt", "savetxt in columns", "log")  # most of their digits do not matter


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found no truth table"),
        ("A bad day, 2024.\nWe had 12 ideas.", "found no truth table"),
        ("0110100110010110\n0110100210010110\n0110100110010110", "line 2: .*stray '2'"),
        ("\n".join(map(str, range(64))), "ordinary numbers"),
        ("6996\n69g6\n8ff1", "line 2: 'g'"),
        ("1 -1 -1 1 0 1 1 -1", "line 1: '0' does not belong"),
        ("6c0e0e8aefbf45e1863398dc279a01f\n2\n6c0e0e8aefbf45e1863398dc279a01fa", "line 1"),
        ("table\n1.10101E+31", "line 2: a spreadsheet has rounded"),
        (str(np.zeros(2048, int)), "line 1"),
        ("x0*x1 + x2\nx0*xl + x2", "line 2"),
        ("x0*x1 + x2\nx0*x1 + xO", "line 2"),
        ("x0*x1 + x2\nx0*x1 +", "line 2"),
        ("x0*x1 + x40", "limit of 24"),
        ("x0*x23\n" * 1000, "limit of 2,147,483,648 values"),
        (b"PK\x03\x04", "save it as CSV"),
        (bytes(range(256)), "not text"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals(text, message, read):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_file_past_the_limit_is_refused(tmp_path):
    (tmp_path / "f").write_text("0123456789")
    assert _text.read_text(tmp_path / "f", 10) == "0123456789"
    with pytest.raises(ValueError, match="limit of 9 bytes"):
        _text.read_text(tmp_path / "f", 9)


@pytest.mark.filterwarnings("ignore:.*was not read")
def test_fuzzed_files_are_read_or_refused_by_name(tmp_path):
    rng, outcomes, path = random.Random(0), Counter(), tmp_path / "fuzz"
    seeds = [write(sample(n)) for write in WAYS.values() for n in (2, 4)]
    for _ in range(700):
        text = rng.choice(seeds)
        for _ in range(rng.randrange(1, 5)):
            start = rng.randrange(len(text) + 1)
            extra = rng.choice([*'01-+x[]\n\n ,;:="#.²٣', "0x", "", "x99", rng.choice(seeds)[:40]])
            text = text[:start] + extra + text[start + rng.choice([0, 1, 1, 9, 200]) :]
        path.write_text(text, "utf-8")
        arguments = {
            "n": rng.choice([None, None, 0, 2, 4]),
            "format": rng.choice([None, None, "hex", "bits", "anf"]),
        }
        for reader, given in ((bc.read_functions, arguments), (bc.read_arrays, {})):
            try:
                outcomes[bool(reader(path, **given))] += 1
            except ValueError as error:
                outcomes["named" if str(error).startswith(str(path)) else f"{error}: {text!r}"] += 1
    assert set(outcomes) == {True, "named"}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("kavut_TTs9.txt", {(9, 220): 7}),
        ("jsliyuan_result.txt", {(9, 241): 21, (9, 242): 60, (9, 188): 1}),
        ("vbf_nl242_1.txt", {(9, 242): 1}),
        ("vbf_Canteautf1.tt", {(8, 112): 1}),
        ("vbf_Canteautf1.pol", {(8, 112): 1}),
    ],
)
def test_published_files(name, expected, published, read):
    functions = read((published / "files" / name).read_bytes())
    assert Counter((f.n, f.nonlinearity()) for f in functions) == expected


def test_a_published_sheet(published):
    path = published / "published_functions.csv"
    assert [f.hex() for f in bc.read_functions(path)] == pl.read_csv(path)["solution"].to_list()


@pytest.mark.parametrize("n", [4, 7])
def test_a_saved_sweep(n, read):
    runs = bc.sweep(bc.Nonlinearity(n), runs=4, budget=100)
    assert [f.hex() for f in read(runs.write_csv())] == runs["solution"].to_list()


def test_the_reading_is_logged(read, caplog):
    with caplog.at_level(logging.INFO, "balcross"):
        read(WAYS["columns of signs"](sample(5)))
    assert caplog.messages[0].endswith("3 functions of 5 variables, as signs, in columns")


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    functions = sample(6, 2)
    (tmp_path / "=f.txt").write_text(WAYS["hex"](functions))
    assert main(["analyze", "=f.txt"]) == 2
    assert "(--n 6)" in capsys.readouterr().err
    expected = bc.analyze(functions)
    for form, parse in (("csv", pl.read_csv), ("json", pl.read_json)):
        assert main(["analyze", "=f.txt", "--n", "6", "--format", form]) == 0
        out, err = capsys.readouterr()
        assert err == "=f.txt: 2 functions of 6 variables, as hex in integer order, in rows\n"
        assert parse(out.encode()).drop("file", "function").equals(expected)
        assert "\n=" not in out
    assert main(["analyze", "=f.txt", "--n", "6"]) == 0
    assert capsys.readouterr().out.splitlines()[2].split() == [
        "1",
        *map(str, expected.row(0)[:9]),
        "balanced",
    ]
    assert main(["analyze", "absent.txt"]) == 2
    assert "cannot read absent.txt" in capsys.readouterr().err
