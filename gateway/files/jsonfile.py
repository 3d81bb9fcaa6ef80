"""JSON: the gateway's own export, and the plain forms that people write by hand."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from gateway.files.units import Key, Reading, Unit, field_named, parse_key
from gateway.model.language import Language
from gateway.wire import jsontext, textfile
from gateway.wire.errors import excerpt
from gateway.wire.jsontext import Record, scalar_text

_DEEPEST = 100


def read(data: bytes, reading: Reading) -> list[Unit]:
    text = textfile.decode(data, reading.name, reading.encoding, reading.remedy)

    def without_twins(pairs: list[tuple[str, Any]]) -> Record:
        found: Record = {}
        for name, value in pairs:
            if found.setdefault(name, value) != value:
                last = text.rfind(json.dumps(name, ensure_ascii=False))
                line = text.count("\n", 0, last) + 1 if last >= 0 else 0
                raise reading.error(line, f"the key {excerpt(name)!r} appears twice, with different values")
        return found

    if jsontext.deeper_than(text.encode(errors="replace"), _DEEPEST):
        raise reading.error(0, f"it is nested deeper than {_DEEPEST} levels")
    try:
        document = json.loads(text, parse_float=jsontext.Number, object_pairs_hook=without_twins)
    except ValueError as error:
        raise reading.error(getattr(error, "lineno", 0), f"this is not JSON: {getattr(error, 'msg', error)}") from None
    if type(document) is list:
        return [unit for number, row in enumerate(document, 1) for unit in _row(row, number, reading)]
    if type(document) is not dict:
        raise reading.error(1, "write an object or an array")
    if type(document.get("units")) is list:
        locale = scalar_text(document.get("locale"))
        return [_exported(entry, number, locale, reading) for number, entry in enumerate(document["units"], 1)]
    return [unit for name, value in document.items() for unit in _member(name, value, reading)]


def _exported(entry: Any, number: int, locale: str | None, reading: Reading) -> Unit:
    if type(entry) is not dict or (key := parse_key(scalar_text(entry.get("key")))) is None:
        raise reading.error(0, f"unit {number} needs a key of the form resource/id/field")
    draft, stale = bool(entry.get("draft")), bool(entry.get("stale"))
    return Unit(key, entry.get("source"), entry.get("target"), locale, draft=draft, stale=stale)


def _row(row: Any, number: int, reading: Reading) -> list[Unit]:
    if type(row) is dict and "key" in row and "id" not in row:
        return [_exported(row, number, scalar_text(row.get("locale")), reading)]
    if type(row) is not dict or not (record_id := scalar_text(row.get("id"))):
        raise reading.error(0, f"entry {number} needs an id")
    texts = {name: value for name, value in row.items() if name not in ("id", "locale", "resource")}
    return _record(scalar_text(row.get("resource")), record_id, texts, scalar_text(row.get("locale")), reading)


def _member(name: str, value: Any, reading: Reading) -> list[Unit]:
    key = parse_key(name)
    if key and key.resource in reading.fields:
        return [Unit(key, target=value)]
    if type(value) is not dict:
        return [Unit(key, name, value)]
    if name in reading.fields and all(type(texts) is dict for texts in value.values()):
        return [unit for record_id, texts in value.items() for unit in _record(name, record_id, texts, None, reading)]
    return _record(None, name, value, None, reading)


def _record(resource: str | None, record_id: str, texts: Record, locale: str | None, reading: Reading) -> list[Unit]:
    resource = resource or reading.resource_with(list(texts), 0)
    if fields := reading.fields.get(resource):
        texts = fields.flattened({field_named(fields, name) or name: value for name, value in texts.items()})
    return [Unit(Key(resource, record_id, name), target=value, locale=locale) for name, value in texts.items()]


def write(units: Iterable[Unit], source: Language, target: Language) -> Iterator[str]:
    yield f'{{\n  "sourceLocale": "{source.code}",\n  "locale": "{target.code}",\n  "units": ['
    for number, unit in enumerate(units):
        entry = {"key": str(unit.key), "source": unit.source, "target": "" if unit.target is None else unit.target}
        extra = {"stale": unit.stale, "previousSource": unit.previous, "draft": unit.draft, "note": unit.context}
        entry |= {name: value for name, value in extra.items() if value}
        yield f"{',' if number else ''}\n    {jsontext.encode(entry).decode()}"
    yield "\n  ]\n}\n"
