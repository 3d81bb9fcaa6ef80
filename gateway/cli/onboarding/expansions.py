"""Finds the parameter by which a client turns a relation's ids into records, by trying the usual ones."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from gateway.cli.onboarding.envelopes import layout
from gateway.cli.onboarding.finding import FoundResource, id_member
from gateway.cli.onboarding.products.product import Asking, Probe
from gateway.cli.onboarding.prose import words_in
from gateway.model.field_path import FieldPath
from gateway.model.selection import objects_in
from gateway.wire import query as q
from gateway.wire.jsontext import Record
from gateway.wire.paths import plurals

_FOR_ALL = ("fields=*.*.*", "fields=*.*", "depth=2", "depth=1", "populate=*", "expand=*")
"""A record behind a junction record is two steps away."""
_BY_NAME = ("include", "expand", "populate", "embed", "with", "_expand", "_embed", "fields")
_MOST_NAMES = 8
_ID = re.compile(r"(?=.*\d)[\w-]{8,}|\d+")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_ID_ENDING = re.compile(r"(?<=\w)(_ids?|Ids?)$")

_Records = Callable[[Probe], list[Record]]


def find_expansion(finding: FoundResource, others: Collection[str], records_in: _Records) -> Asking:
    """Adds the parameter to the finding's `tool_query`. `others` are the names of the API's other lists."""
    bare = finding.listed or list(finding.samples.values())
    taken = {param.name for param in finding.tool_query}

    def gain(param: q.Param) -> Asking:
        """Returns the records, if the parameter puts more records into them and takes nothing away."""
        if param.name in taken:
            return []
        records = records_in((yield finding.list_path or finding.item_paths[0], (*finding.tool_query, param)))
        is_same_list = list(map(finding.id_of, records)) == list(map(finding.id_of, bare))
        is_richer = layout(records) > layout(bare) and len(_with_ids(records)) > len(_with_ids(bare))
        return records if is_same_list and is_richer else []

    def settle(params: Sequence[q.Param]) -> Asking:
        """Takes the first that works, and returns whether there was one."""
        for param in params:
            if records := (yield from gain(param)):
                finding.expansion = param.name
                finding.tool_query = (*finding.tool_query, param)
                finding.samples = {}
                finding.add_samples(records)
                return True
        return False

    if not bare or (yield from settle(q.written("&".join(_FOR_ALL)))):
        return
    holding = map(relation_name, _members_with_ids(bare, finding.id_field))
    absent = (name for name in others if name != finding.name and name not in bare[0])
    members = list(dict.fromkeys((*holding, *absent)))[:_MOST_NAMES]
    for name in [name for name in _BY_NAME if name in finding.params] or _BY_NAME:
        # An API may refuse a name that is no relation, so each is tried alone.
        working = []
        for member in members:
            if (yield from gain(_naming(name, [member]))):
                working.append(member)
        if working and (yield from settle([_naming(name, working), _naming(name, working[:1])])):
            return


def relation_name(member: str) -> str:
    """`author` for `author_id`."""
    return _ID_ENDING.sub("", member)


def _naming(name: str, members: Sequence[str]) -> q.Param:
    if name == "fields":
        members = ["*", *(f"{member}.*" for member in members)]
    return q.written(f"{name}={','.join(members)}")[0]


def _is_id(value: Any) -> bool:
    return type(value) is int or (type(value) is str and bool(_ID.fullmatch(value)) and not _DATE.match(value))


def _ids_in(records: Sequence[Record], name: str) -> list[Any]:
    """The member's values, if they may all be ids."""
    values = [record[name] for record in records if record.get(name) not in (None, "")]
    items = [item for value in values for item in (value if type(value) is list else [value])]
    return items if all(map(_is_id, items)) else []


def _members_with_ids(records: Sequence[Record], id_field: str) -> list[str]:
    names = dict.fromkeys(name for record in records for name in record)
    return [name for name in names if name != id_field and name.isidentifier() and _ids_in(records, name)]


def _with_ids(value: Any) -> list[Record]:
    """The objects with an id, at any depth."""
    return [each for each in _all_objects(value) if id_member([each])]


def _all_objects(value: Any) -> Iterator[Record]:
    for each in objects_in([value]):
        yield each
        yield from _all_objects(list(each.values()))


def is_junction(value: Record) -> bool:
    """Whether it only joins records: it has some, and no words of its own."""
    has_records = bool(_with_ids(list(value.values())))
    return has_records and not any(type(x) is str and (" " in x or x[:1].isupper()) for x in value.values())


def drop_if_needless(finding: FoundResource, findings: Sequence[FoundResource]) -> None:
    """The tools need no expansion if all that it brings is in other resources' lists."""
    if finding.expansion is None:
        return
    has_lists = all(other.list_path for other in findings if other.name in finding.embeds.values())
    has_only_own_fields = all(FieldPath(path).is_plain for path in finding.fields)
    if has_lists and has_only_own_fields:
        finding.tool_query = q.without(finding.tool_query, (finding.expansion,))


def unexpanded(finding: FoundResource, findings: Sequence[FoundResource]) -> list[str]:
    """The members that hold the ids of another resource with text, and under which no embed was found."""
    records = list(finding.samples.values())
    embedded = {name for path in finding.embeds for name in FieldPath(path).names}
    found = []
    for name in _members_with_ids(records, finding.id_field):
        member = relation_name(name)
        last = "".join(words_in(member)[-1:])
        ids = set(map(str, _ids_in(records, name)))
        named = (other for other in findings if other.fields and other.name in (last, *plurals(last)))
        if member not in embedded and any(ids & other.samples.keys() for other in named):
            found.append(name)
    return found
