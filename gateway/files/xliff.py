"""XLIFF 1.2 and 2.0."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.sax.saxutils import escape, quoteattr

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from gateway.files.units import Reading, Unit, as_text, parse_key
from gateway.model.language import Language
from gateway.wire import textfile

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*\?>")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CORE = re.compile(r"(?:\{urn:oasis:names:tc:xliff:document:[\d.]+\})?")
_CHARACTER = "x-character-"
_START = '<?xml version="1.0" encoding="UTF-8"?>\n<xliff xmlns="urn:oasis:names:tc:xliff:document:{0}" version="{0}"'
_DEEPEST = 100
_CHUNK = 1 << 20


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
        source, target, draft = _texts_1(element) if element.tag == "trans-unit" else _texts_2(element)
        name = element.get("resname") or element.get("name")
        key = parse_key(name) or parse_key(element.get("id"))
        return Unit(key, source, target, self._locale, self._line, draft, context="" if key else name or "")


def _texts_1(unit: Element) -> tuple[str | None, str | None, bool]:
    source, target = unit.find("source"), unit.find("target")
    state = "" if target is None else target.get("state", "")
    draft = (state == "new" or state.startswith("needs-")) and unit.get("approved") != "yes"
    return None if source is None else _text(source, {}), None if target is None else _text(target, {}), draft


def _texts_2(unit: Element) -> tuple[str | None, str | None, bool]:
    codes = {data.get("id"): _text(data, {}) for data in unit.iterfind("originalData/data")}
    sources, targets, translated, draft = [], [], False, False
    for position, part in enumerate((part for part in unit if part.tag in ("segment", "ignorable")), 1):
        source, target = part.find("source"), part.find("target")
        sources.append("" if source is None else _text(source, codes))
        text = None if target is None else _text(target, codes)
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
        if child.tag == "cp" or child.get("ctype", "").startswith(_CHARACTER):
            with suppress(ValueError, OverflowError):
                parts.append(chr(int(child.get("hex") or child.get("ctype", "").removeprefix(_CHARACTER), 16)))
        start = codes.get(child.get("dataRef") or child.get("dataRefStart"), "")
        inner = _text(child, codes) or ("" if start else child.get("equiv-text") or child.get("equiv", ""))
        parts += [start, inner, codes.get(child.get("dataRefEnd"), ""), child.tail or ""]
    return "".join(parts)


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


def _escaped(value: Any, character: str) -> str:
    text = escape(as_text(value), {"\r": "&#13;"})
    return _NOT_XML.sub(lambda match: character.format(ord(match[0]), match.start()), text)


def _notes(unit: Unit) -> str:
    notes = [unit.context]
    if unit.stale and unit.previous is not None:
        notes.append(f"The original was: {as_text(unit.previous)}")
    return "".join(f"<note>{_escaped(note, ' ')}</note>" for note in notes)


def write_1(units: Iterable[Unit], source: Language, target: Language) -> Iterator[str]:
    character = '<x id="{1}" ctype="' + _CHARACTER + '{0:04X}"/>'
    yield _START.format("1.2") + ">\n"
    languages = f'source-language="{source.code}" target-language="{target.code}"'
    yield f'  <file original="locale-gateway" datatype="plaintext" {languages}>\n    <body>\n'
    for unit in units:
        key = quoteattr(str(unit.key))
        state = "needs-review-translation" if unit.stale or unit.draft else "translated"
        attribute = "" if unit.target is None else f' state="{state}"'
        yield (
            f'      <trans-unit id={key} resname={key} xml:space="preserve">\n'
            f"        <source>{_escaped(unit.source, character)}</source>\n"
            f"        <target{attribute}>{_escaped(unit.target, character)}</target>\n"
            f"        {_notes(unit)}\n      </trans-unit>\n"
        )
    yield "    </body>\n  </file>\n</xliff>\n"


def write_2(units: Iterable[Unit], source: Language, target: Language) -> Iterator[str]:
    character = '<cp hex="{0:04X}"/>'
    yield _START.format("2.0")
    yield f' srcLang="{source.code}" trgLang="{target.code}">\n  <file id="f1" xml:space="preserve">\n'
    number = 0
    for number, unit in enumerate(units, 1):
        state = "" if unit.target is None else f' state="{"initial" if unit.stale or unit.draft else "translated"}"'
        yield (
            f'    <unit id="u{number}" name={quoteattr(str(unit.key))}>\n      <notes>{_notes(unit)}</notes>\n'
            f"      <segment{state}>\n        <source>{_escaped(unit.source, character)}</source>\n"
            f"        <target>{_escaped(unit.target, character)}</target>\n      </segment>\n    </unit>\n"
        )
    # The schema wants at least one unit or group.
    yield ("" if number else '    <group id="g1"/>\n') + "  </file>\n</xliff>\n"
