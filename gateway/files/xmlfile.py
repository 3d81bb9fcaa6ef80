"""Feeds an XML file to a parser that refuses entities, a piece at a time."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.sax.saxutils import quoteattr

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from gateway.files.units import Reading
from gateway.wire import textfile

LANG = "{http://www.w3.org/XML/1998/namespace}lang"
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*\?>")
_DEEPEST = 100


class XmlTarget:
    """A parser's target. A subclass has `start`, `data` and `end`, and calls `enter` for each element."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.depth = 0
        self._parser: Any = DefusedXMLParser(target=self)

    @property
    def line(self) -> int:
        return int(self._parser.parser.CurrentLineNumber)

    def enter(self) -> None:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise self.reading.error(self.line, f"the XML is nested deeper than {_DEEPEST} levels")

    def close(self) -> None:
        pass

    def parse(self, data: bytes) -> Iterator[None]:
        """It yields after each piece, and in the end."""
        reading = self.reading
        declared = _DECLARED.match(data)
        charset = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf-16") else None
        try:
            for number, piece in enumerate(
                textfile.pieces(data, reading.name, reading.encoding, reading.remedy, charset)
            ):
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


def attribute(text: str) -> str:
    """An attribute's value, with its quotes."""
    return quoteattr(NOT_XML.sub(" ", text))
