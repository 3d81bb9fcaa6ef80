"""Which lists can have an index, and where each keeps what."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from hashlib import sha256
from typing import Any

from gateway.lists.collation import collation_version
from gateway.lists.columns import IndexColumn, cells_of, columns_of
from gateway.lists.evaluation import Evaluator
from gateway.lists.folding import folding_version
from gateway.lists.visible import strip_markup
from gateway.model.language import Language
from gateway.model.localized import Localized
from gateway.model.site import NO_DEFAULT, Resource, Site
from gateway.model.source import Layer, Translations
from gateway.overlay.tree import Overlay
from gateway.store.index.lists import ALL_LANGUAGES
from gateway.store.index.records import BASE
from gateway.store.preparing import RULES
from gateway.wire import jsontext


class IndexLayout:
    """One list's. Its slots count from the list's first in the store."""

    def __init__(self, site: Site, resource: Resource, path: str, hooks: Sequence[Callable[[Localized], None]]) -> None:
        self.site = site
        self.resource = resource
        self.path = path
        self.languages = [language for language in site.offered if not language.is_default]
        self._hooks = hooks
        self._columns = columns_of(resource)
        places = [(language, column) for language in self.languages for column in self._columns]
        self._slots = {place: slot for slot, place in enumerate(places, BASE + 1)}
        self.slots = [BASE, *self._slots.values()]
        self.settings = self._digest()

    def slot(self, language: Language, column: IndexColumn) -> int | None:
        return self._slots.get((language, column))

    def slots_of(self, languages: Sequence[Language]) -> list[int]:
        return [self._slots[language, column] for language in languages for column in self._columns]

    def showing(self, codes: Iterable[str]) -> list[Language]:
        """The languages whose cells depend on the translations under these codes."""
        changed = set(codes)
        if changed & {ALL_LANGUAGES, NO_DEFAULT}:
            return self.languages
        return [language for language in self.languages if changed.intersection(language.chain)]

    def base_of(self, record: dict[str, Any]) -> str:
        """The record in JSON. Its embeds are taken out, since they change without it."""
        for _, (_, holder, at) in self.resource.embedded.slots(record):
            holder[at] = None
        return jsontext.encode(record).decode()

    def cells(
        self, bases: Mapping[str, str], translations: Translations, languages: Sequence[Language]
    ) -> dict[str, dict[int, str]]:
        """By record and slot. A record has none in a language that does not show it."""
        resource = self.resource
        layers = {code: [Layer(code, resource.sources[0].name, texts)] for code, texts in translations.items()}
        found: dict[str, dict[int, str]] = {key: {} for key in bases}
        for language in languages:
            overlay = Overlay(self.site, language, {resource.name: layers}, self._hooks)
            evaluator = Evaluator(language.tag, resource.fields, resource.shape.nulls_last)
            for key, base in bases.items():
                record = jsontext.decode(base.encode())
                if not overlay.record(resource, record):
                    continue
                strip_markup(self.site, resource, record)
                for column, cell in cells_of(self._columns, record, evaluator).items():
                    found[key][self._slots[language, column]] = cell
        return found

    def _digest(self) -> str:
        site = self.site
        resource = self.resource
        settings = (
            (RULES, folding_version(), collation_version()),
            site.visitors_view,
            (resource.name, self.path, resource.id_field, resource.base_query, resource.selecting_query),
            [(language.code, language.tag, language.strict, language.chain) for language in self.languages],
            [(path.text, type(path.format).__name__) for path in resource.fields.paths],
            [path.text for path, _ in resource.embeds],
            (resource.stale, resource.slug, resource.keeps_empty, resource.empties_missing, resource.overlays_blanks),
            (repr(self._columns), resource.shape.nulls_last, repr(resource.shape.by_ids), resource.shape.changed),
            [getattr(hook, "__qualname__", "") for hook in self._hooks],
        )
        return sha256(json.dumps(settings).encode()).hexdigest()
