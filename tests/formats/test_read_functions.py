"""Our own samples, saved in each way that people do."""

import codecs
import contextlib
import io
import logging
import random
import re
import warnings
from collections import Counter

import numpy as np
import polars as pl
import pytest

import balcross as bc
from balcross._cli import main
from balcross._support import decoding
from saved_functions import WAYS, bits, cut, digits, each, sample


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
    with pytest.raises(ValueError, match=r"in columns \(n=7\) or \(layout=.columns.\)"):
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
            message = str(error)
            span = re.search(r", line (\d+): (?:the table from here to line (\d+))?", message)
            assert int(span[1]) - 1 <= text.count("\n", 0, place) + 1 <= int(span[2] or span[1]) + 1, message
            refused += 1
        else:
            assert read_back == functions, place
    assert refused or way in ("savetxt", "savetxt in columns", "log")  # most of their digits do not matter


@pytest.mark.parametrize(
    ("way", "n"),
    [
        *((way, 4) for way in ("hex", "remarks", "list of hex", "nested list", "lists", "quoted bits")),
        *((way, 4) for way in ("bits in groups", "numbered columns", "binary points", "json")),
        *((way, 4) for way in ("bold", "list of characters", "matlab")),
        *((way, 5) for way in ("hex in groups", "formatted lists", "a column each")),
        *((way, 6) for way in ("0x and groups", "0x on one line", "list of hex")),
    ],
)
def test_damage_to_a_short_table_is_noticed(way, n, read):
    """Short tables are the easiest to take for prose, above all with damage near an end."""
    functions = sample(n)
    text = WAYS[way](functions)
    places = [match.start() for match in re.finditer("[01](?!x)", text)]
    for place in {*places[:8], *places[::9], *places[-4:]}:
        for damage in ("", "O", 2 * text[place]):
            with contextlib.suppress(ValueError):
                assert read(text[:place] + damage + text[place + 1 :]) == functions, (place, damage)


def test_what_is_only_like_a_table_is_no_damage(read, tmp_path):
    functions = sample(4)
    assert read("0.25\n12:30\nDate\n" + WAYS["hex"](functions)) == functions
    assert read(each(lambda f: f"(@),{f.hex()}\n(@),{f.hex()}")(functions))[::2] == functions
    assert [f.hex() for f in read("69a6\n\n6996")] == ["0x69a6", "0x6996"]
    (tmp_path / "dated").write_text("2024\n" + WAYS["labelled and wrapped"](functions))
    with pytest.warns(UserWarning, match="'2024'"):
        assert bc.read_functions(tmp_path / "dated") == functions
    f = bc.BooleanFunction.from_anf("x0*x1 + x2")
    for text in (f"f: {bits(f, ' ')}\nW: {' '.join(map(str, f.walsh()))}", f"{f.hex()}\n\n2024"):
        (tmp_path / "doubtful").write_text(text)
        with pytest.warns(UserWarning, match="was not read"):
            assert bc.read_functions(tmp_path / "doubtful") == [f]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found no truth table"),
        ("A bad day, 2024.\nWe had 12 ideas.", "found no truth table"),
        (
            "0110100110010110\n0110100210010110\n0110100110010110",
            r"line 2: '2' does not belong.*\(format='hex'\)",
        ),
        ("\n".join(map(str, range(64))), "format='hex'"),
        ("generation 1000 done", "found no truth table"),
        ("f1 = 69a6\nf2 = adO7\nf3 = 8ff1", "line 2: 'O'"),
        ("['69a6', 'cbbl', '8ff1']", "line 1: 'l'"),
        ("gba5\n7ea0\n1153\n8ff1", "line 1: 'g'"),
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
    assert decoding.read_text(tmp_path / "f", 10) == "0123456789"
    with pytest.raises(ValueError, match="limit of 9 bytes"):
        decoding.read_text(tmp_path / "f", 9)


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


def test_the_command_reads_standard_input_and_its_advice_is_in_flags(monkeypatch, capsys):
    def analyze(text, *flags):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
        return main(["analyze", "-", "--format", "csv", *flags]), *capsys.readouterr()

    functions = sample(4, 4)
    expected = bc.analyze(functions)
    for text in (
        WAYS["columns"](functions),
        each(lambda f: f"start: {(~f).hex()}\nend: {f.hex()}")(functions),
    ):
        status, _, error = analyze(text)
        assert (status, "standard input: it could be" in error) == (2, True)
        results = [analyze(text, *flags.split()) for flags in re.findall(r"\((--.*?)\)", error)]
        assert {status for status, _, _ in results} == {0}
        assert any(
            pl.read_csv(out.encode()).drop("file", "function").equals(expected) for _, out, _ in results
        )
    assert "1 function of 3 variables" in analyze("x1*x2", "--first", "0")[2]
    assert (main(["analyze", "-", "-"]), "only once" in capsys.readouterr().err) == (2, True)


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_the_command_prints_any_name_to_a_windows_code_page(form, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "функция.txt").write_text("0x6996")
    monkeypatch.setattr("sys.stdout", out := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    assert main(["analyze", "функция.txt", "функция.txt", "--format", form]) == 0
    assert ("функция" if form == "csv" else "\\u0444\\u0443").encode() in out.buffer.getvalue()
