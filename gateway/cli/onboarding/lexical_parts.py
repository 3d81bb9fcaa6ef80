"""The parts of Lexical documents that belong to no paragraph."""

from collections.abc import Iterator, Sequence
from typing import Any

from gateway.model.field_path import dig
from gateway.model.selection import objects_in
from gateway.wire.jsontext import Record


def is_lexical(value: Any) -> bool:
    return dig(value, "root.type") == "root" and type(dig(value, "root.children")) is list


def blocks_in(documents: Sequence[Any]) -> list[Record]:
    return [node["fields"] for node in _nodes(documents) if dig(node, "fields.blockType")]


def relations_in(documents: Sequence[Any]) -> list[Record]:
    """Those of uploads, relationships and internal links."""
    holders = objects_in([node, dig(node, "fields.doc")] for node in _nodes(documents))
    return [
        {"relationTo": x["relationTo"], "value": x["value"]} for x in holders if x.keys() >= {"relationTo", "value"}
    ]


def _nodes(documents: Sequence[Any]) -> Iterator[Record]:
    level = objects_in(dig(document, "root") for document in documents)
    while level:
        yield from level
        level = objects_in(node.get("children") for node in level)
