"""Weighs the layouts that the formats propose: one is used, and several are a question for the user."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, combinations, islice

from balcross._formats import anf, decimal, digits, fields, pla, words
from balcross._formats.layout import Evidence, Layout, Proposal, Reading
from balcross._formats.text import Text, Unreadable

FORMATS = {"bits": digits, "signs": digits, "hex": digits, "anf": anf, "decimal": decimal, "pla": pla}
"""A format is a module whose `propose(text, given)` yields layouts, each with a strict reader."""


def settle(text: Text, given: Layout) -> Reading:
    """The one layout that fits, within the `given` arguments. Otherwise the error shows each reading."""
    if only := _only(text, given):
        return only.reading
    rivals, damage = _weigh(text, given)
    choice = "; or ".join(islice(_offers(text, given, rivals), 6))
    if damage:
        raise Unreadable(damage.line, damage.problem + (choice and f". It could also be {choice}"))
    if choice:
        raise Unreadable(None, f"it could be {choice}; pass the arguments of the reading that you mean")
    bound = _spelt(pair for pair in given._asdict().items() if pair[1] is not None and pair[0] != "order")
    raise Unreadable(None, "found no truth table or polynomial" + (bound and f" with {bound}"))


def _proposals(text: Text, given: Layout) -> list[Proposal]:
    found: list[Proposal] = []
    try:
        part = text if given.column is None else text.once(fields.field, given.column, given.layout == "rows")
        for format in [FORMATS[given.format]] if given.format else reversed(dict.fromkeys(FORMATS.values())):
            if all(p.evidence < Evidence.DECLARED for p in found):  # A header settles the format.
                found[:0] = format.propose(part, given)
    except Unreadable as error:
        return [Proposal(lambda misfit, _: Reading([], "", misfit), error, given, Evidence.DECLARED)]
    return sorted(found, key=lambda p: -p.evidence)


def _weigh(text: Text, given: Layout) -> tuple[list[Proposal], Unreadable | None]:
    """The different readings with the best evidence, or nearly, and what rules out one with the best."""
    proposals, rivals = [p for p in text.once(_proposals, given) if p.evidence], list[Proposal]()
    for p in sorted((p for p in proposals if p.evidence >= proposals[0].evidence - 1), key=lambda p: p.asks):
        if p.reading.functions and all(p.reading.functions != rival.reading.functions for rival in rivals):
            rivals.append(p)
    best = (p.reading.misfit for p in proposals if p.evidence == proposals[0].evidence)
    return rivals, next(filter(None, best), None)


def _only(text: Text, given: Layout) -> Proposal | None:
    rivals, damage = _weigh(text, given)
    return rivals[0] if len(rivals) == 1 and not damage and not rivals[0].asks else None


def _offers(text: Text, given: Layout, rivals: list[Proposal]) -> Iterator[str]:
    """The rivals, then readings with less evidence, then parts of the file that make sense alone."""
    others, offered = text.once(_proposals, given), list[object]([[]])
    weak = others and not rivals and others[0].evidence < Evidence.SURE
    unsure = weak or any(p.asks or not _ways(text, given, p) for p in rivals)
    for p in chain(rivals, others, _parts(text, given, rivals) if unsure else []):
        if p.reading.functions not in offered and (ways := _ways(text, given, p)):
            offered.append(p.reading.functions)
            yield f"{p.reading} {ways}"
    left = (p.reading for p in rivals if p.reading.functions not in offered)
    yield from (f"{reading} (if you put # before the other lines)" for reading in left)


def _parts(text: Text, given: Layout, rivals: list[Proposal]) -> Iterator[Proposal]:
    """What one size, label or field gives. Each takes a pass over the file, so a long file gets fewer."""
    sizes = sorted({f.n for p in rivals for f in p.reading.functions}) if given.n is None else []
    labels = dict.fromkeys(re.findall(rf"\b([A-Za-z][A-Za-z_]*?){fields.AFTER_LABEL}", text.raw[:9999]))
    many = min(12, max(len(words.split(line[:999])) for _, line in text.lines[:99]))
    columns = [*list(labels)[:12], *range(1, many + 1)] if given.column is None else []
    layouts = [given._replace(n=n) for n in sizes] + [given._replace(column=c) for c in columns]
    for layout in layouts[: 4 + 2**22 // (len(text.raw) + 1)]:
        found = [p for p in _weigh(text, layout)[0] if p.evidence >= Evidence.FAINT]
        yield from (p for p in found if p.reading.functions[0].n > 2 and "column" not in p.reading.how)


def _ways(text: Text, given: Layout, proposal: Proposal) -> str:
    """The fewest arguments that choose a reading. Each choice is tried, so the advice is sure to work."""
    wanted = proposal.reading.functions
    layout = proposal.layout._replace(n=wanted[0].n, layout=proposal.layout.layout or "rows")
    own = [(name, value) for name, value in layout._asdict().items() if value != getattr(given, name) is None]
    for size in range(1, len(own) + 1):
        tried = {_spelt(way): _only(text, given._replace(**dict(way))) for way in combinations(own, size)}
        if ways := [way for way, p in tried.items() if p and p.reading.functions == wanted]:
            return " or ".join(f"({way})" for way in ways)
    return ""


def _spelt(arguments: Iterable[tuple[str, object]]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in arguments)
