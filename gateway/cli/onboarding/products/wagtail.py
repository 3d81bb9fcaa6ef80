"""Wagtail: pages of many types in one list, which has little more than their titles."""

from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import urlsplit

from gateway.cli.onboarding.finding import Addresses, FoundResource, resource_name
from gateway.cli.onboarding.products.product import Probe, Product, type_names
from gateway.model.field_path import dig
from gateway.wire.jsontext import Record


class Wagtail(Product):
    title = "Wagtail"
    shape = "wagtail"
    knows_records = nests_blocks = True
    type_path = "meta.type"
    searches = ("search",)
    usual_lists = ("pages/", "images/", "documents/")
    kept_links = ("/admin/", "/django-admin/", "/documents/", "/media/", "/static/")

    def recognizes(self, answer: Probe) -> bool:
        items = dig(answer.body, "items")
        is_list = type(items) is list and dig(answer.body, "meta.total_count") is not None
        return all(map(self.is_record, items)) if is_list else self.is_record(answer.body)

    def is_record(self, value: Record) -> bool:
        return bool(dig(value, "meta.detail_url"))

    def kind_of(self, record: Record) -> str | None:
        return resource_name(_list_of(record))

    def homes(self, kind: str, record: Record, beside: str) -> Iterator[str]:
        yield _list_of(record)

    def addresses_of(self, finding: FoundResource) -> Addresses | None:
        """Pages with different parents may share a slug."""
        if not any(dig(record, "meta.html_url") for record in finding.samples.values()):
            return None
        if "title" in finding.fields and all(dig(record, "meta.slug") for record in finding.samples.values()):
            return Addresses("meta.slug", "title", "meta.html_url")
        return Addresses(url="meta.html_url")

    def graphql_path(self, findings: Sequence[FoundResource]) -> str:
        """That of Grapple."""
        return "/graphql/"

    def graphql_keys(self, finding: FoundResource) -> dict[str, Any]:
        models = sorted({str(dig(record, self.type_path)).rpartition(".")[2] for record in finding.samples.values()})
        if finding.addresses.url:
            return {"types": ["Page", *models], "names": {"url": finding.addresses.url}}
        return {"types": [*models, *type_names(finding), *(f"{name}ObjectType" for name in type_names(finding))]}

    def adjust(self, finding: FoundResource, findings: Sequence[FoundResource]) -> None:
        if any("parent" in (dig(record, "meta") or ()) for record in finding.samples.values()):
            finding.reads_items = True
            finding.embeds |= {"meta.parent": finding.name}
        elif not finding.samples:
            finding.fields = {"title": "text"}


def _list_of(record: Record) -> str:
    return urlsplit(str(dig(record, "meta.detail_url"))).path.rstrip("/").rpartition("/")[0] + "/"
