"""Proves `byIds` and `changed`, by asking a list for records that are known."""

from dataclasses import dataclass, replace
from math import floor

from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.onboarding.index_spellings import by_ids_spellings, changed_spellings
from gateway.cli.onboarding.modification_times import modification_member, moment_of
from gateway.cli.onboarding.products.product import Asking, Probe
from gateway.lists.pages import Page, positioned
from gateway.model.field_path import dig
from gateway.model.selection import objects_in
from gateway.model.shape import ByIds, Shape
from gateway.wire import query as q

_LONG_LIST = 1000
_LARGEST_PAGE = 50
_YEAR = 365 * 86400
_ADVICE = {
    "byIds": ("records by id", "id__in={ids}"),
    "changed": ("changed records", "updated__gt={time}"),
}


@dataclass(frozen=True)
class _PagedList:
    finding: FoundResource
    shape: Shape
    query: q.Query
    """The query for its first page."""
    total: int

    @property
    def kind(self) -> str:
        return self.finding.shape if isinstance(self.finding.shape, str) else ""

    def narrowed(self, params: q.Query) -> Asking:
        """Returns the first page with these parameters, or None for a refusal."""
        answer = yield self.finding.list_path or "", (*self.query, *params)
        return _page_of(answer, self.shape)

    def changed_since(self, spelling: str, moment: float) -> Asking:
        return self.narrowed(replace(self.shape, changed=spelling).changed_since(moment))


def find_index_keys(finding: FoundResource, shape: Shape, first: Probe, now: float) -> Asking:
    """Gives the finding the keys that are proved. `first` is the page that its list sends unasked."""
    if not finding.fields or (shape.by_ids and shape.changed):
        return
    paged = yield from _paged_list(finding, shape, first)
    if paged is None:
        return
    found = {
        "byIds": (yield from _find_by_ids(paged)),
        "changed": (yield from _find_changed(paged, now)),
    }
    proved = {key: spelling for key, spelling in found.items() if spelling}
    if paged.kind:
        finding.index_keys = proved
    else:
        finding.shape |= proved
    missing = [key for key in found if key not in proved]
    if missing and paged.total > _LONG_LIST:
        finding.remarks.append(_advice(missing, "resource" if paged.kind else "shape"))


def _advice(missing: list[str], holder: str) -> str:
    wanted = " or for ".join(_ADVICE[key][0] for key in missing)
    examples = " and ".join(f"`{key}: '{_ADVICE[key][1]}'`" for key in missing)
    return (
        f"the list is long, and no way to ask for {wanted} was proved; "
        f'add the API\'s own to the {holder}, as in {examples}. See docs/lists.md, "The index"'
    )


def _paged_list(finding: FoundResource, shape: Shape, first: Probe) -> Asking:
    """Returns the list if it has a total and is paged by page or offset, or else None."""
    unasked = _page_of(first, shape)
    paging = unasked.paging if unasked else None
    if paging is None or paging.type not in ("page", "offset"):
        return None
    # Some APIs state a total only when they are asked for a page.
    query = positioned(finding.tool_query, paging, 0, min(finding.page_size, _LARGEST_PAGE))
    page = _page_of((yield first.path, query), shape)
    if page is None or page.total is None:
        return None
    return _PagedList(finding, shape, query, page.total)


def _page_of(answer: Probe, shape: Shape) -> Page | None:
    records = shape.content(answer.body, is_list=True) if answer.is_usable else None
    if type(records) is not list:
        return None
    return Page(shape, answer.path, answer.query, answer.headers, answer.body, objects_in(records))


def _find_by_ids(paged: _PagedList) -> Asking:
    """Returns the spelling that gives exactly two chosen records, or None."""
    finding = paged.finding
    ids = [key for key in dict.fromkeys(map(finding.id_of, finding.listed)) if key and "," not in key]
    if len(ids) < 3:
        return None
    # The two are not at the start, where any answer has them, and are apart, so that a range has more.
    chosen = [ids[len(ids) // 3], ids[-1]]
    for spelling in by_ids_spellings(paged.kind, finding.id_field, finding.params):
        by_ids = ByIds(spelling)
        if not by_ids.goes_with(paged.query):
            continue
        page = yield from paged.narrowed(by_ids.query(chosen))
        if page and page.total == len(page.records) == 2 and set(map(finding.id_of, page.records)) == set(chosen):
            return spelling
    return None


def _find_changed(paged: _PagedList, now: float) -> Asking:
    """Returns the spelling that goes by the records' modification time, or None."""
    finding = paged.finding
    member = modification_member(finding.listed)
    if member is None:
        return None
    for spelling in changed_spellings(paged.kind, member.rpartition(".")[2], finding.params):
        future = yield from paged.changed_since(spelling, now + _YEAR)
        if future and not future.records and not future.total and (yield from _splits(paged, spelling, member)):
            return spelling
    return None


def _splits(paged: _PagedList, spelling: str, member: str) -> Asking:
    """Returns whether the answers are right before all samples, among them, and on both sides of the latest.

    The times are within seconds of a record's, which exposes an API that drops the zone or compares only days.
    """
    times = {paged.finding.id_of(x): moment_of(dig(x, member)) or 0 for x in paged.finding.listed}
    seconds = sorted(map(floor, times.values()))
    # Records that came from an import may have a placeholder, such as the year 1.
    moments = (max(0, second - 1) for second in (seconds[-1], seconds[len(seconds) // 2], seconds[0]))
    for moment in dict.fromkeys((seconds[-1] + 2, *moments)):
        page = yield from paged.changed_since(spelling, moment)
        if page is None or not _is_right(paged, page, member, times, moment):
            return False
    return True


def _is_right(paged: _PagedList, page: Page, member: str, times: dict[str | None, float], moment: int) -> bool:
    """Whether this is a first page of the records changed since the moment, give or take a second."""
    later = {key for key, time in times.items() if time >= moment + 1}
    earlier = {key for key, time in times.items() if time <= moment - 1}
    given = set(map(paged.finding.id_of, page.records))
    if any((moment_of(dig(record, member)) or 0) <= moment - 1 for record in page.records):
        return False
    total = page.total or len(given)
    if not len(later) <= total <= paged.total - len(earlier):
        return False
    if total <= len(given):
        return later <= given
    # The page may be full of records from the second that could go either way.
    return not later or bool(given & times.keys())
