"""Writes TMX 1.4. A memory holds only what is published and current, since its users trust each pair."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any
from xml.sax.saxutils import escape

from gateway.files.provenance import Authorship, carried_by
from gateway.files.table_writing import UnitsByCode
from gateway.files.tmx import ENGINE
from gateway.files.units import Key, Unit, as_text
from gateway.files.xliff_inline import CHARACTER
from gateway.files.xmlfile import NOT_XML, attribute
from gateway.model.codes import Code, Role, Token, kind_of, tokenize
from gateway.model.fitting import fit
from gateway.model.language import Language

_START = """<?xml version="1.0" encoding="UTF-8"?>
<tmx version="1.4">
  <header creationtool="locale-gateway" creationtoolversion="1" segtype="paragraph" o-tmf="locale-gateway" \
adminlang="en" srclang="{}" datatype="unknown"/>
  <body>
"""
_TYPES = {"a": "link", "b": "bold", "i": "italic", "u": "ulined", "img": "image", "br": "lb"}


def remembered(unit: Unit, code: str) -> Authorship | None:
    """Returns the unit's text that a memory holds, if it has one."""
    if unit.is_empty or unit.is_guessed:
        return None
    return next((text.made for text in carried_by(unit, code) if text.serves_elsewhere), None)


def write(translations: UnitsByCode, source: Language) -> bytes:
    by_key: dict[Key | None, list[tuple[str, Unit, Authorship]]] = {}
    for code, units in translations.items():
        for unit in units:
            if made := remembered(unit, code):
                by_key.setdefault(unit.key, []).append((code, unit, made))
    parts = [_START.format(_tag(source.code))]
    for own in by_key.values():
        parts += _lines(own, source)
    return "".join([*parts, "  </body>\n</tmx>\n"]).encode(errors="replace")


def _lines(translations: Sequence[tuple[str, Unit, Authorship]], source: Language) -> Iterator[str]:
    _, first, _ = translations[0]
    yield f"    <tu tuid={attribute(str(first.key))}>\n"
    yield f'      <tuv xml:lang="{_tag(source.code)}"><seg>{_segment(first, first.source)}</seg></tuv>\n'
    for code, unit, made in translations:
        author = f" creationid={attribute(made.author)}" if made.author else ""
        engine = f'<prop type="{ENGINE}">{escape(NOT_XML.sub(" ", made.engine))}</prop>' if made.engine else ""
        notes = "".join(f"<note>{escape(NOT_XML.sub(' ', note))}</note>" for note in unit.notes_on_terms())
        segment = _segment(unit, unit.target if made.value is None else made.value)
        yield f'      <tuv xml:lang="{_tag(code)}"{author}>{notes}{engine}<seg>{segment}</seg></tuv>\n'
    yield "    </tu>\n"


def _tag(code: str) -> str:
    return code.replace("_", "-")


def _segment(unit: Unit, value: Any) -> str:
    if unit.codes is None:
        return _escaped(as_text(value))
    tokens = tokenize(value) if value is unit.source else fit(unit.source, as_text(value))
    return "".join(_elements(tokens, unit.codes))


def _elements(tokens: Iterable[Token], codes: Sequence[Code]) -> Iterator[str]:
    numbered = {code.name: (number, code) for number, code in enumerate(codes, 1)}
    for role, value in tokens:
        if role is Role.TEXT:
            yield _escaped(value)
            continue
        number, code = numbered[value]
        kind = _TYPES.get(kind_of(value), f"x-{kind_of(value)}")
        markup = escape(NOT_XML.sub(" ", (code.closing if role is Role.CLOSE else code.opening) or ""))
        if role is Role.OPEN:
            yield f'<bpt i="{number}" x="{number}" type="{kind}">{markup}</bpt>'
        elif role is Role.CLOSE:
            yield f'<ept i="{number}">{markup}</ept>'
        else:
            yield f'<ph x="{number}" type="{kind}">{markup}</ph>'


def _escaped(text: str) -> str:
    text = escape(text, {"\r": "&#13;"})
    return NOT_XML.sub(lambda match: f'<ph type="{CHARACTER}{ord(match[0]):04X}"/>', text)
