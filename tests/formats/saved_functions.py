"""Our own samples of functions, and the ways in which people save them."""

import io
import json
import textwrap

import numpy as np

import balcross as bc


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
    "wrapped at 80": each(lambda f: textwrap.fill(bits(f, " "), 80)),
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
    "coloured log": each(lambda f: f"\x1b[32mINFO\x1b[0m best=\x1b[1m{f.hex()}\x1b[0m"),
    "long integers": each(lambda f: f"{f.hex()}ULL,"),
    "bold": each(lambda f: f"* **{f.hex()}**"),
    "numpy's scalars": each(lambda f: str(list(f.truth_table()))),
    "list of characters": each(lambda f: str(list(bits(f)))),
    "matlab": lambda fs: "F = [" + each(lambda f: bits(f, " "), "; ")(fs) + "];",
    "decimal commas": each(lambda f: bits(f, ",0;") + ",0"),
    "decimal commas in columns": columns(lambda x, values: "\t".join(f"{value},00" for value in values)),
    "accounting": columns(lambda x, values: commas(x, *("(1)" if value else 1 for value in values))),
    "trailing minus": each(lambda f: ";".join(signs(f)).replace("-1", "1-")),
    "names that are hex": each(lambda f: "f1@:\n" + bits(f, "\n")),
    "polynomials": each(lambda f: f.anf()),
    "labelled polynomials": each(lambda f: f"f@(x0, ..., x{f.n - 1}) = {f.anf().replace('*', '')}"),
    "wrapped polynomials": each(
        lambda f: "@. " + f.anf().replace(" + x1", " +\n x1").replace(" + x2", "\n + x2")
    ),
    "polynomials in a sheet": each(lambda f: f'f@,"{f.anf()}",12'),
}
