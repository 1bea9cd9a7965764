"""The guesser is right or asks, and its advice works."""

import csv
import re
import warnings

import pytest

import balcross as bc
from advice import parsed, readings
from balcross._formats import guess
from balcross._formats.layout import Evidence, Proposal, Reading
from saved_functions import bits, cut, digits, each, sample


def test_the_files_that_the_first_release_misread(published):
    with open(published / "misread" / "expected.csv") as file:
        for row in csv.DictReader(file):
            path, given = published / "misread" / row["file"], parsed(row["arguments"])
            expected = [
                bc.BooleanFunction.from_hex(text, n=int(row["n"])) for text in row["functions"].split()
            ]
            with warnings.catch_warnings(action="error"):
                found = (
                    readings(path, **given) if row["may_ask"] == "yes" else [bc.read_functions(path, **given)]
                )
            assert expected in found, row


@pytest.fixture
def path(tmp_path):
    return tmp_path / "f.txt"


def from_one(f):
    return re.sub(r"x(\d)", lambda match: f"x{int(match[1]) + 1}", f.anf())


def by_points(write, order=sorted):
    def lines(functions):
        n = functions[0].n
        return "\n".join(
            write(f"{x:0{n}b}", "".join(str(f(x)) for f in functions)) for x in order(range(2**n))
        )

    return lines


def and_then(write, more):
    return lambda functions: each(write)(functions) + more


def halves(write, before, between, after):
    return each(lambda f: before + cut(write(f), len(write(f)) // 2, between) + after)


def other(f):
    return f.derivative(1)


DECOYS = {
    "a flag": each(lambda f: f"{bits(f)} {f(0)}"),
    "flags beside rule numbers": each(lambda f: f"{int(f)} {bits(other(f), ' ')[:15]}"),
    "flags beside hex": each(lambda f: f"{digits(f)} {bits(other(f), ' ')[:31]}"),
    "a word of flags beside rule numbers": each(lambda f: f"{int(f)} {bits(other(f))[:16]}"),
    "flags after an ID": each(lambda f: f"ID {int(f)} sig {bits(other(f), ' ')[:15]}"),
    "a heading that is hex": lambda fs: (
        "rule c0 c1 c2 c3\n" + each(lambda f: f"{int(f)} {bits(other(f), ' ')[:7]}")(fs)
    ),
    "a page number": halves(bits, "f@:\n", "\n\n17\n\n", "\n"),
    "a page's footer": halves(bits, "f@ = ", "\nPage 3 of 7\n\f", ""),
    "a matrix over several lines": lambda fs: f"S = [{by_points(lambda x, v: ' '.join(v) + ';')(fs)}]",
    "an S-box in fours": by_points(lambda x, v: " ".join(v) + "\n" * x.endswith("11")),
    "a mask": each(lambda f: f"{bits(f)} {bits(other(f))[:4]}"),
    "a column of coefficients": lambda fs: "table,anf\n" + each(lambda f: f"{bits(f)},{bits(other(f))}")(fs),
    "a column of seeds": lambda fs: "seed,best\n" + each(lambda f: f"{other(f).hex()},{f.hex()}")(fs),
    "a second table in each record": each(lambda f: f"start: {other(f).hex()}\nend: {f.hex()}"),
    "a vector in each record": each(lambda f: f"f = [{bits(f, ',')}]\nshift a = [0,1,1,{f(0)}]"),
    "a job's number": each(lambda f: f"job {digits(other(f))} finished\nrule = {int(f)}"),
    "a log": each(lambda f: f"f = {bits(f)} (ok)" + "".join(f"\nstep {x} improved {f(x)}" for x in range(4))),
    "annihilators": each(lambda f: f"f@ = {f.anf()}\nannihilator: {(~f).anf()}"),
    "a remark": and_then(lambda f: f"f@ = {from_one(f)}", "\nSums such as x0+x2 are left out."),
    "a remark like a function": and_then(lambda f: f"f@ = {from_one(f)}", "\nLinear part: x0 + x1"),
    "a remark after its sum": and_then(from_one, "\nx0+x1 omitted"),
    "steps of a circuit": each(lambda f: f"f = {from_one(f)}\nt1 = x1 + x2\nt2 = x3 * x1"),
    "halves in a table": halves(digits, "| f@ | ", "<br>", " |"),
    "halves that are joined": halves(bits, '"', '" +\n"', '";'),
    "halves side by side": halves(digits, 'f@ = ("', '"\n  "', '")'),
    "halves in MATLAB": halves(lambda f: bits(f, " ") + " ", "f@ = [", "...\n", "];"),
    "bytes of a C array": each(lambda f: "uint8_t f@[] = {\n  0x" + cut(digits(f), 2, ", 0x") + ",\n};"),
    "points in reverse": by_points(lambda x, v: " ".join(x + v), reversed),
    "points by weight": by_points(lambda x, v: f"{x} {v}", lambda xs: sorted(xs, key=int.bit_count)),
    "an S-box": by_points(lambda x, v: f"[{' '.join(v)}]"),
}


@pytest.mark.filterwarnings("ignore:.*was not read")
@pytest.mark.parametrize(("n", "many"), [(4, 4), (5, 3), (6, 2)])
@pytest.mark.parametrize("name", DECOYS)
def test_what_only_looks_like_the_functions_is_not_taken_for_them(name, n, many, path):
    path.write_text(DECOYS[name](functions := sample(n, many)))
    assert functions in readings(path)


def test_names_that_are_hex_do_not_join_lines(path):
    path.write_text(each(lambda f: f"f@ | {bits(f)}")(functions := sample(4, 17)))
    assert bc.read_functions(path) == functions


@pytest.mark.parametrize(
    "text",
    [
        "f = x0'x1 + x0x1'",
        "f = Mod[x1 x2 + x3, 2]",
        "x1*x2\nx2*x3\nx1",
        "x0*x1 + x2\nbalanced?\n1",
        "f =\n  Columns 1 through 4\n 0 1 1 0\n  Columns 5 through 8\n 1 0 0 1",
        ".model m\n.names a b c d f\n0001 1\n0110 1\n1000 1\n1011 1",
        "ANF: ab + cd + a\nprofile: 0 1 1 0",
        "W41818 1\nW37420 1\nW2838 0\nW60213 0",
        "aZY= 1\n6Og= 1\nD/A= 0\nplo= 0",
        bin(0x2996E8E8),
        'a = "0110100110010110"\nb = "1110100010001110"\nf = a + b',
        "upper = 0x6996\nlower = 0xe8e8",
        "Support of f:\n0001\n0110\n1000",
        str({f"{x:04b}": x % 3 % 2 for x in range(16)}),
        "a*b + c\t1\t0\t0\t1\na*c + b\t0\t0\t1\t1",
    ],
)
def test_what_has_no_sure_reading_is_refused(text, path):
    path.write_text(text)
    with pytest.raises(ValueError, match=r"f\.txt"):
        bc.read_functions(path)


def test_arguments_bind(path):
    functions = sample(4)
    path.write_text("name;rule;table\n" + each(lambda f: f"g@;{int(f)};{(~f).hex()}")(functions))
    assert bc.read_functions(path, format="decimal", n=4, column="rule") == functions
    assert bc.read_functions(path, column=3) == [~f for f in functions]
    for arguments, message in [
        ({"format": "decimal", "n": 3, "column": 2}, "line 2: .* more than the 8 bits"),
        ({"format": "decimal", "column": 2}, r"\(n=4\)"),
        ({"column": "tabel"}, "no column has the heading 'tabel'.*table"),
        ({"column": 3, "n": 5}, "n=5 needs 8"),
        ({"format": "pla"}, "found no PLA"),
        ({"column": 0}, "column must be"),
        ({"layout": "row"}, "layout must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            bc.read_functions(path, **arguments)


def test_first_numbers_the_variables(path):
    path.write_text("x1*x2 + x3\nx2 + 1")
    assert [f.anf() for f in bc.read_functions(path)] == ["x0*x1 + x2", "x1 + 1"]
    assert [(f.n, f.anf()) for f in bc.read_functions(path, first=0)] == [(4, "x1*x2 + x3"), (4, "x2 + 1")]
    with pytest.raises(ValueError, match="line 1"):
        bc.read_functions(path, first=2)


def test_a_new_format_is_a_module_with_one_function(path, monkeypatch):
    def read(lines, layout):
        return Reading([bc.BooleanFunction([mark == "*" for mark in line]) for line in lines], "as stars")

    def propose(text, given):
        if lines := [line for _, line in text.lines if re.fullmatch(r"[.*]+", line)]:
            yield Proposal(read, lines, given._replace(format="stars"), Evidence.SURE)

    monkeypatch.setitem(guess.FORMATS, "stars", type("Stars", (), {"propose": propose}))
    path.write_text(".**.\n")
    assert bc.read_functions(path) == [bc.BooleanFunction([0, 1, 1, 0])]
    path.write_text(".**.\n0x6996\n")
    with pytest.raises(ValueError, match=r"(?=.*format='stars')(?=.*format='hex')"):
        bc.read_functions(path)


@pytest.mark.parametrize(
    "text", ["30 90 150", "rules: 30, 90, 150", "Rules\n30, 90, 150", "r = [30, 90,\n150]"]
)
def test_rule_numbers_in_a_row(text, path):
    path.write_text(text)
    assert list(map(int, bc.read_functions(path, format="decimal", n=3))) == [30, 90, 150]


def test_rule_numbers_that_look_like_bits_are_offered_with_the_rest(path):
    path.write_text("".join(f"{rule} 0 1 1 0 1 0 0 {rule % 2}\n" for rule in (30, 110, 150, 101, 204)))
    assert [30, 110, 150, 101, 204] in [list(map(int, functions)) for functions in readings(path)]


@pytest.mark.parametrize("tables", [["ab", "17", "e8", "cd"], ["6996", "beef", "e8e8"]])
@pytest.mark.parametrize("heading", ["", "f1 bent\n"])
def test_a_field_keeps_hex_that_looks_like_a_name(tables, heading, path):
    path.write_text(heading + "".join(f"{table} 1\n" for table in tables))
    assert list(map(digits, bc.read_functions(path, format="hex", column=1))) == tables


@pytest.mark.parametrize("name", ["Rule", "best", "f@"])
def test_a_field_may_follow_a_word(name, path):
    path.write_text(each(lambda f: f"{name} {int(f)}")(functions := sample(4)))
    assert bc.read_functions(path, format="decimal", n=4, column=2) == functions


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ("f(x0,x1,x2) = x1*x2", 3),
        ("Variables: x0 to x4\nx1*x2", 5),
        ("R.<x0,x1,x2,x3> = BooleanPolynomialRing()\nf = x1*x2", 4),
    ],
)
def test_variables_that_are_declared_but_unused_are_a_second_reading(text, n, path):
    path.write_text(text)
    assert readings(path)[0] == [bc.BooleanFunction.from_anf("x0*x1")]
    assert [bc.BooleanFunction.from_anf("x1*x2", n)] in readings(path)


@pytest.mark.parametrize("line", ["@. {}", "@,{},3", "| @ | ${}$ | 12 |", r"f_{{@}}(x) &= {} \\"])
def test_more_than_nine_polynomials_are_one_list(line, path):
    path.write_text(each(lambda f: line.format(f.anf()))(functions := sample(4, 12)))
    assert bc.read_functions(path) == functions


@pytest.mark.parametrize("many", [2, 4])
def test_the_items_of_a_list_are_functions_unless_they_could_be_words_in_c(many, path):
    items = ", ".join(f.hex() for f in sample(5, many))
    for text in (f"[{items}]", str([bits(f) for f in sample(5, many)])):
        path.write_text(text)
        assert bc.read_functions(path) == sample(5, many)
    path.write_text(f"{{{items}}}")
    assert {len(functions) for functions in readings(path)} == {1, many}


def test_hex_without_a_letter_under_a_name_of_its_own_draws_a_warning(path):
    path.write_text("majority = e8e8\nother = 1234\nbent = 7ac5")
    with pytest.warns(UserWarning, match="line 2"):
        assert len(bc.read_functions(path)) == 2


@pytest.mark.parametrize("label", ["mask", "final state", "left", "seed"])
def test_no_label_drops_a_table_that_is_like_the_others(label, path):
    f, g, _ = sample(6)
    path.write_text(f"majority = {digits(f)}\n{label} = {digits(g)}")
    assert [f, g] in readings(path)


@pytest.mark.parametrize("line", ["e6?4", "e.64", "e6 4"])
def test_a_line_that_is_one_character_from_the_tables_is_damage(line, path):
    path.write_text(f"best 62ba\nbest {line}\nbest 95d1")
    with pytest.raises(ValueError, match="line 2"):
        bc.read_functions(path)


@pytest.mark.parametrize("around", [("Table 2\n", ""), ("", "\nTotal: 3"), ("3\n", "")])
def test_a_field_keeps_the_rows_with_remarks_and_no_title(around, path):
    lines = [f"{bits(f)} 1" for f in sample(4)]
    lines[1] += " best"
    path.write_text("\n".join(lines).join(around))
    assert bc.read_functions(path, column=1) == sample(4)


@pytest.mark.parametrize("line", ["{}, 2", "@) {}", "@ {}", "ANF of f@ is {}"])
def test_a_polynomial_may_be_one_variable(line, path):
    functions = [bc.BooleanFunction.from_anf(text, 3) for text in ("x0*x1 + x2", "x1", "x0 + x2")]
    path.write_text(each(lambda f: line.format(f.anf()))(functions))
    assert bc.read_functions(path) == functions


def test_tables_that_start_like_points_are_not_taken_for_them(path):
    functions = [bc.BooleanFunction.from_int(rule, 3) for rule in range(16)]
    path.write_text(each(lambda f: f"{bits(f)} {f.weight % 2}")(functions))
    assert functions in readings(path)
    assert bc.read_functions(path, column=1) == functions


@pytest.mark.parametrize(
    ("text", "given", "expected"),
    [
        ("6996", {}, "6996"),
        ("variables = 4\nhex = 1252", {"format": "hex"}, "1252"),
        ("[0 1 1 0] [1 0 0 0]", {}, "6 1"),
        ("a f1\n1 62ba\n0 95d1", {"column": 2}, "62ba 95d1"),
        ("1,0 1 1 0\n0,1 1 1 0\n1,0 0 1 0", {"n": 2}, "6 7 4"),
        (f"{'0110' * 8}\ntried {'10' * 8}", {"n": 5}, "66666666"),
        ("\n".join(f"{x:x} {x % 2}" for x in range(16)), {}, "aaaa"),
        ("1\nx0*x1\n2\nx0 + x1", {}, "8 6"),
        ("1 & x0 x1 & 1 \\\\\n2 & x0 + x1 & 0 \\\\", {}, "8 6"),
        ("1\n0 1 1\n1 1 0\n1 0 0\n0 0 0", {}, "6 3 1"),
        (f"run,seed,x\n0,61,{'0110' * 4}\n1,4008475000,{'1110' * 4}", {}, "6666 7777"),
    ],
    ids=lambda value: repr(value)[:24],
)
@pytest.mark.filterwarnings("ignore:.*was not read")
def test_small_files_that_are_easily_misjudged(text, given, expected, path):
    path.write_text(text)
    assert list(map(digits, bc.read_functions(path, **given))) == expected.split()


@pytest.mark.parametrize("n", [4, 5])
def test_as_many_halves_as_points_are_no_grid(n, path):
    path.write_text(halves(bits, "f@ = ('", "'\n  '", "')")(functions := sample(n, 2**n // 2)))
    assert bc.read_functions(path, n=n) == functions
