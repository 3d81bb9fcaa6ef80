"""Decides whether the objects inside a record are records of a resource, or parts of their own."""

from collections.abc import Sequence
from typing import NamedTuple

from gateway.cli.onboarding.expansions import is_junction, relation_name, unexpanded
from gateway.cli.onboarding.finding import ID_NAMES, FoundResource, id_member
from gateway.cli.onboarding.products import Product
from gateway.cli.onboarding.structure import structure_of
from gateway.wire.jsontext import Record


class Stranger(NamedTuple):
    """Objects with ids that belong to no known resource."""

    kind: str
    id_field: str
    objects: Sequence[Record]
    are_records: bool
    """Whether they are records even if no list of them is found."""


def learn(finding: FoundResource, findings: Sequence[FoundResource], product: Product) -> list[Stranger]:
    """Sets the finding's fields, embeds and side-loads from its samples."""
    inside = _Relations(findings, product, is_beside=False)
    beside = _Relations(findings, product, is_beside=True)
    found = structure_of(list(finding.samples.values()), finding.id_field, product, inside.relate, finding.name)
    finding.fields = found.fields
    finding.left_out = found.left_out
    finding.embeds |= found.embeds
    finding.side_loads |= structure_of(finding.envelopes, "", product, beside.relate).embeds
    finding.doubts = [
        f"{what}: {', '.join(paths[:12])}"
        for what, paths in (("left out, but may be text", found.doubtful), ("left out, as always null", found.empty))
        if paths
    ]
    finding.doubts += [
        f"{path} is taken for {text_format}, though not all its values look so; check its format"
        for path, text_format in found.mixed.items()
    ]
    if not product.shape and (members := unexpanded(finding, findings)):
        finding.doubts.append(
            f"no way was found to expand the ids in {', '.join(members[:12])}; "
            "if clients have one, name those places under `embeds`, or the records there stay untranslated"
        )
    product.adjust(finding, findings)
    return inside.strangers + beside.strangers


def are_of(finding: FoundResource, objects: Sequence[Record]) -> bool | None:
    """Whether the objects are the finding's records, by those that it has under their ids. None if it has none."""
    pairs = [(x, finding.samples[key]) for x in objects if (key := finding.id_of(x)) and key in finding.samples]
    shared = [
        value == record[name]
        for each, record in pairs
        for name, value in each.items()
        if type(value) is str and name != finding.id_field and type(record.get(name)) is str
    ]
    return 10 * sum(shared) >= 9 * len(shared) if shared else None


class _Relations:
    def __init__(self, findings: Sequence[FoundResource], product: Product, *, is_beside: bool) -> None:
        self._findings = findings
        self._product = product
        self._is_beside = is_beside
        self.strangers: list[Stranger] = []

    def relate(self, name: str, objects: Sequence[Record]) -> str | None:
        product = self._product
        id_field = product.id_field if product.knows_records else id_member(objects)
        if product.knows_records and not all(map(product.is_record, objects)):
            return None
        kind = product.kind_of(objects[0]) or relation_name(name)
        if id_field is None:
            return self._by_content(kind, objects)
        verdicts = {finding: are_of(finding, objects) for finding in self._findings}
        # A junction record is often named after the records that it leads to.
        if not (product.knows_records or any(verdicts.values())) and all(map(is_junction, objects)):
            return None
        named = (finding for finding in self._findings if kind in finding.kinds and verdicts[finding] is not False)
        if target := next(named, None) or next((finding for finding in self._findings if verdicts[finding]), None):
            if not target.has_paths:
                target.add_samples(objects)
            return target.name
        are_records = product.knows_records or self._is_beside or _are_shared(objects, id_field)
        self.strangers.append(Stranger(kind, id_field, objects, are_records))
        return None

    def _by_content(self, kind: str, objects: Sequence[Record]) -> str | None:
        """A `code` or a `key` may belong to a part, so only a list that has the same objects makes them records."""
        for finding in self._findings:
            if finding.has_paths and all(map(finding.id_of, objects)) and are_of(finding, objects):
                return finding.name
        if id_field := id_member(objects, ID_NAMES):
            self.strangers.append(Stranger(kind, id_field, objects, are_records=False))
        return None


def _are_shared(objects: Sequence[Record], id_field: str) -> bool:
    """Whether some come more than once, and each id always with the same content."""
    first = {str(each[id_field]): each for each in objects}
    return len(first) < len(objects) and all(first[str(each[id_field])] == each for each in objects)
