"""Finds out which parameter searches a list, and in which fields, by asking for words of records that are known."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from typing import Any, NamedTuple

from gateway.cli.onboarding.envelopes import scalars_in
from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.onboarding.products.product import Asking, Probe
from gateway.model.field_path import FieldPath
from gateway.model.selection import holders_of, objects_in
from gateway.wire import query as q
from gateway.wire.jsontext import Record

USUAL_SEARCHES = ("search", "q", "query", "_q", "_search", "s", "keyword", "term", "text", "SearchableText")
NONSENSE = "zqxjvkwp"
_MOST_FIELDS = 24
_RECORDS_READ = 100
_TRIALS = 3
_LONGEST_LOOK = 2000
_SPELLINGS: tuple[Callable[[str], str], ...] = (str, str.lower)
"""Some searches mind capitals, and some find only what is asked for in small letters."""

Records = Callable[[Probe], list[Record]]
"""Gives the records in one of the list's answers. A refusal has none."""


class _Trial(NamedTuple):
    word: str
    record_id: str | None
    elsewhere: int
    """How often the record has the word in its other fields."""


def find_search(finding: FoundResource, names: Sequence[str], records_in: Records) -> Asking:
    """Returns the parameter that searches and its answer without records, or two Nones. Sets the searched fields."""
    path = finding.list_path or ""
    query = finding.tool_query
    for name in names:
        nothing = yield path, q.replaced(query, name, NONSENSE)
        if not nothing.is_usable or records_in(nothing):
            continue
        words = (trial.word for field in finding.fields for trial in _trials(finding, FieldPath(field))[:2])
        for word, spelled in product(islice(words, 8), _SPELLINGS):
            found = records_in((yield path, q.replaced(query, name, spelled(word))))
            # A parameter with an unusual name may be a filter, which finds only whole values.
            if found and (name in USUAL_SEARCHES or name not in finding.params or word not in _texts(found)):
                yield from _find_searched(finding, name, spelled, records_in)
                return name, nothing
    return None, None


def _find_searched(finding: FoundResource, name: str, spelled: Callable[[str], str], records_in: Records) -> Asking:
    """A translatable field counts as searched unless trials show otherwise, and any other only if they show it."""
    texts = dict.fromkeys(map(_dotted, finding.fields))
    verdicts: dict[str, bool | None] = {}
    for text in islice(dict.fromkeys((*finding.fields, *_other_strings(finding))), _MOST_FIELDS):
        trials = [trial._replace(word=spelled(trial.word)) for trial in _trials(finding, FieldPath(text))]
        verdict = yield from _is_searched(finding, name, trials, records_in)
        # Several types of block may have the same member.
        before = verdicts.get(_dotted(text), False)
        verdicts[_dotted(text)] = before or verdict or (None if None in (before, verdict) else False)
    kept = [x for x in texts | verdicts if verdicts.get(x) or (x in texts and verdicts.get(x) is None)]
    searched = [x for x in kept if "*" not in x and holders_of(finding.listed, x.split("."))]
    if searched and set(searched) != set(texts):
        finding.search = searched
    if beyond := [field for field in kept if verdicts.get(field) and field not in searched]:
        finding.remarks.append(
            f"the list lacks {', '.join(beyond)}, so a search in another language will not look there"
        )
    if unsure := [field for field in searched if not verdicts.get(field)]:
        finding.remarks.append(
            f"could not tell whether {name} looks in {', '.join(unsure[:12])}; in another language it will"
        )


def _is_searched(finding: FoundResource, name: str, trials: Sequence[_Trial], records_in: Records) -> Asking:
    """Returns whether the search looks in the field of the trials' words, or None if they do not tell.

    Several words are tried, since a search may pass over a common one.
    """
    was_missed = False
    for trial in trials:
        answer = yield finding.list_path or "", q.replaced(finding.tool_query, name, trial.word)
        ids = list(map(finding.id_of, records_in(answer)))
        if trial.record_id in ids:
            return None if trial.elsewhere else True
        may_go_on = len(ids) >= finding.page_size and len(finding.listed) > finding.page_size
        if answer.is_usable and not may_go_on:
            was_missed = True
    return False if was_missed else None


def _trials(finding: FoundResource, path: FieldPath) -> list[_Trial]:
    """The most telling first: words that no other field of their record has, in ASCII, and in few records."""
    trials: dict[str, _Trial] = {}
    wholes = {key: " ".join(_texts(x)).lower() for key, x in islice(finding.samples.items(), _RECORDS_READ)}
    for key, whole in wholes.items():
        record = finding.samples[key]
        own = " ".join(value for _, holder, at in path.slots(record) if type(value := holder[at]) is str)
        visible = re.sub(r"<[^<>]*>|&#?\w+;|\S*[/@]\S*", " ", own[:_LONGEST_LOOK])
        for word in re.findall(r"[^\W_]{3,}", visible)[:8]:
            trial = _Trial(word, finding.id_of(record), whole.count(word.lower()) - own.lower().count(word.lower()))
            if word not in trials or trial.elsewhere < trials[word].elsewhere:
                trials[word] = trial

    def rank(trial: _Trial) -> tuple[bool, bool, bool, int]:
        holders = sum(trial.word.lower() in whole for whole in wholes.values())
        return trial.elsewhere > 0, not trial.word.isascii(), len(trial.word) < 4 or not trial.word.isalpha(), holders

    return sorted(islice(trials.values(), 200), key=rank)[:_TRIALS]


def _other_strings(finding: FoundResource) -> Iterator[str]:
    """The paths of the id, of what is not translated, and of the members of embeds."""
    yield finding.id_field
    yield from finding.left_out
    for place in (path for path in map(FieldPath, finding.embeds) if not path.is_deep):
        values = [holder[at] for record in finding.listed[:_RECORDS_READ] for _, holder, at in place.slots(record)]
        start = f"{place.text}[]" if any(type(value) is list for value in values) else place.text
        for inner in objects_in(values):
            yield from (
                f"{start}.{name}" for name, value in inner.items() if type(value) is str and name.isidentifier()
            )


def _dotted(path: str) -> str:
    return ".".join(FieldPath(path).names)


def _texts(value: Any) -> list[str]:
    return [str(scalar) for scalar in scalars_in(value) if scalar is not None]
