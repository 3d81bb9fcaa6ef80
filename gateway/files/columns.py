"""What a table's columns hold, going by their names. The members of a JSON record are read alike."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from gateway.files.languages import is_language_tag, language_called, language_named
from gateway.files.units import Reading, field_named
from gateway.model.language import Language

MARKS = ("stale", "fuzzy", "machine")
"""The roles of the columns that mark a text for review."""
_NAMES = {
    **{role: (role,) for role in ("key", "id", "resource", "field", "context", "location", "stale")},
    "locale": ("locale", "language", "lang", "language code", "target language"),
    "fuzzy": ("fuzzy", "draft"),
    "machine": ("by machine",),
    "made by": ("made by",),
    "source": ("source", "original", "source text", "original text", "msgid"),
    "target": ("target", "translation", "translated", "target text", "translated text", "msgstr"),
    "note": ("note", "notes", "comment", "comments", "translator comments", "developer comments", "previous source"),
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names}
_NEVER_FIELDS = ("id", "resource", "locale", "stale")
_SEPARATOR = re.compile(r"[\s_.:@/(\[-]+")
_IN_BRACKETS = re.compile(r"(.*\S)\s*[(\[](.+)[)\]]")
_LONGEST_NAME = 1000
_FOREIGN = "?"
"""Stands for a language that the site does not have."""


class TextColumn(NamedTuple):
    """A column of translations."""

    at: int
    original: int | None
    field: str = ""
    """Empty where each row says what its text is."""
    locale: str | None = None


class FieldName(NamedTuple):
    field: str
    holds: str
    """`source`, `target` or a language's code. Empty where the name is the field's alone."""


class Layout(NamedTuple):
    roles: dict[str, int]
    """The columns that say something about a row, such as `id`."""
    texts: list[TextColumn]
    unused: list[int]


class Columns:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        # A JSON file asks about the same names for each record.
        self.role, self.language, self.field_in = cache(self._role), cache(self._language), cache(self._field_in)

    def is_header(self, names: Sequence[str]) -> bool:
        roles = set(map(self.role, names))
        languages = list(filter(None, map(self.language, names)))
        has_target = "target" in roles or any(not language.is_default for language in languages)
        has_start = bool(roles & {"key", "source"}) or any(language.is_default for language in languages)
        return (has_start and has_target) or (self.id_among(names) is not None and sum(map(bool, names)) > 1)

    def is_name(self, cell: str) -> bool:
        """Whether a cell could be a column's name: a role, a field or a language, even one that the site lacks."""
        return bool(_usual_role(cell) or self.field_in(cell) or is_language_tag(cell))

    def id_among(self, names: Sequence[str]) -> str | None:
        """The name of the resource's own id, or else `id`."""
        reading = self._reading
        lowered = {name.lower(): name for name in names}
        named = [found.field for found in map(self.field_in, names) if found]
        resources = [name for name in reading.fields if reading.resource in (None, name)]
        likely = [r for r in resources if any(field_named(reading.fields[r], name) for name in named)] or resources
        own = {reading.id_fields.get(resource, "id").lower() for resource in likely}
        is_clear = len(own) == 1 and not any(map(self.field_in, own))
        candidates = [*own, "id"] if is_clear else ["id", *sorted(own)]
        return next((lowered[name] for name in candidates if name in lowered), None)

    def layout(self, names: Sequence[str]) -> Layout:
        roles = {role: at for at, name in reversed(list(enumerate(names))) if (role := self.role(name))}
        languages = {at: found for at, name in enumerate(names) if (found := self.language(name))}
        id_name = self.id_among(names)
        if id_name is None or (self.language(id_name) and "key" in roles and "target" not in roles):
            # Beside a key, `id` is Indonesian.
            roles.pop("id", None)
            return self._of_rows(names, self._with_usual_roles(names, roles), languages)
        roles["id"] = names.index(id_name)
        languages = {at: found for at, found in languages.items() if at != roles["id"] and not self.field_in(names[at])}
        others = ["" if at in roles.values() else name for at, name in enumerate(names)]
        texts, unused = self.of_fields(others, has_locale="locale" in roles)
        usual_roles = self._with_usual_roles(names, roles)
        has_target = "target" in roles or any(not language.is_default for language in languages.values())
        if has_target and ("source" in usual_roles or "field" in usual_roles or not texts):
            return self._of_rows(names, usual_roles, languages)
        if has_target and len(texts) == 1 and texts[0].original is None:
            return self._of_rows(names, {**roles, "source": texts[0].at}, languages, texts[0].field)
        stray = [at for role, at in roles.items() if role in ("source", "target")]
        return Layout(roles, texts, [*(at for at in unused if others[at]), *stray])

    def of_fields(self, names: Sequence[str], *, has_locale: bool) -> tuple[list[TextColumn], list[int]]:
        """The columns that are named after fields, and the positions of the others."""
        by_field: dict[str, dict[str, int]] = {}
        for at, name in enumerate(names):
            if found := self.field_in(name):
                by_field.setdefault(found.field, {}).setdefault(found.holds, at)
        texts = []
        for field, own in by_field.items():
            original = own.pop("source", None)
            bare = own.pop("", None)
            # Beside title_de, title is the original.
            if bare is not None and "target" not in own and (has_locale or not own):
                own["target"] = bare
            elif original is None:
                original = bare
            own.pop(_FOREIGN, None)
            texts += [
                TextColumn(at, original, field, None if holds == "target" else holds) for holds, at in own.items()
            ]
        used = {at for text in texts for at in (text.at, text.original)}
        return texts, [at for at in range(len(names)) if at not in used]

    def _of_rows(
        self, names: Sequence[str], roles: dict[str, int], languages: dict[int, Language], field: str = ""
    ) -> Layout:
        """For a table with a row for each text."""
        original = roles.get("source", next((at for at, language in languages.items() if language.is_default), None))
        texts = [TextColumn(at, original, field, x.code) for at, x in languages.items() if not x.is_default]
        if "target" in roles:
            texts.append(TextColumn(roles["target"], original, field))
        used = {original, *roles.values(), *(text.at for text in texts)}
        return Layout(
            roles, texts, [at for at, x in enumerate(names) if x and at not in used and _usual_role(x) != "note"]
        )

    @staticmethod
    def _with_usual_roles(names: Sequence[str], roles: dict[str, int]) -> dict[str, int]:
        """In a table with a row for each text, `source` and the like keep their roles though a field has the name."""
        return {role: at for at, name in enumerate(names) if (role := _usual_role(name)) and role != "id"} | roles

    def _role(self, name: str) -> str | None:
        return None if self.field_in(name) else _usual_role(name)

    def _language(self, name: str) -> Language | None:
        """For `de`, `German`, `German (de)` and `Target (German)`."""
        languages = self._reading.languages
        bracketed = _IN_BRACKETS.fullmatch(name[:_LONGEST_NAME])
        parts = (part for part in (bracketed.groups() if bracketed else [name]) if part and not part.isdigit())
        by_code = next(filter(None, (language_named(part, languages) for part in parts)), None)
        # What stands before brackets may be another language: Chinese (Traditional).
        return by_code or language_called(name, languages) or (bracketed and language_called(bracketed[2], languages))

    def _field_in(self, name: str) -> FieldName | None:
        """For `title`, `title (original)`, `title_de` and `de:title`."""
        if name.lower() in _NEVER_FIELDS:
            return None
        if field := self._field(name):
            return FieldName(field, "")
        for gap in _SEPARATOR.finditer(name[:_LONGEST_NAME]):
            before = name[: gap.start()]
            after = name[gap.end() :]
            for part, rest in ((before, after.rstrip(")]")), (after, before)):
                if (field := self._field(part)) and (holds := self._holds(rest)):
                    return FieldName(field, holds)
        return None

    def _field(self, name: str) -> str | None:
        return next(filter(None, (field_named(fields, name) for fields in self._reading.fields.values())), None)

    def _holds(self, word: str) -> str | None:
        if (role := _usual_role(word)) in ("source", "target"):
            return role
        if language := self.language(word):
            return "source" if language.is_default else language.code
        return _FOREIGN if is_language_tag(word) else None


def _usual_role(name: str) -> str | None:
    """The role of a column with this name, unless a field is called so."""
    return _ROLES.get(" ".join(name.lower().replace("_", " ").split()))
