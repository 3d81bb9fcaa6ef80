"""Feeds an XML file to a parser that refuses entities, a piece at a time."""

import re
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.sax.saxutils import quoteattr

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from gateway.files.units import Reading
from gateway.texts.tidying import MEANT_BY_WORD
from gateway.wire import textfile

LANG = "{http://www.w3.org/XML/1998/namespace}lang"
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*\?>")
_DEEPEST = 100
_CONTROL_OR_CDATA = re.compile(r"&#(?:x0{0,4}([bBcC]|1[eEfF])|0{0,4}(1[12]|3[01]));|[\x0b\x0c\x1e\x1f]|<!\[CDATA\[|]]>")
_UNFINISHED = re.compile(r"(?:&[#\w]{0,8}|<[!\[A-Z]{0,7}|]]?)\Z")
"""What may be the beginning of one of those."""
_LONGEST_UNFINISHED = 9


class UnitParser:
    """A parser's target that holds one unit's tree at a time. A subclass has `start` and `end` for its format."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.depth = 0
        self.unit_line = 0
        """The line on which the present unit has begun."""
        self._unit_depth = 0
        self._builder: TreeBuilder | None = None
        self._parser: Any = DefusedXMLParser(target=self)

    @property
    def line(self) -> int:
        return int(self._parser.parser.CurrentLineNumber)

    @property
    def is_in_unit(self) -> bool:
        return self._builder is not None

    def enter(self, name: str, attributes: dict[str, str], *, is_unit: bool) -> None:
        """Opens an element."""
        self.depth += 1
        if self.depth > _DEEPEST:
            raise self.reading.error(self.line, f"the XML is nested deeper than {_DEEPEST} levels")
        if self._builder is None and is_unit:
            self._builder = TreeBuilder()
            self._unit_depth = self.depth
            self.unit_line = self.line
        if self._builder is not None:
            self._builder.start(name, attributes)

    def data(self, text: str) -> None:
        if self._builder is not None:
            self._builder.data(text)

    def leave(self, name: str) -> Element | None:
        """Closes an element, and returns it if it is a unit or a part of one."""
        element = None if self._builder is None else self._builder.end(name)
        if self.depth == self._unit_depth:
            self._builder = None
        self.depth -= 1
        return element

    def close(self) -> None:
        pass

    def parse(self, data: bytes) -> Iterator[None]:
        """It yields after each piece, and in the end."""
        reading = self.reading
        declared = _DECLARED.match(data)
        charset = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf-16") else None
        try:
            pieces = textfile.pieces(data, reading.name, reading.encoding, reading.remedy, charset)
            for number, piece in enumerate(_with_controls_mended(pieces)):
                self._parser.feed(piece if number else _DECLARATION.sub(r"\1", piece))
                yield
            self._parser.close()
        except DefusedXmlException:
            raise reading.error(
                self.line, "XML that declares or loads entities is refused; remove the DOCTYPE"
            ) from None
        except ParseError as error:
            raise reading.error(error.position[0], f"this is not XML: {str(error).partition(':')[0]}") from None
        yield


def _with_controls_mended(pieces: Iterable[str]) -> Iterator[str]:
    """XML forbids Word's hyphens and line breaks, but translators' tools write them. They become what they mean."""
    is_in_cdata = False

    def mended(match: re.Match[str]) -> str:
        nonlocal is_in_cdata
        if match[0] in ("<![CDATA[", "]]>"):
            is_in_cdata = match[0] != "]]>"
            return match[0]
        if is_in_cdata:
            return MEANT_BY_WORD.get(match[0], match[0])
        character = match[0]
        if match[1]:
            character = chr(int(match[1], 16))
        elif match[2]:
            character = chr(int(match[2]))
        return f"&#{ord(MEANT_BY_WORD[character])};"

    rest = ""
    for piece in pieces:
        text = rest + piece
        unfinished = _UNFINISHED.search(text[-_LONGEST_UNFINISHED:])
        rest = unfinished[0] if unfinished else ""
        yield _CONTROL_OR_CDATA.sub(mended, text.removesuffix(rest))
    yield rest


def attribute(text: str) -> str:
    """An attribute's value, with its quotes."""
    return quoteattr(NOT_XML.sub(" ", text))
