"""JSON:API: texts under `attributes`, and related records beside the list."""

from collections.abc import Iterator, Sequence
from urllib.parse import urlsplit

from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.onboarding.products.product import Asking, Probe, Product, parent_of
from gateway.model.field_path import dig
from gateway.model.selection import objects_in
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.jsontext import Record


class JsonApi(Product):
    title = "JSON:API"
    shape = "jsonapi"
    is_a_standard = True
    knows_records = True
    searches = ("filter[search]", "filter[q]")

    def recognizes(self, answer: Probe) -> bool:
        records = objects_in([dig(answer.body, "data")])
        is_labelled = h.media_type(answer.headers) == "application/vnd.api+json"
        return is_labelled or (bool(records) and all(map(self.is_record, records)))

    def whole_query(self, finding: FoundResource, path: str, query: q.Query) -> Asking:
        """With each relationship that the server lets a client include."""
        records = objects_in([dig((yield path, query).body, "data")])
        included = []
        for name in dict.fromkeys(name for x in objects_in(r.get("relationships") for r in records) for name in x):
            if dig((yield path, q.replaced(query, "include", name)).body, "included"):
                included.append(name)
        finding.parts = included
        return q.replaced(query, "include", ",".join(included)) if included else query

    def is_protocol(self, path: str, member: str) -> bool:
        return path in ("relationships", "links", "meta", "type", "jsonapi")

    def is_block(self, item: Record) -> bool:
        return self.is_record(item)

    def is_record(self, value: Record) -> bool:
        return "id" in value and "type" in value and "attributes" in value

    def kind_of(self, record: Record) -> str | None:
        return str(record["type"])

    def homes(self, kind: str, record: Record, beside: str) -> Iterator[str]:
        if type(own := dig(record, "links.self.href") or dig(record, "links.self")) is str:
            yield parent_of(urlsplit(own).path)
        yield from super().homes(kind, record, beside)

    def adjust(self, finding: FoundResource, findings: Sequence[FoundResource]) -> None:
        """A path such as `author.articles` can include any type."""
        if finding.has_paths:
            types = {record.get("type"): other.name for other in findings for record in other.samples.values()}
            finding.side_loads = {f"included[type={kind}]": name for kind, name in types.items() if kind}
        if finding.parts and not all(other.has_paths for other in findings):
            finding.tool_query = q.replaced(finding.tool_query, "include", ",".join(finding.parts))
