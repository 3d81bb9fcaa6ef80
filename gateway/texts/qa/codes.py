"""Whether a segment's translation has the codes and the placeholders of its original."""

import re
from collections.abc import Iterator, Sequence

from gateway.model.codes import ESSENTIAL, Role, Token, has_text, kind_of, plain, spelled, tokenize
from gateway.model.fitting import unfit_codes
from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.placeholders import lost_placeholders

_CODED_BREAK = re.compile(r"<br[0-9]+/>")


def segment_errors(original: str, translation: str) -> list[Finding]:
    """For coded texts. A segment with one of these is never published or served."""
    pair = Pair(plain(original), plain(translation))
    lost = [finding._replace(kind=Kind.BROKEN_SEGMENT) for finding in lost_placeholders(pair)]
    if has_text(pair.original) and not has_text(pair.translation):
        return lost
    before = tokenize(original)
    after = tokenize(translation)
    clauses = dict.fromkeys([*unfit_codes(before, after).values(), *_lost_codes(before, after)])
    return [*(Finding(Kind.BROKEN_SEGMENT, clause) for clause in clauses), *lost]


def uncoded_line_break(original: str, translation: str) -> Iterator[Finding]:
    """For coded texts. An original with such a break is preformatted. One beside a break's code does no harm."""
    lines = _CODED_BREAK.split(translation)
    if "\n" not in original and any("\n" in line.strip() for line in lines):
        yield Finding(Kind.LINE_BREAK, "it breaks a line without a mark of the original, so readers get it as one line")


def _lost_codes(original: Sequence[Token], tokens: Sequence[Token]) -> Iterator[str]:
    kept = set(tokens)
    emptied = _filled(original) - _filled(tokens)
    for token in original:
        if token.role in (Role.OPEN, Role.SINGLE) and (what := ESSENTIAL.get(kind_of(token.value))):
            if token not in kept:
                yield f"it loses the {what} {spelled(token)}"
            elif token.value in emptied:
                yield f"the {what} {spelled(token)} is empty"


def _filled(tokens: Sequence[Token]) -> set[str]:
    """The paired codes that have something to see inside."""
    filled: set[str] = set()
    waiting: set[str] = set()
    for role, value in tokens:
        if role is Role.OPEN:
            waiting.add(value)
        elif role is Role.CLOSE:
            waiting.discard(value)
        elif has_text(value) if role is Role.TEXT else kind_of(value) in ESSENTIAL:
            filled |= waiting
            waiting.clear()
    return filled
