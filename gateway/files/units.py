"""One text and its translation, as every format carries it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from gateway.model.codes import Code, Token
from gateway.model.fields import Fields
from gateway.model.language import Language
from gateway.model.parsed import field_key
from gateway.model.settings import Limits
from gateway.model.site import Site
from gateway.model.terms import Term
from gateway.wire import jsontext
from gateway.wire.errors import InputError, excerpt

BY_MACHINE = "Translated by machine"
"""A note, for the formats that have one mark for all that needs review."""
DISTINCT = "(distinct)"
"""Stands for the resource in the key of a unit for all texts with one original. Its kind and digest follow."""


class Key(NamedTuple):
    resource: str
    id: str
    field: str

    def __str__(self) -> str:
        return f"{self.resource}/{quote(self.id, safe='')}/{self.field}"

    @property
    def is_segment(self) -> bool:
        return self.id == "segment" if self.resource == DISTINCT else field_key(self.field) != self.field


def parse_key(text: str | None) -> Key | None:
    parts = text.strip().split("/", 2) if text else ()
    return Key(parts[0], unquote(parts[1]), parts[2]) if len(parts) == 3 and all(parts) else None


@dataclass(slots=True)
class Unit:
    key: Key | None
    source: Any = None
    """The original, or None where the format has none."""
    target: Any = None
    locale: str | None = None
    line: int = 0
    draft: bool = False
    stale: bool = False
    """Whether the target was made from an earlier original, which is then in `previous` if it is known."""
    previous: Any = None
    machine: bool = False
    """Whether the target is marked as a machine's, which no person has confirmed."""
    context: str = ""
    """A key that is not of the gateway's form, or on export a note for the translator."""
    codes: Sequence[Code] | None = None
    """On export, set for a segment: the markup that its codes stand for."""
    record: Key | None = None
    """For a unit without a key, whose row names a record but no field. In a memory: the key that it came from."""
    inline: tuple[Sequence[Token], Sequence[Token]] | None = None
    """Source and target, where they have inline codes whose markup the file does not give."""
    fault: str = ""
    """Why the target cannot be used."""
    sheet: str = ""
    is_approved: bool = False
    """Whether the file says that it is translated, as only XLIFF can."""
    terms: Sequence[Term] = ()
    """On export, the glossary's terms in the source."""
    is_guessed: bool = False
    """On export: whether its target was cut out of a whole translation, and so may tell of its neighbours."""
    provenance: str = ""
    """Who made its texts, as `provenance.py` spells it."""
    changed_at: str = ""
    """In a memory: when its target was last changed, in a form that sorts by time."""
    is_of_another_region: bool = False
    """In a memory: whether its target only stands in for its language, as `de-AT` does for `de`."""

    def __reduce__(self) -> tuple[type["Unit"], tuple[Any, ...]]:
        """An import pickles each unit three times, and the usual way takes twice as long."""
        return Unit, _values_of(self)

    @property
    def is_empty(self) -> bool:
        target = self.target
        return target is None or target == [] or (isinstance(target, str) and not target.strip())

    @property
    def needs_review(self) -> bool:
        return self.stale or self.draft or self.machine

    @property
    def notes(self) -> list[str]:
        """On export, for the translator."""
        is_known = self.stale and self.previous is not None
        former = [f"The original was: {as_text(self.previous)}"] if is_known else []
        return [self.context, *former, *self.notes_on_terms()]

    def notes_on_terms(self, label: str = "Terms") -> list[str]:
        """One, or none if it has no terms."""
        listed = (f"{x.original} = {x.translation}" + (f" ({x.note})" if x.note else "") for x in self.terms)
        return [f"{label}: {'; '.join(listed)}"] if self.terms else []

    @property
    def name(self) -> str:
        return excerpt(str(self.key or self.context or self.source or self.record))


_values_of = attrgetter(*Unit.__dataclass_fields__)


@dataclass
class Reading:
    """The reading of one file: what its reader needs to know of the site, and the warnings that come of it."""

    name: str
    """The file's name, for messages."""
    fields: Mapping[str, Fields] = field(default_factory=dict)
    """The translatable fields by resource."""
    resource: str | None = None
    """The resource for files that name none."""
    encoding: str | None = None
    remedy: str = "give its encoding with --encoding (Western spreadsheets use windows-1252), or save it as UTF-8"
    warnings: list[str] = field(default_factory=list)
    languages: Sequence[Language] = ()
    id_fields: Mapping[str, str] = field(default_factory=dict)
    """By resource."""
    limit: int = Limits().import_file
    """Bytes that the file may come to when it is unpacked."""
    is_table: bool = False
    """Set by the reader. A spreadsheet may have changed the ids of such a file."""
    is_memory: bool = False
    """Set by the reader. The units of a translation memory go by their texts."""
    ignored_columns: list[str] = field(default_factory=list)
    """Set by the reader."""

    @property
    def default_resource(self) -> str:
        """For a unit that names none, and no field either. Empty if there is a choice."""
        return self.resource or (next(iter(self.fields)) if len(self.fields) == 1 else "")

    def resource_named(self, name: str) -> str | None:
        """However it is capitalized."""
        return name if name in self.fields else next((x for x in self.fields if x.lower() == name.lower()), None)

    def place(self, line: int, sheet: str = "") -> str:
        return self.name + (f"[{sheet}]" if sheet else "") + (f":{line}" if line else "")

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.place(line)}: {message}")

    def warn(self, line: int, message: str) -> None:
        self.warnings.append(f"{self.place(line)}: {message}")

    def about(self, unit: Unit, message: str) -> str:
        return f"{self.place(unit.line, unit.sheet)}: {unit.name}: {message}"

    def resource_with(self, names: list[str], line: int) -> str:
        """The resource that a file without one is about, going by the fields that it names."""
        if self.resource:
            return self.resource
        known = {
            name: sum(field_named(fields, each) is not None for each in names) for name, fields in self.fields.items()
        }
        best = [name for name, count in known.items() if count == max(known.values())]
        if len(best) != 1:
            raise self.error(line, f"the file names no resource; use --resource with one of: {', '.join(best)}")
        return best[0]


def reading_for(site: Site, name: str, resource: str | None, encoding: str | None, limits: Limits) -> Reading:
    resources = [other for other in site.resources.values() if other.fields]
    return Reading(
        name,
        {other.name: other.fields for other in resources},
        site.resource_named(resource).name if resource else None,
        encoding,
        languages=site.languages,
        id_fields={other.name: other.id_field for other in resources},
        limit=limits.import_file,
    )


def field_named(fields: Fields, name: str) -> str | None:
    """A field's key, however the name is capitalized."""
    if name in fields:
        return name
    return next((path.text for path in fields.paths if path.text.lower() == name.lower() and path.text in fields), None)


def as_text(value: Any) -> str:
    """Formats that only know text carry a structured value as JSON."""
    if value is None:
        return ""
    return value if isinstance(value, str) else jsontext.encode(value).decode()


def looks_structured(value: Any) -> bool:
    return isinstance(value, str) and value[:1] in ("[", "{") and typed(value, []) is not value


def typed(value: Any, original: Any) -> Any:
    """Undo `as_text`, where the original shows that the field holds no string. Otherwise `value` itself."""
    if isinstance(value, str) and original is not None and not isinstance(original, str):
        with suppress(ValueError):
            return jsontext.decode(value.encode(), depth=100)
    return value
