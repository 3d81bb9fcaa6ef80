"""Reads XLIFF 1.2 and 2.0."""

import re
from itertools import pairwise
from xml.etree.ElementTree import Element

from gateway.files.languages import take_own_language
from gateway.files.units import Reading, Unit, parse_key
from gateway.files.xliff_inline import Content, unindent
from gateway.files.xliff_tools import phrase_confirmation
from gateway.files.xmlfile import LANG, UnitParser
from gateway.model.codes import Token

OWN = "urn:locale-gateway"
"""The namespace of the gateway's own attribute in XLIFF 2.0."""
_CORE = re.compile(r"(?:\{urn:oasis:names:tc:xliff:document:[\d.]+\})?")
_SENTENCES = "//mrk[@mtype='seg']"
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_UNFINISHED = re.compile(r"^new$|^needs-|reject|draft|fuzzy|notstarted|partially|pretranslated|machinetranslated", re.I)

_Texts = tuple[list[Token] | None, list[Token] | None, bool]
"""Source, target, and whether the target is a draft."""


class _Collector(UnitParser):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.units: list[Unit] = []
        self._locale: str | None = None
        self._names: dict[str, str] = {}
        self._spaces = ["default"]
        """The value of xml:space in each open element."""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = self._names.get(tag) or self._names.setdefault(tag, _CORE.sub("", tag, count=1))
        self.enter(name, attributes, is_unit=name in ("trans-unit", "unit"))
        self._spaces.append(attributes.get(_SPACE, self._spaces[-1]))
        if self.depth == 1 and name != "xliff":
            raise self.reading.error(self.line, f"this is not XLIFF: it starts with <{name}>")
        if name in ("xliff", "file") and not self.is_in_unit:
            self._locale = attributes.get("trgLang") or attributes.get("target-language") or self._locale

    def end(self, tag: str) -> None:
        space = self._spaces.pop()
        element = self.leave(self._names[tag])
        if element is None:
            return
        if element.tag in ("source", "target") and space == "preserve":
            element.set(_SPACE, "preserve")
        if not self.is_in_unit:
            self.units.append(self._unit(element))

    def _unit(self, element: Element) -> Unit:
        name = element.get("resname") or element.get("name")
        key = parse_key(name) or parse_key(element.get("id"))
        content = Content(element, is_segment=key is not None and key.is_segment)
        targets = []
        for holder in (element, *element.iterfind("segment")):
            if (found := holder.find("target")) is not None:
                targets.append(found)
                if found.get(_SPACE) != "preserve":
                    unindent(found, holder.find("source"))
        read_texts = _texts_1 if element.tag == "trans-unit" else _texts_2
        source, target, draft = read_texts(element, content)
        unit = Unit(key, line=self.unit_line, locale=self._locale, draft=draft, context="" if key else name or "")
        unit.provenance = element.get("extradata") or element.get(f"{{{OWN}}}provenance", "")
        unit.is_approved = not draft and _has_state(element)
        unit.source, unit.target = (None if tokens is None else content.text(tokens) for tokens in (source, target))
        if source is not None and target is not None and content.lacks_markup([*source, *target]):
            unit.inline = source, target
        take_own_language(unit, next(filter(None, (found.get(LANG) for found in targets)), None), self.reading)
        return unit


def _texts_1(unit: Element, content: Content) -> _Texts:
    """Of an XLIFF 1.2 `trans-unit`."""
    source = unit.find("source")
    target = unit.find("target")
    original = None if source is None else content.tokens(source)
    if target is None:
        return original, None, False
    lacks_sentence = _filled_from_source(unit, target, content)
    _part_sentences(unit, target)
    return original, content.tokens(target), lacks_sentence or _is_unfinished(unit, target)


def _part_sentences(unit: Element, target: Element) -> None:
    """Puts back the original's space between two sentences, in a script that has spaces."""
    gaps = {mark.get("mid"): mark.tail for mark in unit.iterfind(f"seg-source{_SENTENCES}")}
    if not gaps:
        return
    for mark, following in pairwise(target.iterfind(f".{_SENTENCES}")):
        end = "".join(mark.itertext())[-1:]
        start = "".join(following.itertext())[:1]
        gap = gaps.get(mark.get("mid")) or ""
        if not mark.tail and gap.isspace() and end in tuple(".!?:;") and start.strip():
            mark.tail = gap


def _filled_from_source(unit: Element, target: Element, content: Content) -> bool:
    """Whether a tool has cut the text into sentences, and some lack a translation. An empty one gets its source."""
    sources = {mark.get("mid"): mark for mark in unit.iterfind(f"seg-source{_SENTENCES}")}
    targets = {mark.get("mid"): mark for mark in target.iterfind(f".{_SENTENCES}")}
    done = {mid for mid, mark in targets.items() if content.has_words(mark)}
    lacking = {mid for mid, mark in sources.items() if content.has_words(mark)} if sources else set(targets)
    lacking -= done
    if done:
        for mid in lacking & targets.keys() & sources.keys():
            targets[mid].text, targets[mid][:] = sources[mid].text, list(sources[mid])
    return bool(targets and lacking)


def _is_unfinished(unit: Element, target: Element) -> bool:
    # Trados, memoQ and Phrase keep states of their own, and leave the standard one as they found it.
    if (is_confirmed := phrase_confirmation(unit)) is not None:
        return not is_confirmed
    if confirmations := [seg.get("conf", "") for seg in unit.iterfind("{*}seg-defs/{*}seg")]:
        return not all(level.startswith(("Translated", "Approved")) for level in confirmations)
    if status := next((value for name, value in unit.items() if name.endswith("}status")), None):
        return _UNFINISHED.search(status) is not None
    state = target.get("state", "")
    is_approved = unit.get("approved") == "yes"
    is_rejected = "reject" in f"{state} {target.get('state-qualifier')}".lower()
    return is_rejected or (not is_approved and _UNFINISHED.search(state) is not None)


def _has_state(unit: Element) -> bool:
    """Whether the file says anything of the unit's progress, in the standard's way or a tool's."""
    is_marked = unit.get("approved") == "yes" or any(name.endswith(("}status", "}confirmed")) for name in unit.attrib)
    paths = ("target[@state]", "segment[@state]", "{*}seg-defs/{*}seg[@conf]")
    return is_marked or any(unit.find(path) is not None for path in paths)


def _texts_2(unit: Element, content: Content) -> _Texts:
    """Of an XLIFF 2.0 `unit`, whose segments are joined. One without a translation keeps its source."""
    sources: list[Token] = []
    targets = []
    translated = False
    draft = False
    for position, part in enumerate((part for part in unit if part.tag in ("segment", "ignorable")), 1):
        source = part.find("source")
        target = part.find("target")
        original, own = ([] if element is None else content.tokens(element) for element in (source, target))
        has_words = source is not None and content.has_words(source)
        is_done = target is not None and (content.has_words(target) if has_words else bool(own))
        order = "" if target is None else target.get("order", "")
        is_kept = is_done or (target is not None and part.tag == "ignorable")
        targets.append((int(order) if order.isdecimal() else position, own if is_kept else original))
        sources += original
        if part.tag == "segment":
            translated = translated or is_done
            is_rejected = "reject" in part.get("subState", "").lower()
            draft = draft or (has_words and not is_done) or is_rejected or part.get("state") == "initial"
    in_order = [token for _, tokens in sorted(targets, key=lambda pair: pair[0]) for token in tokens]
    return sources if unit.find("*/source") is not None else None, in_order if translated else None, draft


def read(data: bytes, reading: Reading) -> list[Unit]:
    collector = _Collector(reading)
    for _ in collector.parse(data):
        pass
    return collector.units
