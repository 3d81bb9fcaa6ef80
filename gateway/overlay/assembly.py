"""Gives each place of a record its translation: the one that has followed it, or its segments put together."""

import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from cachetools import LRUCache

from gateway.model.fields import Fields, segment_texts
from gateway.model.parsed import Parsed, field_key
from gateway.model.segments import Segment
from gateway.model.site import Resource
from gateway.model.source import Layer
from gateway.overlay.covered import left_over, with_covered
from gateway.overlay.merge import LayerEntries, pick
from gateway.texts.alignment import Pairs, is_in_place, pairs
from gateway.texts.carrying import carried_over
from gateway.texts.cutting import documents_for
from gateway.texts.entry import Entries, Entry, Prepared
from gateway.texts.guesses import out_of_context
from gateway.texts.harmless import conceals_words
from gateway.texts.qa.codes import segment_errors
from gateway.texts.segmentation import is_blank_document, split_up
from gateway.texts.staleness import is_stale
from gateway.texts.status import is_translation
from gateway.wire import jsontext
from gateway.wire.jsontext import Record

Complain = Callable[[str], None]
"""Is told once of a document that is too large to translate."""

_NEARBY = 10
_MANY_TEXTS = 40
_LONG_TEXT = 10_000
_LARGE = 256 * 1024


class _Result(NamedTuple):
    originals: Mapping[str, Any]
    texts: list[Entries]
    pairs: list[Pairs]
    assembled: list[dict[str, Entry]]
    """Like `texts` and `pairs`, for each of the entries."""
    size: int


# Parsing and pairing cost a hundred times the rest of a record's overlay, and most records change rarely.
_results = LRUCache[object, _Result](48 * 1024 * 1024, getsizeof=lambda result: result.size)
_lock = threading.Lock()


def assembled(
    resource: Resource,
    record_id: str | None,
    originals: Mapping[str, Any],
    found: LayerEntries,
    complain: Complain | None = None,
) -> LayerEntries:
    """The entries by the keys of the record's places, whose values are `originals`."""
    fields = resource.fields
    if not needs_assembly(fields, found) or (not fields.formatted and all(is_in_place(originals, t) for _, t in found)):
        return found
    key = _key(resource, record_id, found)
    with _lock:
        result = _results.get(key)
    if result is None or result.originals != originals or result.texts != [texts for _, texts in found]:
        result = _work_out(resource, originals, found, complain)
        with _lock:
            if result.size <= _results.maxsize:
                _results[key] = result
    return _by_place(found, result)


def needs_assembly(fields: Fields, found: LayerEntries) -> bool:
    return bool(found) and fields.moves and type(found[0][1]) is not Prepared


def prepared(resource: Resource, code: str, originals: Mapping[str, Any], texts: Entries) -> Prepared | None:
    """What these texts, with no others beside them, make of a record. None if that leaves something to be said."""
    found = [(Layer(code, "", {}), texts)]
    complaints: list[str] = []
    entries = _by_place(found, _work_out(resource, originals, found, complaints.append))
    choices = {key: pick(resource, entries, key, present) for key, present in originals.items()}
    if complaints or any(choice.is_withheld for choice in choices.values()):
        return None
    return Prepared({key: Entry(choice.value, originals[key]) for key, choice in choices.items()})


def _by_place(found: LayerEntries, result: _Result) -> LayerEntries:
    return [
        (layer, own | {key: texts[kept] for key, kept in paired.items()})
        for (layer, texts), paired, own in zip(found, result.pairs, result.assembled, strict=True)
    ]


def is_heavy(texts: Entries) -> bool:
    """Whether comparing a record's originals with others may hold up the event loop."""
    if len(texts) > _MANY_TEXTS:
        return True
    for entry in texts.values():  # noqa: SIM110, since `any` takes twice as long on every miss
        if type(entry.original) is str and len(entry.original) > _LONG_TEXT:
            return True
    return False


def may_take_long(resource: Resource, record_id: str | None, record: Record, found: LayerEntries) -> bool:
    """Whether the record has yet to be parsed or is large, or else whether one of its originals has changed."""
    if not resource.fields.formatted:
        originals = resource.fields.values(record)
        return not all(is_in_place(originals, texts) for _, texts in found)
    with _lock:
        result = _results.get(_key(resource, record_id, found))
    return result is None or result.size > _LARGE


def work_ahead(
    resource: Resource, record_id: str, record: Record, found: LayerEntries, complain: Complain | None
) -> None:
    """Does all that the record's overlay will then find remembered."""
    originals = resource.fields.values(record)
    entries = assembled(resource, record_id, originals, found, complain)
    for key, present in originals.items():
        pick(resource, entries, key, present)


def _key(resource: Resource, record_id: str | None, found: LayerEntries) -> object:
    return resource, record_id, *[(layer.code, layer.source) for layer, _ in found]


def _work_out(
    resource: Resource, originals: Mapping[str, Any], found: LayerEntries, complain: Complain | None
) -> _Result:
    fields = resource.fields
    present = list(originals.values())
    # A current whole translation is served as it is, which needs no parsing.
    layers = [split_up(fields, texts, present) for _, texts in found]
    segmented = [{field_key(key) for key in texts if fields.is_segment(key)} for texts in layers]
    documents = documents_for(fields, originals, layers) if any(segmented) else {}
    places = {**originals, **segment_texts(documents)}
    paired = [pairs(fields, places, texts) for texts in layers]
    followed = [
        (layer, _servable(resource, places, texts, own))
        for (layer, _), texts, own in zip(found, layers, paired, strict=True)
    ]
    values: list[dict[str, Entry]] = [{} for _ in found]
    for key, document in documents.items():
        if document.refusal and complain:
            complain(f"{key} is served untranslated: {document.refusal}")
        if put_together := _put_together(resource, key, document, followed):
            index, value = put_together
            values[index][key] = Entry(value, jsontext.copy(originals[key]))
        else:
            for index in (index for index, keys in enumerate(segmented) if key in keys):
                values[index][key] = Entry(None, is_withheld=True)
    if fields.inner:
        _add_covered(fields, originals, places, zip(layers, paired, values, strict=True))
    wholes = [
        {
            key: kept
            for key, kept in own.items()
            if key in originals and _counts(resource, key, originals[key], layer, texts[kept])
        }
        for (layer, texts), own in zip(found, paired, strict=True)
    ]
    size = 2000 + 4 * len(jsontext.encode(present))
    return _Result(jsontext.copy(dict(originals)), [dict(texts) for _, texts in found], wholes, values, size)


def _add_covered(
    fields: Fields,
    originals: Mapping[str, Any],
    places: Mapping[str, Any],
    layers: Iterable[tuple[Entries, Pairs, dict[str, Entry]]],
) -> None:
    """Gives each layer the values that only its texts for covered places translate."""
    translated: set[str] = set()
    for texts, paired, values in layers:
        translated.update(values)
        left = left_over(fields, places, texts, paired)
        for key in originals.keys() - translated if left else ():
            if (value := with_covered(fields, key, originals[key], left)) is not None:
                values[key] = Entry(value, jsontext.copy(originals[key]))


def _servable(resource: Resource, places: Mapping[str, Any], texts: Entries, paired: Pairs) -> Entries:
    """The texts by the keys of their places, without segments that would tell of other paragraphs, or lose one."""
    if not resource.fields.formatted:
        return {}
    unfit = _merged(resource.fields, places, texts, paired) | out_of_context(places, texts, paired, resource.stale)
    return {key: texts[kept] for key, kept in paired.items() if key not in unfit}


def _merged(fields: Fields, places: Mapping[str, Any], texts: Entries, paired: Pairs) -> set[str]:
    """The places that a neighbouring paragraph has been joined to."""
    order = list(texts)
    place_of = {kept: key for key, kept in paired.items()}
    found = set()
    for position, kept in enumerate(order):
        left = texts[kept].original
        if kept in place_of or not (fields.is_segment(kept) and type(left) is str and " " in left):
            continue
        for other in order[max(0, position - _NEARBY) : position + _NEARBY + 1]:
            key = place_of.get(other)
            is_outdated = key and fields.is_segment(key) and is_stale(texts[other], places[key])
            if key and is_outdated and left in places[key] and left not in texts[other].original:
                found.add(key)
    return found


def _counts(resource: Resource, key: str, present: Any, layer: Layer, entry: Entry) -> bool:
    """A document without text or images is as blank as null."""
    if not is_translation(resource, key, entry):
        return False
    path = resource.fields.path_of(key)
    text_format = path.format if path else None
    may_overlay_blanks = entry.knows_original or layer.is_from_upstream or resource.overlays_blanks
    return may_overlay_blanks or not is_blank_document(text_format, present)


def _put_together(resource: Resource, key: str, document: Parsed, found: LayerEntries) -> tuple[int, Any] | None:
    """The value, and the position of the first entry that has a part in it. None if no segment is translated."""
    chosen = [segment_text(resource, found, key + suffix, segment) for suffix, segment in document.segments.items()]
    positions = [choice[0] for choice in chosen if choice]
    if document.document is None or not positions:
        return None
    tags = [resource.language_tags.get(found[choice[0]][0].code) if choice else None for choice in chosen]
    return min(positions), document.document.assemble_in([choice[1] if choice else None for choice in chosen], tags)


def segment_text(resource: Resource, found: LayerEntries, key: str, segment: Segment) -> tuple[int, str] | None:
    """The first translation of a segment that may be served, after the position of its entry."""
    present = segment.text
    for index, (layer, texts) in enumerate(found):
        if type(text := pick(resource, [(layer, texts)], key, present).value) is not str:
            continue
        if resource.stale == "harmless" and is_stale(texts[key], present) and conceals_words(segment):
            continue
        text = carried_over(texts[key].original, present, text)
        if not segment_errors(present, text):
            return index, text
    return None
