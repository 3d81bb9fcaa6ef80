"""Reads XLIFF 1.2 and 2.0."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from gateway.files.units import Reading, Unit, parse_key
from gateway.model.codes import Role, Token, is_name, untokenize
from gateway.model.parsed import field_key
from gateway.wire import textfile

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*\?>")
_CORE = re.compile(r"(?:\{urn:oasis:names:tc:xliff:document:[\d.]+\})?")
CHARACTER = "x-character-"
_DEEPEST = 100
_CHUNK = 1 << 20
_ROLES = {**dict.fromkeys(("bpt", "bx", "sc"), Role.OPEN), **dict.fromkeys(("ept", "ex", "ec"), Role.CLOSE)}
_ROLES |= dict.fromkeys(("x", "ph"), Role.SINGLE)

_Content = Callable[[Element], str]


class _Collector:
    """A parser target that holds one unit's tree at a time."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.units: list[Unit] = []
        self.parser: Any = DefusedXMLParser(target=self)
        self._builder: TreeBuilder | None = None
        self._locale: str | None = None
        self._depth = self._unit_depth = self._line = 0
        self._names: dict[str, str] = {}

    @property
    def line(self) -> int:
        return int(self.parser.parser.CurrentLineNumber)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = self._names.get(tag) or self._names.setdefault(tag, _CORE.sub("", tag, count=1))
        self._depth += 1
        if self._depth > _DEEPEST:
            raise self.reading.error(self.line, f"the XML is nested deeper than {_DEEPEST} levels")
        if self._depth == 1 and name != "xliff":
            raise self.reading.error(self.line, f"this is not XLIFF: it starts with <{name}>")
        if self._builder is None and name in ("trans-unit", "unit"):
            self._builder, self._unit_depth, self._line = TreeBuilder(), self._depth, self.line
        if self._builder is not None:
            self._builder.start(name, attributes)
        elif name in ("xliff", "file"):
            self._locale = attributes.get("trgLang") or attributes.get("target-language") or self._locale

    def data(self, text: str) -> None:
        if self._builder is not None:
            self._builder.data(text)

    def end(self, tag: str) -> None:
        if self._builder is not None:
            element = self._builder.end(self._names[tag])
            if self._depth == self._unit_depth:
                self._builder = None
                self.units.append(self._unit(element))
        self._depth -= 1

    def close(self) -> None:
        pass

    def _unit(self, element: Element) -> Unit:
        name = element.get("resname") or element.get("name")
        key = parse_key(name) or parse_key(element.get("id"))
        if key and field_key(key.field) != key.field:
            content: _Content = _coded_text
        else:
            content = partial(
                _text, codes={data.get("id"): _text(data, {}) for data in element.iterfind("originalData/data")}
            )
        source, target, draft = (_texts_1 if element.tag == "trans-unit" else _texts_2)(element, content)
        return Unit(key, source, target, self._locale, self._line, draft, context="" if key else name or "")


def _texts_1(unit: Element, content: _Content) -> tuple[str | None, str | None, bool]:
    source, target = unit.find("source"), unit.find("target")
    state = "" if target is None else target.get("state", "")
    draft = (state == "new" or state.startswith("needs-")) and unit.get("approved") != "yes"
    return None if source is None else content(source), None if target is None else content(target), draft


def _texts_2(unit: Element, content: _Content) -> tuple[str | None, str | None, bool]:
    sources, targets, translated, draft = [], [], False, False
    for position, part in enumerate((part for part in unit if part.tag in ("segment", "ignorable")), 1):
        source, target = part.find("source"), part.find("target")
        sources.append("" if source is None else content(source))
        text = None if target is None else content(target)
        order = "" if target is None else target.get("order", "")
        targets.append((int(order) if order.isdecimal() else position, sources[-1] if text is None else text))
        if part.tag == "segment":
            translated = translated or bool(text)
            draft = draft or not text or part.get("state") == "initial"
    return "".join(sources), "".join(text for _, text in sorted(targets)) if translated else None, draft


def _text(element: Element, codes: dict[str | None, str]) -> str:
    """The content, with inline codes as what they stand for."""
    parts = [element.text or ""]
    for child in element:
        parts.append(_character(child))
        start = codes.get(child.get("dataRef") or child.get("dataRefStart"), "")
        inner = _text(child, codes) or ("" if start else child.get("equiv-text") or child.get("equiv", ""))
        parts += [start, inner, codes.get(child.get("dataRefEnd"), ""), child.tail or ""]
    return "".join(parts)


def _character(element: Element) -> str:
    """One that XML cannot hold, if the element stands for such."""
    if element.tag == "cp" or element.get("ctype", "").startswith(CHARACTER):
        with suppress(ValueError, OverflowError):
            return chr(int(element.get("hex") or element.get("ctype", "").removeprefix(CHARACTER), 16))
    return ""


def _coded_text(element: Element) -> str:
    return untokenize(_tokens(element))


def _tokens(element: Element) -> Iterator[Token]:
    """Tools may turn a pair into two elements, and add marks of their own, which are passed over."""
    yield Token(Role.TEXT, element.text or "")
    for child in element:
        names = (child.get(name, "") for name in ("id", "rid", "startRef", "dataRef", "dataRefStart", "dataRefEnd"))
        name = next(filter(is_name, (text.partition("-")[0] for text in names)), None)
        if character := _character(child):
            yield Token(Role.TEXT, character)
        elif child.tag in _ROLES:
            yield from [Token(_ROLES[child.tag], name)] if name else []
        elif name and child.tag in ("g", "pc"):
            yield from (Token(Role.OPEN, name), *_tokens(child), Token(Role.CLOSE, name))
        else:
            yield from _tokens(child)
        yield Token(Role.TEXT, child.tail or "")


def read(data: bytes, reading: Reading) -> list[Unit]:
    declared = _DECLARED.match(data)
    charset = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf-16") else None
    text = _DECLARATION.sub(r"\1", textfile.decode(data, reading.name, reading.encoding, reading.remedy, charset))
    collector = _Collector(reading)
    try:
        for start in range(0, len(text), _CHUNK):
            collector.parser.feed(text[start : start + _CHUNK])
        collector.parser.close()
    except DefusedXmlException:
        raise reading.error(
            collector.line, "XML that declares or loads entities is refused; remove the DOCTYPE"
        ) from None
    except ParseError as error:
        raise reading.error(error.position[0], f"this is not XML: {str(error).partition(':')[0]}") from None
    return collector.units
