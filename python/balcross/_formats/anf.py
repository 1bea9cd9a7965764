"""Polynomials, among titles, labels and remarks. Those of one file share their variables."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from balcross._boolean import BooleanFunction, anf
from balcross._formats.layout import Evidence, Layout, Proposal, Reading, check_size
from balcross._formats.text import Line, Text, Unreadable

_X = r"x[_{\[]{0,2}[0-9]++[]}]?"
_WALLS = r"""=:,;\t"'`#$|/"""
_OPERATION = re.compile(rf"(?<![0-9a-wyzA-Z]){_X}'?\s*+(?:[+*]|{_X})|[+*]\s*+{_X}")
# Words that operators tie together. Damage stays inside, to be refused later.
_PIECE = rf"(?:[^\s+*{_WALLS}]|(?<=[0-9])'(?= ?[x+*]))++"
_TIED = re.compile(rf"{_PIECE}(?: *+[+*][ +*]*+(?:{_PIECE})?)*+")
_ONE_TERM = re.compile(rf"(?<![\w.(\[{{])({_X}|[01])(?![\w.)]| *[=:])")
_FOREIGN = re.compile(r"(?<![\w+*])(?:[a-z][a-z0-9*]{0,40}+ ?\+ ?){2,}+[a-z1][a-z0-9*]*+")
_BEFORE_LIST = r"[(<](?=\S+,)|(?i:variable|input|from|lowest)[ a-w:=]{0,6}"
_DECLARED = re.compile(rf"(?:{_BEFORE_LIST}){_X}(?! ?[x+*])(?:(?:[ ,.…\\]|to|l?dots)++{_X})*")
_WORD = re.compile(r"[^\W\d_]{2,}")
_ASIDE = re.compile(r"(?i)#\s|//|\b(?:(?:note|remark|comment|nb)s?|(?:where|with(?:out)?|except)(?!.*:))\b")


class _Polynomial(NamedTuple):
    line: int
    text: str
    label: str  # the first words of its line, without what changes from one function to the next
    evidence: Evidence  # `SURE` if it fills its cell, `LIKELY` if words follow it, and less within a sentence


def propose(text: Text, given: Layout) -> list[Proposal]:
    found = text.once(_find) if given.layout != "columns" and re.search("[xX](?<!0[xX])", text.raw) else []
    # Beside polynomials that are stated, one in a sentence is a remark, unless such sentences are the rule.
    sentences = Counter(p.label for p in found if p.evidence < Evidence.LIKELY)
    stated = len(found) - sentences.total()
    kept = [p for p in found if p.evidence >= Evidence.LIKELY or sentences[p.label] > stated]
    doubts = tuple(p.line for p in found if p.evidence == Evidence.FAINT and sentences[p.label] <= stated)
    if not kept:  # Better an error than to take some flags beside a polynomial in other letters for it.
        foreign = [(number, m[0]) for number, line in text.lines[:999] if (m := _FOREIGN.search(line[:999]))]
        return [Proposal(_read, foreign, given, Evidence.FAINT)] if foreign else []
    # A list of products may be the terms of one polynomial.
    asks = len(kept) > 1 and not any("+" in p.text for p in kept) and not (given.format or given.layout)
    proposals, declared = [], _DECLARED.findall(text.raw, 0, 9999)[:1]
    for chosen in [kept] if given.layout or (usual := _usual(kept)) == kept else [kept, usual]:
        for names in [[], declared][: 1 + len(declared)]:  # A signature may name variables that no term has.
            first, last = _variables([*(p.text for p in chosen), *names])
            first = first if given.first is None else given.first
            n = max(0, last + 1 - first) if names and given.n is None else given.n
            parts, layout = [p[:2] for p in chosen], given._replace(format="anf", first=first, n=n)
            proposals.append(Proposal(_read, parts, layout, max(p.evidence for p in kept), asks, doubts))
    bound = proposals[0].reading.functions or given.binds("n", "first")
    return [p for p in proposals if bound and p.reading.functions] or proposals[:1]


def _usual(found: list[_Polynomial]) -> list[_Polynomial]:
    """Without those that could be remarks or other things, because their lines are unlike the rest."""
    weights, labels = Counter[tuple[str, Evidence]](), Counter(p.label for p in found)
    for p in found:
        weights[p[2:]] += len(p.text)
    [(main, _)] = weights.most_common(1)
    usual = [p for p in found if p[2:] == main]
    if _variables([p.text for p in usual]) != _variables([p.text for p in found]):
        return usual
    # If they shift no variable, words may follow some, and each may have a name of its own.
    styles = {(bool(label), bool(_WORD.search(label))) for label in labels}
    shared = [k for k, many in labels.items() if many > 1 and (k != main[0] or _WORD.search(k))]
    return found if len(styles) == 1 and not shared else [p for p in found if p.label == main[0]]


def _variables(texts: list[str]) -> tuple[int, int]:
    """Whether they count from 0 or from 1, and their highest variable."""
    numbers = {int(i) for text in texts for i in set(re.findall(r"x[_{\[]*([0-9]{1,4})", text))} or {1}
    return min(1, *numbers), max(numbers)


def _read(polynomials: list[Line], layout: Layout) -> Reading:
    parsed, n, first = [], 0, layout.first or 0
    for line, text in polynomials:
        try:
            parsed.append(anf.parse(text))
            n = max(n, anf.size(parsed[-1][1], layout.n, first))
        except ValueError as error:  # Its advice is for one polynomial, and may not suit the others.
            raise Unreadable(line, str(error).partition("; if it counts")[0]) from None
    check_size(len(parsed), n)
    functions = [BooleanFunction._of(n, anf.table(monomials, n, first)) for monomials, _ in parsed]
    return Reading(functions, f"as polynomials that count from x{first}")


def _lines(text: Text) -> Iterator[Line]:
    """In plain signs. An operator at the end or the start of a line ties it to the next."""
    start, parts = 0, ["#"]
    for number, line in text.lines:
        line = line.replace("&=", "=").replace(" & ", " | ") if "\\" in line else line
        line = anf.plain(line.replace("\\oplus", "+").replace("\\cdot", "*")).strip().rstrip("\\").strip()
        line = re.sub(rf"({_X})  ?(?={_X}(?! [=a-wyz]))", r"\1", line)
        if "x" in parts[-1] + parts[0][:999] and (parts[-1][-1] in "+*" or re.match(r"\+ *[x01]", line)):
            parts += filter(None, [line])
        elif line:
            yield start, " ".join(parts)
            start, parts = number, [line]
    yield start, " ".join(parts)


def _find(text: Text) -> list[_Polynomial]:
    """Whatever is meant as a polynomial, sound or not."""
    found, terms, lines = [], [], [(number, line) for number, line in _lines(text) if line != "#"]
    for number, line in lines:
        tied = [match for match in _TIED.finditer(line) if _OPERATION.search(match[0])] if "x" in line else []
        found += [_in_context(number, line, *match.span()) for match in tied]
        for term in _ONE_TERM.finditer(line) if not tied and len(line) < 200 else []:
            terms.append((_in_context(number, line, *term.span(1)), line.strip("\"',; ")))
    # One term is a polynomial if its line is like the others'. So is a variable that is alone, or stated.
    builds = {p[2:] for p in found}
    evidence = Evidence.LIKELY if any(p.evidence >= Evidence.LIKELY for p in found) else Evidence.PASSING
    # A constant that is alone may be a flag, unless it is one of a few in a list of polynomials, or a number.
    label = "" if len(found) + len(terms) == len(lines) > 2 * sum(t[1] in "01" for t in terms) else "flag"
    numbered = any(line == "2" for _, line in lines)
    for p, line in terms:
        if line in "01":
            found += [p._replace(label=label)] if builds and not numbered else []
        elif p[2:] in builds and (p.label or p.text[1:]) and not re.search(r"\([01, ]+\)", line):
            found.append(p)
        elif re.fullmatch(rf"(\S* ?= *)?{_X}", line) and p.text[1:]:
            found.append(p._replace(evidence=evidence))
    return sorted(found, key=lambda polynomial: polynomial.line)


def _in_context(number: int, line: str, start: int, end: int) -> _Polynomial:
    before, after = line[max(0, start - 200) : start], line[end : end + 99]
    text = line[start:end].strip().removesuffix(".").lstrip("[")  # A list's brackets are not those of x[0].
    text = text.removesuffix("]") if text.count("]") > text.count("[") else text
    label = re.sub(r"\([^)]*\)|\b(?:0x\w+|[0-9a-fA-F]{4,}\b)|[0-9\s\"'{}_]", "", before)
    lead, rest = len(_WORD.findall(re.split(f"[{_WALLS}]", before)[-1])), re.match(rf" *[^ {_WALLS}]", after)
    tail = re.match(r" +[a-z]+ +[a-z]", after) and "=" not in before
    evidence = Evidence.FAINT if lead > 1 else Evidence.LIKELY if rest else Evidence.SURE
    if _ASIDE.search(before) or (lead and rest) or tail or text.count(")") != text.count("("):
        evidence = Evidence.PASSING
    return _Polynomial(number, text, re.sub(r"\b[f-hF-H]\b", "f", label), evidence)
