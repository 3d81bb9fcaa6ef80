"""Completes a finding with how its list is counted, searched, sorted and filtered."""

from functools import partial

from gateway.cli.onboarding.envelopes import records_of
from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.onboarding.paging import is_about_paging, records_at, sign_of_more
from gateway.cli.onboarding.products.product import Asking, Probe, Product
from gateway.cli.onboarding.queries import find_filters, find_sort
from gateway.cli.onboarding.searches import USUAL_SEARCHES, Records, find_search
from gateway.cli.onboarding.totals import Walked, find_counts, unexplained
from gateway.model.shape import Shape
from gateway.shapes.grammar import FIELD, Grammar
from gateway.wire import query as q
from gateway.wire.jsontext import Record


def find_behaviour(finding: FoundResource, shape: Shape, product: Product, walked: Walked) -> Asking:
    records_in = partial(records_of, shape)
    if finding.shape == "plain" or type(finding.shape) is dict:
        yield from _of_mapped_shape(finding, walked, records_in)
    else:
        yield from _of_built_in_shape(finding, shape, product, records_in)


def _of_built_in_shape(finding: FoundResource, shape: Shape, product: Product, records_in: Records) -> Asking:
    """A built-in shape leaves open only where a search looks, and how a filter matches."""
    grammar = shape.syntax if isinstance(shape.syntax, Grammar) else None
    if finding.fields:
        yield from find_search(finding, grammar.search if grammar else product.searches, records_in)
    if grammar or not product.shape:
        yield from find_filters(finding, grammar or Grammar(), records_in)


def _of_mapped_shape(finding: FoundResource, walked: Walked, records_in: Records) -> Asking:
    mapping = dict(finding.shape) if type(finding.shape) is dict else {}
    members = {name for record in finding.listed for name in record}
    declared = (x for x in finding.params if x not in members and not is_about_paging(q.param(x, "")))
    names = tuple(dict.fromkeys((*USUAL_SEARCHES, *declared))) if finding.fields else ()
    search, nothing = yield from find_search(finding, names, records_in)
    mapping |= yield from find_sort(finding, records_in)
    if search:
        mapping["search"] = search
    grammar = Grammar(sort=mapping.get("sort", "sort"), search=(search,) if search else ())
    has_filters = yield from find_filters(finding, grammar, records_in)
    _count(finding, mapping, walked, nothing)
    finding.shape = mapping or ({"filter": FIELD} if has_filters else "plain")


def _count(finding: FoundResource, mapping: Record, walked: Walked, nothing: Probe | None) -> None:
    place = mapping.get("records", "")
    if paging := mapping.get("paging", {}) | find_counts(walked, place, nothing):
        mapping["paging"] = paging
    pages = [page for page in walked.pages if records_at(page, place)]
    if changing := unexplained([*pages, *filter(None, [nothing])], place, [place, *paging.values()]):
        finding.remarks.append(
            f"in a list that it searches or sorts, the gateway cannot keep these true: {', '.join(changing[:12])}"
        )
    if finding.paging_doubt and (sign := sign_of_more(pages[-1], place, walked.length)) and walked.is_whole:
        finding.fault = (
            f"by {sign}, the list goes on after {walked.length} records, but no way to ask for the next page was "
            "found; describe it under `paging` in the shape"
        )
