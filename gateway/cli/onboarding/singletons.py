"""Tells one record that has an array inside, such as a site's settings, from a list in its envelope."""

from gateway.cli.onboarding.envelopes import is_usual_place
from gateway.cli.onboarding.finding import id_member, resource_name, unique_fields
from gateway.cli.onboarding.paging import has_signs_of_paging, records_at
from gateway.cli.onboarding.products.product import Asking, Probe, ending_of
from gateway.cli.onboarding.prose import Prose, judge, words_in
from gateway.model.field_path import dig
from gateway.wire.jsontext import Record
from gateway.wire.paths import encoded

_ABOUT_THE_ANSWER = frozenset("message msg detail note notice warning copyright attribution license disclaimer".split())


def holder_of(answer: Probe, array: str) -> Asking:
    """Returns the place of the record that has this array as a part. None if the array is a list of records."""
    *outer, name = array.split(".")
    if has_signs_of_paging(answer, array) or words_in(name) == words_in(resource_name(answer.path)):
        return None
    places = (".".join(outer[:depth]) for depth in range(len(outer) + 1))
    place = next((x for x in places if _is_record(dig(answer.body, x), is_usual=is_usual_place(name))), None)
    if place is None or (yield from _has_items(answer, records_at(answer, array))):
        return None
    return place


def _is_record(holder: Record | None, *, is_usual: bool) -> bool:
    """Beside an array with a name such as `items`, it takes both an id and a text. Beside another, either."""
    if type(holder) is not dict:
        return False
    strings = {name: value for name, value in holder.items() if type(value) is str and name not in _ABOUT_THE_ANSWER}
    has_text = any(judge(name, [value]) is Prose.TEXT for name, value in strings.items())
    has_id = id_member([holder]) is not None
    return (has_text and has_id) if is_usual else (has_text or has_id)


def _has_items(answer: Probe, records: list[Record]) -> Asking:
    """Returns whether the first of the array's objects has a path of its own below the answer's."""
    stem = answer.path.removesuffix(".json").rstrip("/")
    for name in unique_fields(records)[:1]:
        segment = encoded(str(records[0][name]))
        if "/" not in segment:
            item = yield f"{stem}/{segment}{ending_of(answer.path)}", answer.query
            return item.is_usable and item.body != answer.body
    return False
