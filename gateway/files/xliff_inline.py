"""The content of an XLIFF source or target: text, inline codes, and the marks that tools add."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element

from gateway.files.xliff_tools import has_phrase_marks, is_wrapped_code, phrase_tokens
from gateway.model.codes import Role, Token, is_name, merged, untokenize

CHARACTER = "x-character-"
_ROLES = {
    **dict.fromkeys(("bpt", "bx", "sc"), Role.OPEN),
    **dict.fromkeys(("ept", "ex", "ec"), Role.CLOSE),
    **dict.fromkeys(("x", "ph", "it"), Role.SINGLE),
}
_NAMING = ("id", "rid", "startRef", "dataRef", "dataRefStart", "dataRefEnd")
_ENDS = ("Start", "End")
_INNER_ID = re.compile(r"""\s(?:id|startRef)=["']([^"']*)""")
_INDENTED = re.compile(r"\n[ \t]+")
_BLANKS = " \t\n"


class Content:
    """Reads the elements of one unit.

    In a segment a code becomes one of the gateway's, and elsewhere the markup that the file gives for it. Any other
    stays a token that has the tool's id.
    """

    def __init__(self, unit: Element, *, is_segment: bool) -> None:
        self._is_segment = is_segment
        self._has_marks = has_phrase_marks(unit, is_segment)
        self._data = {data.get("id"): _native(data) for data in unit.iterfind("originalData/data")}

    def tokens(self, element: Element) -> list[Token]:
        return merged(self._tokens(element))

    def has_words(self, element: Element) -> bool:
        return any(role is Role.TEXT and value.strip() for role, value in self._tokens(element))

    def lacks_markup(self, tokens: Iterable[Token]) -> bool:
        return not all(map(self._is_known, tokens))

    def text(self, tokens: Iterable[Token]) -> str:
        """Without the codes whose markup is not known."""
        known = filter(self._is_known, tokens)
        return untokenize(known) if self._is_segment else "".join(token.value for token in known)

    def _is_known(self, token: Token) -> bool:
        return token.role is Role.TEXT or (self._is_segment and is_name(token.value))

    def _tokens(self, element: Element) -> Iterator[Token]:
        yield from self._text(element.text or "")
        opened: list[str] = []
        for child in element:
            if character := _character(child):
                yield Token(Role.TEXT, character)
            elif child.tag in _ROLES and is_wrapped_code(content := _native(child)):
                yield self._wrapped(child, content, opened)
            elif child.tag in _ROLES:
                markup = self._data.get(child.get("dataRef")) or _native(child)
                yield self._code(child, _ROLES[child.tag], markup or child.get("equiv-text") or child.get("equiv"))
            elif child.tag in ("g", "pc"):
                start, end = (self._data.get(child.get(f"dataRef{x}")) or child.get(f"equiv{x}") for x in _ENDS)
                yield self._code(child, Role.OPEN, start)
                yield from self._tokens(child)
                yield self._code(child, Role.CLOSE, end)
            elif not _is_struck_out(child):
                yield from self._tokens(child)
            yield from self._text(child.tail or "")

    def _text(self, text: str) -> Iterable[Token]:
        return phrase_tokens(text) if self._has_marks else [Token(Role.TEXT, text)]

    def _wrapped(self, element: Element, content: str, opened: list[str]) -> Token:
        """The inner code's id names it. Its end has none, and belongs to the last start in `opened`."""
        role = _ROLES[element.tag]
        inner = _INNER_ID.search(content)
        if inner:
            name = inner[1] if self._is_segment and is_name(inner[1]) else f"#inner {inner[1]}"
        elif role is Role.CLOSE and opened:
            name = opened[-1]
        else:
            name = f"#{element.get('id') or content}"
        if role is Role.OPEN:
            opened.append(name)
        elif role is Role.CLOSE and opened:
            opened.pop()
        return Token(role, name)

    def _code(self, element: Element, role: Role, markup: str | None) -> Token:
        if self._is_segment:
            names = (element.get(attribute, "").partition("-")[0] for attribute in _NAMING)
            if name := next(filter(is_name, names), None):
                return Token(role, name)
        elif markup:
            return Token(Role.TEXT, markup)
        return Token(role, f"#{element.get('id') or element.get('startRef')}")


def unindent(target: Element, source: Element | None) -> None:
    """Takes out the line breaks of an XML formatter, which puts a text on indented lines between its tags."""
    end = (target[-1].tail if len(target) else target.text) or ""
    if not (_INDENTED.match(target.text or "") and end.rstrip(" \t").endswith("\n")):
        return
    target.text = (target.text or "").lstrip(_BLANKS)
    if len(target):
        target[-1].tail = end.rstrip(_BLANKS)
    else:
        target.text = target.text.rstrip(_BLANKS)
    if source is not None and "\n" not in "".join(source.itertext()).strip():
        for element in target.iter():
            element.text, element.tail = (_INDENTED.sub(" ", text or "") for text in (element.text, element.tail))


def _native(element: Element) -> str:
    return (element.text or "") + "".join(_character(x) + _native(x) + (x.tail or "") for x in element)


def _character(element: Element) -> str:
    """One that XML cannot hold, if the element stands for such."""
    if element.tag == "cp" or element.get("ctype", "").startswith(CHARACTER):
        with suppress(ValueError, OverflowError):
            return chr(int(element.get("hex") or element.get("ctype", "").removeprefix(CHARACTER), 16))
    return ""


def _is_struck_out(mark: Element) -> bool:
    """Whether it is a tracked deletion, as Trados and memoQ mark them."""
    is_memoq = any(name.endswith("tctype") and value == "del" for name, value in mark.items())
    return is_memoq or mark.get("mtype", "").endswith("-deleted")
