"""Strapi 4: its records have their fields under `attributes`, so the shape and dialect of Strapi 5 do not fit."""

from gateway.cli.onboarding.products.product import Probe, Product
from gateway.model.field_path import dig
from gateway.model.selection import objects_in


class Strapi4(Product):
    title = "Strapi 4"
    advice = (
        "The shape and dialect `strapi` are for Strapi 5, so the file treats it as any other API: clients choose "
        "the language by the path, not by `locale`, and `filters` go by the original, with X-Locale-Query: original."
    )

    def recognizes(self, answer: Probe) -> bool:
        records = objects_in([dig(answer.body, "data")])
        are_wrapped = all(record.keys() == {"id", "attributes"} for record in records)
        has_its_signs = dig(answer.body, "meta.pagination.pageCount") or dig(answer.body, "data.attributes.createdAt")
        return bool(records and are_wrapped and has_its_signs)

    def is_protocol(self, path: str, member: str) -> bool:
        return member in ("localizations", "formats", "provider_metadata", "createdBy", "updatedBy")
