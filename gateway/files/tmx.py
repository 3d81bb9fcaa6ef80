"""Reads translation memories in TMX, a unit at a time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from gateway.files.languages import is_same_language, language_named, usual_locales
from gateway.files.provenance import LONGEST_NAME, SOME_ENGINE, Authorship, provenance
from gateway.files.tmx_inline import Piece, pieces_of, tokens_of, with_markup
from gateway.files.units import Reading, Unit, parse_key
from gateway.files.xliff_inline import unindent
from gateway.files.xmlfile import LANG, UnitParser
from gateway.model.codes import Role, escape
from gateway.model.language import Language
from gateway.model.locales import to_tag
from gateway.wire.errors import excerpt

ENGINE = "x-engine"
"""The type of the property that marks a machine's text."""
_MACHINE_AUTHOR = "MT!"
"""The author by which Trados and others mark one."""
_NAMED_LANGUAGES = 10
_ANOTHER_REGION = 2
"""The distance of `de-AT` from `de`."""


class _Variant(NamedTuple):
    element: Element
    distance: int
    """How far its code is from that of the site's language."""


class _TmxReader(UnitParser):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.units: list[Unit] = []
        """Those that have not been taken yet."""
        self.foreign = Counter[str]()
        """How many texts are in each language that the site lacks."""
        self.without_original = 0
        self._language_of = cache(self._find_language)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = _local(tag)
        self.enter(name, attributes, is_unit=name == "tu")
        if self.depth == 1 and name != "tmx":
            raise self.reading.error(self.line, f"this is not TMX: it starts with <{excerpt(name)}>")

    def end(self, tag: str) -> None:
        element = self.leave(_local(tag))
        if element is not None and not self.is_in_unit:
            self._take(element)

    def _take(self, holder: Element) -> None:
        variants = self._variants(holder)
        original = variants.pop(self.reading.languages[0], None)
        if original is None:
            self.without_original += 1
            return
        source = _pieces(original.element)
        key = parse_key(holder.get("tuid"))
        for language, variant in variants.items():
            target = _pieces(variant.element)
            unit = Unit(None, with_markup(source), with_markup(target), language.code, self.unit_line)
            if not any(piece.role is Role.TEXT and piece.text.strip() for piece in target):
                unit.target = ""
            if key and key.resource in self.reading.fields:
                unit.record = key
            if any(map(_needs_tokens, (*source, *target))):
                unit.inline = tokens_of(source, target)
            unit.changed_at = _changed_at(variant.element, holder)
            unit.is_of_another_region = variant.distance >= _ANOTHER_REGION
            made = _made(variant.element, holder)
            unit.machine = made.engine is not None
            unit.provenance = provenance(unit.target, made)
            self.units.append(unit)

    def _variants(self, holder: Element) -> dict[Language, _Variant]:
        """For each of the site's languages, the variant whose code fits it best."""
        found: dict[Language, _Variant] = {}
        for variant in holder.iterfind("tuv"):
            name = (variant.get(LANG) or variant.get("lang") or "").strip()
            if not name or variant.find("seg") is None:
                raise self.reading.error(self.unit_line, "each <tuv> of this unit needs an xml:lang and a <seg>")
            language, distance = self._language_of(name)
            if language is None:
                self.foreign[name] += 1
            elif language not in found or distance < found[language].distance:
                found[language] = _Variant(variant, distance)
        return found

    def _find_language(self, name: str) -> tuple[Language | None, int]:
        """Also how far the name is from the language's own. Any region will do for the original."""
        languages = self.reading.languages
        language = language_named(name, languages)
        if language is None:
            return languages[0] if is_same_language(name, languages[0]) else None, 3
        if to_tag(name) in (to_tag(language.code), language.tag):
            return language, 0
        return language, 1 if to_tag(name) in map(to_tag, usual_locales(language)) else _ANOTHER_REGION


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _pieces(variant: Element) -> Sequence[Piece]:
    segment = next(variant.iterfind("seg"))
    unindent(segment, Element("seg"))
    return list(pieces_of(segment))


def _needs_tokens(piece: Piece) -> bool:
    """A code does, and so does text that would read as one."""
    return piece.role is not Role.TEXT or escape(piece.text) != piece.text


def _changed_at(variant: Element, holder: Element) -> str:
    dates = (element.get(name) for name in ("changedate", "creationdate") for element in (variant, holder))
    return next(filter(None, dates), "")


def _made(variant: Element, holder: Element) -> Authorship:
    """A machine's text is a person's once another author has changed it."""
    creator = variant.get("creationid") or holder.get("creationid") or ""
    author = variant.get("changeid") or holder.get("changeid") or creator
    engine = variant.findtext(f"prop[@type='{ENGINE}']") if author == creator else None
    if author == _MACHINE_AUTHOR:
        engine = SOME_ENGINE
    return Authorship(author[:LONGEST_NAME], engine[:LONGEST_NAME] if engine else None)


def read(data: bytes, reading: Reading) -> Iterator[Unit]:
    reading.is_memory = True
    memory = _TmxReader(reading)
    count = 0
    for _ in memory.parse(data):
        count += len(memory.units)
        yield from memory.units
        memory.units.clear()
    default = reading.languages[0].code
    foreign = ", ".join(f"{excerpt(name)} ({number})" for name, number in memory.foreign.most_common(_NAMED_LANGUAGES))
    if not count and (foreign or memory.without_original):
        others = ", ".join(language.code for language in reading.languages[1:])
        has = f"; it has texts in {foreign}" if foreign else ""
        raise reading.error(0, f"no unit has both {default} and one of {others}{has}")
    if foreign:
        reading.warn(0, f"its texts in languages that the site lacks are left out: {foreign}")
    if memory.without_original:
        reading.warn(0, f"its units without a text in {default} are left out ({memory.without_original})")
