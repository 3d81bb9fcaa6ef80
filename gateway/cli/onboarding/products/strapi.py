"""Strapi 5: components and relations come only if they are populated, one level at a time."""

from collections.abc import Iterator, Sequence
from types import MappingProxyType
from typing import Any

from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.onboarding.products.product import Asking, Probe, Product, type_names
from gateway.model.field_path import FieldPath, dig
from gateway.model.selection import holders_of, objects_in
from gateway.wire import query as q
from gateway.wire.jsontext import Record

_FILES = "files"
_DEEPEST = 6


class Strapi(Product):
    title = "Strapi"
    shape = "strapi"
    site_keys = MappingProxyType({"dialect": "strapi", "missingFields": "fallback"})
    id_field = "documentId"
    knows_records = True
    has_own_slugs = True

    def recognizes(self, answer: Probe) -> bool:
        records = objects_in([dig(answer.body, "data")])
        return bool(records) and all(map(self.is_record, records))

    def whole_query(self, finding: FoundResource, path: str, query: q.Query) -> Asking:
        """Asks each component for all that is inside it."""
        large = q.replaced(query, "pagination[pageSize]", 100)
        waiting: list[tuple[str, tuple[str, ...], list[Record]]] = [("populate", (), _at((yield path, large), ()))]
        while waiting:
            param, names, bare = waiting.pop(0)
            objects = _at((yield path, q.replaced(large, param, "*")), names)
            for name in dict.fromkeys(name for each in objects for name in each if all(name not in x for x in bare)):
                inner = objects_in(each.get(name) for each in objects)
                if name != "localizations":
                    finding.parts.append(".".join((*names, name)))
                if inner and not any(map(self.is_record, inner)) and len(names) < _DEEPEST:
                    waiting += [(f"{param}[{name}]{on}[populate]", (*names, name), x) for on, x in _by_component(inner)]
        finding.parts = list(dict.fromkeys(finding.parts))
        return q.replaced(query, "populate", ",".join(finding.parts)) if finding.parts else query

    def is_protocol(self, path: str, member: str) -> bool:
        return member in ("localizations", "formats", "provider_metadata", "createdBy", "updatedBy")

    def is_record(self, value: Record) -> bool:
        return "documentId" in value

    def kind_of(self, record: Record) -> str | None:
        return _FILES if "mime" in record and "hash" in record else None

    def homes(self, kind: str, record: Record, beside: str) -> Iterator[str]:
        return iter(()) if self.kind_of(record) else super().homes(kind, record, beside)

    def graphql_path(self, findings: Sequence[FoundResource]) -> str:
        return "/graphql"

    def graphql_keys(self, finding: FoundResource) -> dict[str, Any]:
        types = ["UploadFile"] if _FILES in finding.kinds else type_names(finding)
        return {"types": types} if finding.list_path else {"types": types, "id": self.id_field}

    def adjust(self, finding: FoundResource, findings: Sequence[FoundResource]) -> None:
        if _FILES in finding.kinds and not finding.has_paths:
            finding.fields = {"alternativeText": "text", "caption": "text"}
            finding.doubts = []
        holding = {".".join(FieldPath(path).parents) for path in finding.fields} - {""}
        # The shape would name a JSON attribute among the components, which Strapi refuses.
        if any("." in part for part in (*holding, *finding.parts)) and not holding <= set(finding.parts):
            finding.tool_query = q.replaced(finding.tool_query, "populate", ",".join(finding.parts))


def _at(answer: Probe, names: tuple[str, ...]) -> list[Record]:
    return objects_in(holder[("data", *names)[-1]] for holder in holders_of([answer.body], ("data", *names)))


def _by_component(objects: list[Record]) -> list[tuple[str, list[Record]]]:
    """In a dynamic zone, each component is populated by its name."""
    kinds = dict.fromkeys(each.get("__component") for each in objects)
    return [(f"[on][{x}]" if x else "", [each for each in objects if each.get("__component") == x]) for x in kinds]
