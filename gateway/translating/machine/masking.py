"""A coded text as engines get it: XML in which `<g id="1">` is a pair of codes and `<x id="2"/>` all that is fixed."""

import html
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence

from gateway.model.codes import Role, Token, plain, tokenize, untokenize
from gateway.model.terms import Terms
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.fixed_parts import fixed_parts
from gateway.translating.machine.term_masking import GAP, TakenTerm, without_terms

_ELEMENT = re.compile(r"""<([gx])\s(?:[^<>]*\s)?id\s*=\s*["']?(\d{1,9})\b[^<>]*>|</[gx]\s*>""")
_CUT = "\0"
# A line that goes on in lower case was only wrapped.
_LINE_END = re.compile(r"\u2029|\n[ \t\r]*\n|\n(?![ \t]*[a-zß-öø-ÿа-я])")
_BLOCK_TAG = re.compile(r"<!--|</?(?:p|div|br|hr|[uod]l|li|h[1-6]|t[dhr]|d[dt]|blockquote|figcaption|pre)\b", re.I)
_KEEPS_ITS_ORDER = re.compile(r"[<\[]|%[\d.]*[sdf]$|\{\}$")
_ENTITY = re.compile(r"&(?:[A-Za-z][A-Za-z0-9]*|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});")
_LETTER = re.compile(r"[^\W\d_]")
_SENTENCE_GAP = re.compile(r"<[^<>]*>|(?P<gap>(?<=[.!?…؟।])\s+|(?<=[。！？]))")
_WORD_GAP = re.compile(r"<[^<>]*>|(?P<gap>\s+)")
_UNSEEN = re.compile(r"[\x00-\x08\x0e-\x1b\x7f\ud800-\udfff]")
_SPACES = re.compile(r"[ \t\n\r\x0b\x0c\x1c-\x1f\x85\u2028\u2029]+")


class Masked:
    """`pieces` are to be translated: the text's lines that have words, and of a long line a few sentences each.

    Each of the `terms` goes as an element too, and comes back as its translation.
    """

    def __init__(self, coded: str, keep: tuple[str, ...], most_bytes: int, terms: Terms | None = None) -> None:
        self._hidden: list[Token] = []
        """What each element stands for, by its id less one."""
        self._fixed = fixed_parts(keep)
        tokens, taken = without_terms(tokenize(coded), QaContext(keep, glossary=terms))
        self._taken = deque(taken)
        """The terms that have no element yet."""
        lines = self._lines(tokens, self._element)
        self._parts = [part for line in lines for part in _no_longer(line, most_bytes, (_SENTENCE_GAP, _WORD_GAP))]
        self._sent = [at for at, part in enumerate(self._parts) if _LETTER.search(visible(part))]
        self.pieces = [self._parts[at].strip() for at in self._sent]

    def unmasked(self, answers: Sequence[str]) -> str:
        """The coded text, given an answer for each piece. What is not one of its own elements stays as text."""
        parts = list(self._parts)
        for at, piece, answer in zip(self._sent, self.pieces, answers, strict=True):
            parts[at] = parts[at].replace(piece, _tidy(answer, piece), 1)
        return untokenize(self._tokens("".join(parts)))

    def lines_of(self, other: str, *, with_codes: bool) -> list[str]:
        """Those with words of another coded text, with this one's elements. What this one lacks is left out."""
        tokens = tokenize(other)
        if not with_codes:
            tokens = [Token(Role.TEXT, plain(other))]
        elements = {token: _spelled(token, number) for number, token in enumerate(self._hidden, 1)}
        lines = self._lines(tokens, lambda token: elements.get(token, ""))
        return [line.strip() for line in lines if _LETTER.search(visible(line))]

    def _lines(self, tokens: Iterable[Token], element: Callable[[Token], str]) -> list[str]:
        return "".join(self._markup(tokens, element)).split(_CUT)

    def _markup(self, tokens: Iterable[Token], element: Callable[[Token], str]) -> Iterator[str]:
        depth = 0
        for token in tokens:
            if token.role is Role.TEXT:
                yield from self._text(token.value, element, "" if depth else _CUT)
            else:
                depth += {Role.OPEN: 1, Role.CLOSE: -1}.get(token.role, 0)
                yield "</g>" if token.role is Role.CLOSE else element(token)

    def _text(self, text: str, element: Callable[[Token], str], cut: str) -> Iterator[str]:
        for words, match in _split(text, self._fixed):
            markup = _LINE_END.sub(lambda end: cut + end[0] + cut, html.escape(words, quote=False))
            yield self._filled(markup, lambda term: element(Token(Role.TEXT, term.rendered)))
            if match:
                around = cut if _BLOCK_TAG.match(match[0]) else ""
                yield around + element(Token(Role.TEXT, self._filled(match[0], lambda term: term.written))) + around

    def _filled(self, text: str, spell: Callable[[TakenTerm], str]) -> str:
        """With the next terms in its gaps."""
        return re.sub(GAP, lambda _: spell(self._taken.popleft()), text) if self._taken else text

    def _element(self, token: Token) -> str:
        self._hidden.append(token)
        return _spelled(token, len(self._hidden))

    def _tokens(self, markup: str) -> Iterator[Token]:
        unused = dict(enumerate(self._hidden, 1))
        opened: list[str] = []
        last_in_order = 0
        for words, match in _split(markup, _ELEMENT):
            yield Token(Role.TEXT, _unescaped(words))
            if match is None or match[0].startswith("</x"):
                continue
            if match[0].startswith("</"):
                yield Token(Role.CLOSE, opened.pop()) if opened else Token(Role.TEXT, match[0])
                continue
            token = unused.pop(number := int(match[2]), None)
            if token and token.role is Role.TEXT and _KEEPS_ITS_ORDER.match(token.value):
                token = token if number > last_in_order else None
                last_in_order = number
            if token is None or (token.role is Role.OPEN) != (match[1] == "g"):
                token = Token(Role.TEXT, match[0])
            opened += [token.value] if token.role is Role.OPEN else []
            yield token


def _spelled(token: Token, number: int) -> str:
    return f'<g id="{number}">' if token.role is Role.OPEN else f'<x id="{number}"/>'


def fingerprint(markup: str) -> list[str]:
    """What a translation has in common with its original: its elements and its numbers."""
    elements = [f"{match[1]}{match[2]}" for match in _ELEMENT.finditer(markup) if match[1]]
    return sorted(elements + re.findall("[0-9]+", visible(markup)))


def _split(text: str, pattern: re.Pattern[str]) -> Iterator[tuple[str, re.Match[str] | None]]:
    """Each match with the text before it, and then the rest."""
    start = 0
    for match in pattern.finditer(text):
        yield text[start : match.start()], match
        start = match.end()
    yield text[start:], None


def visible(markup: str) -> str:
    return _unescaped(_ELEMENT.sub(" ", markup))


def _unescaped(text: str) -> str:
    return _ENTITY.sub(lambda match: html.unescape(match[0]), text) if "&" in text else text


def _no_longer(markup: str, most_bytes: int, gaps: Sequence[re.Pattern[str]]) -> list[str]:
    """Cut at the first kind of gap, and where that is not enough at the next. A pair of codes is never cut."""
    if not gaps or len(markup.encode()) <= most_bytes:
        return [markup]
    parts = [""]
    size = 0
    for stretch in _between(markup, gaps[0]):
        if (size := size + len(stretch.encode())) > most_bytes:
            parts.append("")
            size = len(stretch.encode())
        parts[-1] += stretch
    return [short for part in parts for short in _no_longer(part, most_bytes, gaps[1:])]


def _between(markup: str, gap: re.Pattern[str]) -> Iterator[str]:
    start = depth = 0
    for match in gap.finditer(markup):
        depth += match[0].startswith("<g") - match[0].startswith("</g")
        if match["gap"] is not None and not depth:
            yield markup[start : match.end()]
            start = match.end()
    yield markup[start:]


def _tidy(answer: str, piece: str) -> str:
    """Engines leave spaces doubled, inside a pair's ends, and between an element and the full stop after it."""
    answer = _UNSEEN.sub("", answer)
    if "<" in answer:
        answer = re.sub(r"((?:<g [^<>]*>)+) ", r" \1", _SPACES.sub(" ", answer))
        answer = re.sub(r" ((?:</g>)+)", r"\1 ", answer)
        answer = answer if re.search("> [.,]", piece) else re.sub("> +(?=[.,])", ">", answer)
    return _SPACES.sub(" ", answer).strip(" ")
