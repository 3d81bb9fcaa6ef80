"""JSON: the gateway's own export, and the plain forms that people write by hand."""

import json
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

from gateway.files.cells import is_set
from gateway.files.columns import MARKS, Columns
from gateway.files.languages import is_language_tag, take_own_language
from gateway.files.units import Key, Reading, Unit, as_text, field_named, parse_key
from gateway.model.language import Language
from gateway.wire import jsontext, textfile
from gateway.wire.errors import excerpt
from gateway.wire.jsontext import Record, scalar_text
from gateway.wire.pasting import json_advice

_DEEPEST = 100
_ABOUT_A_RECORD = ("locale", "resource", *MARKS)


def read(data: bytes, reading: Reading) -> list[Unit]:
    text = textfile.decode(data, reading.name, reading.encoding, reading.remedy)

    def without_duplicates(pairs: list[tuple[str, Any]]) -> Record:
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
        document = json.loads(text, parse_float=jsontext.Number, object_pairs_hook=without_duplicates)
    except ValueError as error:
        advice = json_advice(text, getattr(error, "pos", len(text)))
        message = f"this is not JSON: {getattr(error, 'msg', error)}"
        raise reading.error(getattr(error, "lineno", 0), f"{message}; {advice}" if advice else message) from None
    if type(document) not in (list, dict):
        raise reading.error(1, "write an object or an array")
    return list(_Forms(reading).units(document, _Scope()))


class _Scope(NamedTuple):
    """The resource and language that the objects around a value name."""

    resource: str | None = None
    locale: str | None = None


class _Forms:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._columns = Columns(reading)

    def units(self, document: list[Any] | Record, scope: _Scope) -> Iterator[Unit]:
        if isinstance(document, list):
            for number, row in enumerate(document, 1):
                yield from self._row(row, number, scope)
        elif type(document.get("units")) is list:
            locale = scalar_text(document.get("locale"))
            yield from (self._exported(entry, number, locale) for number, entry in enumerate(document["units"], 1))
        else:
            for name, value in document.items():
                yield from self._member(name, value, scope)

    def _exported(self, entry: Any, number: int, locale: str | None) -> Unit:
        if type(entry) is not dict or (key := parse_key(scalar_text(entry.get("key")))) is None:
            raise self._reading.error(0, f"unit {number} needs a key of the form resource/id/field")
        unit = Unit(key, entry.get("source"), entry.get("target", entry.get("translation")), locale)
        if made_by := entry.get("madeBy"):
            unit.provenance = as_text(made_by)
        own = (scalar_text(value) for name, value in entry.items() if self._columns.role(name) == "locale")
        take_own_language(unit, next(own, None), self._reading)
        return _marked(unit, {**entry, "fuzzy": entry.get("draft") or entry.get("fuzzy")})

    def _row(self, row: Any, number: int, scope: _Scope) -> Iterator[Unit]:
        id_name = self._columns.id_among(list(row)) if type(row) is dict else None
        if type(row) is dict and "key" in row and (id_name is None or {"target", "translation"} & row.keys()):
            yield self._exported(row, number, scalar_text(row.get("locale")) or scope.locale)
        elif id_name and (record_id := scalar_text(row[id_name])):
            texts = {name: value for name, value in row.items() if name not in (id_name, "id")}
            yield from self._record(record_id, texts, scope)
        else:
            raise self._reading.error(0, f"entry {number} needs an id")

    def _member(self, name: str, value: Any, scope: _Scope) -> Iterator[Unit]:
        key = parse_key(name)
        fields = self._reading.fields
        inner = _items_in(value)
        holds_records = bool(inner) and all(type(item) is dict for item in inner)
        if key and key.resource in fields:
            yield from self._by_language(Unit(key, target=value, locale=scope.locale))
        elif name in fields and holds_records and not scope.resource:
            yield from self.units(value, scope._replace(resource=name))
        elif type(value) is dict and any(map(self._columns.field_in, value)):
            yield from self._record(name, value, scope)
        elif inner and not scope.locale and self._columns.language(name):
            yield from self.units(value, scope._replace(locale=name))
        elif type(value) is list and holds_records:
            # An envelope, as in {"data": [...]}.
            yield from self.units(value, scope)
        elif type(value) is dict:
            yield from self._record(name, value, scope)
        else:
            yield Unit(key, name, value, scope.locale)

    def _record(self, record_id: str, members: Record, scope: _Scope) -> Iterator[Unit]:
        roles = {role: name for name in members if (role := self._columns.role(name)) in _ABOUT_A_RECORD}
        about = {role: members[name] for role, name in roles.items()}
        said = {role: scalar_text(value) for role, value in about.items()}
        texts = {name: value for name, value in members.items() if name not in roles.values()}
        named = [found.field if (found := self._columns.field_in(name)) else name for name in texts]
        resource = said.get("resource") or scope.resource or self._reading.resource_with(named, 0)
        if fields := self._reading.fields.get(resource):
            texts = fields.flattened(texts)
        locale = said.get("locale") or scope.locale
        names = list(texts)
        values = list(texts.values())
        columns, unused = self._columns.of_fields(names, has_locale="locale" in roles)
        for column in columns:
            key = Key(resource, record_id, (fields and field_named(fields, column.field)) or column.field)
            source = None if column.original is None else values[column.original]
            unit = Unit(key, source, values[column.at], column.locale or locale)
            yield from (_marked(each, about) for each in self._by_language(unit))
        for at in unused:
            yield Unit(Key(resource, record_id, names[at]), target=values[at], locale=locale)

    def _by_language(self, unit: Unit) -> list[Unit]:
        """A value such as {"de": "Tee", "fr": "Thé"} is a translation for each language."""
        texts = unit.target if type(unit.target) is dict else {}
        found = {name: self._columns.language(name) for name in texts}
        if not (any(found.values()) and all(found[name] or is_language_tag(name) for name in texts)):
            return [unit]
        originals = [name for name, language in found.items() if language and language.is_default]
        source = texts[originals[0]] if originals else unit.source
        return [Unit(unit.key, source, text, name) for name, text in texts.items() if name not in originals]


def _items_in(value: Any) -> Collection[Any]:
    if type(value) is dict:
        return value.values()
    return value if type(value) is list else ()


def _marked(unit: Unit, marks: Record) -> Unit:
    unit.stale, unit.draft, unit.machine = (is_set(str(marks.get(name) or "")) for name in MARKS)
    return unit


def write(units: Iterable[Unit], source: Language, target: Language) -> Iterator[str]:
    yield f'{{\n  "sourceLocale": "{source.code}",\n  "locale": "{target.code}",\n  "units": ['
    for number, unit in enumerate(units):
        entry = {"key": str(unit.key), "source": unit.source, "target": "" if unit.target is None else unit.target}
        extra = {"stale": unit.stale, "previousSource": unit.previous, "draft": unit.draft}
        extra |= {"machine": unit.machine, "note": ". ".join([unit.context, *unit.notes_on_terms()])}
        extra["madeBy"] = unit.provenance and json.loads(unit.provenance)
        entry |= {name: value for name, value in extra.items() if value}
        yield f"{',' if number else ''}\n    {jsontext.encode(entry).decode()}"
    yield "\n  ]\n}\n"
