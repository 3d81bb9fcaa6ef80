"""Learns one resource's paths, shape and id from its list, or from one of its records."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from gateway.cli.onboarding import envelopes
from gateway.cli.onboarding.finding import FoundResource, unique_fields
from gateway.cli.onboarding.paging import find_paging, is_about_paging
from gateway.cli.onboarding.products import PRODUCTS
from gateway.cli.onboarding.products.product import Asking, Probe, Product, ending_of, parent_of
from gateway.cli.onboarding.prose import looks_like_prose
from gateway.cli.onboarding.singletons import holder_of
from gateway.model.field_path import dig
from gateway.model.selection import objects_in
from gateway.model.shape import Shape
from gateway.model.site import name_in_path
from gateway.shapes.mapped import ShapeSettings, shape_of
from gateway.wire import query as q
from gateway.wire.errors import Problem
from gateway.wire.headers import is_secret
from gateway.wire.jsontext import Record, scalar_text
from gateway.wire.paths import Pattern, encoded, is_url

_ITEMS_TRIED = 8
_BEFORE_A_SLUG = ("slug", "by-slug")
_BEFORE_IDS = ("set", "batch")
_BETWEEN_IDS = (";", ",")


class NoRecords(Exception):
    """Says what a URL has in place of records, in words that follow the URL."""


def product_of(answer: Probe) -> Product:
    return next((product for product in PRODUCTS if product.recognizes(answer)), Product())


def shape_for(finding: FoundResource, shapes: Mapping[str, Shape]) -> Shape:
    named = finding.shape
    return shapes[named] if isinstance(named, str) else shape_of(ShapeSettings.model_validate(named))


def examine(answer: Probe, shapes: Mapping[str, Shape], params: Sequence[str], pages: list[Probe]) -> Asking:
    """Returns a finding, whose only samples so far are the list's first page. Adds the pages it tries to `pages`."""
    product = product_of(answer)
    answer = yield from _with_needed_params(answer, product)
    if table := envelopes.rows_without_names(answer.body):
        raise NoRecords(f"has arrays in {table}, not records; add the parameter that makes it send objects")
    place = yield from _record_place(answer, product, shapes)
    if place is not None:
        parent = parent_of(answer.path)
        if not _is_named_by_path(dig(answer.body, place), answer.path):
            return (yield from _single(answer, place, product, shapes))
        if not (listing := (yield parent or "/", answer.query)).is_usable:
            raise NoRecords(f"is one record, and {parent} is no list of such; name one of the API's lists")
        answer = listing
        if (place := (yield from _record_place(answer, product, shapes))) is not None:
            return (yield from _single(answer, place, product, shapes))
    return (yield from _collection(answer, product, shapes, params, pages))


def _with_needed_params(answer: Probe, product: Product) -> Asking:
    """Returns the answer without those of the user's parameters that it is as good without."""
    for param in answer.query:
        if not is_secret(param.name):
            trial = yield answer.path, tuple(other for other in answer.query if other is not param)
            is_as_rich = envelopes.layout(trial.body) >= envelopes.layout(answer.body)
            if trial.is_usable and (is_as_rich or product.shape or is_about_paging(param)):
                answer = trial
    return answer


def _record_place(answer: Probe, product: Product, shapes: Mapping[str, Shape]) -> Asking:
    """Returns the place of the one record in the answer. None if the answer is a list."""
    body = answer.body
    if product.shape:
        shape = shapes[product.shape]
        is_list = type(shape.content(body, is_list=True)) is list
        return None if is_list else shape.item
    if type(body) is not dict or envelopes.known_shape(_generic(shapes), body):
        return None
    inner = {place: value for place, value in (("", body), *body.items()) if type(value) is dict}
    if named := [place for place, record in inner.items() if _is_named_by_path(record, answer.path, "id", "_id")]:
        return named[0]
    if (place := envelopes.records_place(body)) is None or not unique_fields(dig(body, place) or [{"id": 1}]):
        return max(inner, key=lambda place: sum(type(value) is str for value in inner[place].values()))
    return (yield from holder_of(answer, place))


def _is_named_by_path(record: Any, path: str, *members: str) -> bool:
    """Whether the path ends in the value of one of these members. By default, of any but its type."""
    if type(record) is not dict:
        return False
    last = path.rstrip("/").rpartition("/")[2].removesuffix(".json")
    names = members or [name for name in record if name not in ("type", "globalType")]
    values = (scalar_text(record.get(name)) for name in names)
    return any(value and encoded(value).partition(":")[0] == last.partition(":")[0] for value in values)


def _generic(shapes: Mapping[str, Shape]) -> dict[str, Shape]:
    return {name: shape for name, shape in shapes.items() if all(name != product.shape for product in PRODUCTS)}


def _single(answer: Probe, place: str, product: Product, shapes: Mapping[str, Shape]) -> Asking:
    """A record that has a path of its own, or the top of a tree."""
    finding = FoundResource(product.name_at(answer.path), item_paths=[answer.path], tool_query=answer.query)
    finding.shape = product.shape or ({"item": place} if place else "plain")
    shape = shape_for(finding, shapes)
    finding.id_field = shape.id
    whole = yield answer.path, (yield from product.whole_query(finding, answer.path, answer.query))
    record = shape.content((whole if whole.is_usable else answer).body, is_list=False)
    if type(record) is not dict:
        raise NoRecords("has no records to learn from; name a list that has some")
    finding.add_samples([record])
    if shape.children(record):
        finding.item_paths.append(f"{answer.path.rstrip('/')}/{{id}}")
    return finding


def _collection(
    answer: Probe, product: Product, shapes: Mapping[str, Shape], params: Sequence[str], pages: list[Probe]
) -> Asking:
    finding = FoundResource(
        product.name_at(answer.path), list_path=answer.path, tool_query=answer.query, params=tuple(params)
    )
    name = (
        product.shape
        or envelopes.known_shape(_generic(shapes), answer.body)
        or (yield from _shape_by_header(answer, shapes))
    )
    place = envelopes.records_place(answer.body)
    if name:
        content = shapes[name].content(answer.body, is_list=True)
    else:
        content = None if place is None else dig(answer.body, place)
    finding.listed = [record for record in content or () if type(record) is dict]
    usual = shapes[name].id if name else "id"
    if not finding.listed and not product.shape:
        raise NoRecords("has no records to learn from; name a list that has some")
    if not (candidates := [usual] if product.shape else unique_fields(finding.listed, usual)):
        raise NoRecords("has records that no field identifies")
    finding.id_field, finding.page_size = candidates[0], len(finding.listed)
    mapping: Record = {"records": place} if place else {}
    if not name:
        paging, finding.paging_doubt, small = yield from find_paging(answer, place or "", params)
        pages += [answer] if small is answer else [answer, small]
        mapping |= {"paging": paging} if paging else {}
    if item_place := (yield from _find_item(finding, answer, candidates)):
        mapping["item"] = item_place
    finding.shape = name or mapping or "plain"
    shape = shape_for(finding, shapes)
    if not product.shape:
        yield from _find_slug_path(finding, shape)
        yield from _find_batch_path(finding, shape)
    yield from _compare_items(finding, shape)
    return finding


def _shape_by_header(answer: Probe, shapes: Mapping[str, Shape]) -> Asking:
    """For a bare array: returns the name of a shape whose page size the API obeys and whose total header it sends."""
    for name, shape in _generic(shapes).items():
        if type(answer.body) is list and shape.total_header and shape.pagings and (size := shape.pagings[0].size):
            trial = yield answer.path, q.replaced(answer.query, size, 1)
            if shape.total_header in dict(trial.headers) and type(trial.body) is list and len(trial.body) == 1:
                return name
    return None


def _find_item(finding: FoundResource, answer: Probe, candidates: list[str]) -> Asking:
    """Sets the item path, and returns the place of the record in its answer."""
    stem = answer.path.removesuffix(".json").rstrip("/")
    suffix = ending_of(answer.path)
    finding.item_paths = [f"{stem}/{{id}}{suffix}"]
    for record in finding.listed[:2]:
        own_links = (name for name, value in record.items() if is_url(value) and f"{stem}/" in value)
        for name in dict.fromkeys((*candidates[:4], *islice(own_links, 2))):
            value = name_in_path(record, name, name) or ""
            pattern = Pattern(f"{stem}/{{id:path}}" if "/" in value else f"{stem}/{{id}}{suffix}")
            with suppress(Problem):
                item = yield pattern.fill(value), answer.query
                place = envelopes.record_place(item.body, finding.id_field)
                if item.is_usable and finding.id_of(record) in map(finding.id_of, objects_in([dig(item.body, place)])):
                    finding.item_paths = [pattern.text]
                    finding.name_items_by(name, is_link=is_url(record[name]))
                    return place
    if finding.listed:
        finding.remarks.append(f"no record answered at {finding.item_paths[0]}; correct or remove `item`")
    return ""


def _find_slug_path(finding: FoundResource, shape: Shape) -> Asking:
    """Sets the path by which a record comes for its slug, as in `posts/slug/apple-harvest`."""
    record = finding.listed[0]
    path = finding.list_path or ""
    stem = path.removesuffix(".json").rstrip("/")
    for segment in _BEFORE_A_SLUG if type(record.get("slug")) is str else ():
        pattern = Pattern(f"{stem}/{segment}/{{id}}{ending_of(path)}")
        with suppress(Problem):
            answer = yield pattern.fill(record["slug"]), finding.tool_query
            found = envelopes.records_of(shape, answer, is_list=False)
            if list(map(finding.id_of, found)) == [finding.id_of(record)]:
                finding.slug_path = pattern.text
                return


def _find_batch_path(finding: FoundResource, shape: Shape) -> Asking:
    """Sets the path by which several records come for their ids, as in `posts/set/1;2`."""
    ids = [finding.id_of(record) or "" for record in finding.listed[:2]]
    if len(ids) < 2 or not all(re.fullmatch(r"[\w-]+", each) for each in ids):
        return
    path = finding.list_path or ""
    stem = path.removesuffix(".json").rstrip("/")
    for segment in _BEFORE_IDS:
        pattern = f"{stem}/{segment}/{{id}}{ending_of(path)}"
        for separator in _BETWEEN_IDS:
            answer = yield pattern.replace("{id}", encoded(separator.join(ids))), finding.tool_query
            found = envelopes.records_of(shape, answer)
            is_chosen = {finding.id_of(record) for record in found} == set(ids)
            if is_chosen and (yield from _gives_one(finding, shape, pattern.replace("{id}", encoded(ids[0])))):
                finding.other_lists.append(pattern)
                return


def _gives_one(finding: FoundResource, shape: Shape, path: str) -> Asking:
    """Some APIs answer any path below a list with the list itself."""
    answer = yield path, finding.tool_query
    return len(envelopes.records_of(shape, answer)) == 1


def _compare_items(finding: FoundResource, shape: Shape) -> Asking:
    """Notices lists that lack texts which the items have."""
    step = max(1, len(finding.listed) // _ITEMS_TRIED)
    for record in finding.listed[::step][:_ITEMS_TRIED]:
        if item := (yield from read_item(finding, shape, record)):
            finding.reads_items |= bool(_prose_in(item) - _prose_in(record)) and not shape.children(item)


def read_item(finding: FoundResource, shape: Shape, record: Record) -> Asking:
    """Returns the record as its item has it, or None."""
    name = name_in_path(record, finding.id_field, finding.path_id)
    with suppress(Problem):
        answer = yield Pattern(finding.item_paths[-1]).fill(name or ""), finding.tool_query
        items = objects_in([shape.content(answer.body, is_list=False)]) if answer.is_usable else []
        return next((item for item in items if finding.id_of(item) == finding.id_of(record)), None)
    return None


def _prose_in(value: Any) -> set[str]:
    return {text for text in envelopes.scalars_in(value) if type(text) is str and looks_like_prose(text)}
