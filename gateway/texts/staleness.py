"""Whether an outdated translation may be served.

That goes by what has become of its original: a harmless edit, a small one that may change what it says, or the
upstream's hiding it behind a blank, a teaser, a notice or asterisks.
"""

import html
import re
from collections import Counter, deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from gateway.texts.comparing import likeness, matches, sentences, windows
from gateway.texts.entry import UNKNOWN, Entry
from gateway.texts.harmless import says_the_same

_BLOCK_TAG = re.compile(r"</?(?:p|div|br|li|h[1-6]|t[dhr]|d[dt]|blockquote|figcaption|pre)\b[^<>]*>", re.IGNORECASE)
_TAG = re.compile(r"</?[A-Za-z!][^<>]*>")
_ELLIPSIS = re.compile(r"[\[(]?(?:…|\.\.\.)[\])]?")
_MASK = re.compile(
    r"[*•●#_×?]{3,}|\bx{3,}\b|(?<=\w)\*\*(?=\w)|[█▇▓▒░■]+|\[(?:redacted|hidden|removed)\]", re.IGNORECASE
)
_LEAST_CUT = 4
_SHORT_TEXT = 40
_NEARBY_SENTENCES = 30
_MOST_VERDICTS = 50_000
# By the texts' hashes, so that it keeps no text alive. An outdated translation is judged again on every miss.
_verdicts: dict[int, bool] = {}


def is_blank(value: Any) -> bool:
    return value is None or value == "" or value == []


def same_text(one: Any, other: Any) -> bool:
    """Equal but for line endings and outer spaces, which translators' tools do not keep."""
    if one == other:
        return True
    if type(one) is not str or type(other) is not str:
        return False
    return one.strip().splitlines() == other.strip().splitlines()


def is_stale(entry: Entry | None, present: Any) -> bool:
    """Whether the entry was made from another original than the upstream's `present` one."""
    return entry is not None and entry.knows_original and not same_text(entry.original, present)


def outlasts(entry: Entry, present: Any, rule: str, *, is_segment: bool = False) -> bool:
    """Whether the entry still stands for `present`: under the rule `harmless`, or else as after a small edit."""
    if not is_stale(entry, present):
        return True
    originals = (entry.original,) if entry.notes.rewritten is UNKNOWN else (entry.original, entry.notes.rewritten)
    if rule == "harmless":
        return any(is_harmless_edit(original, present, is_segment=is_segment) for original in originals)
    return any(is_small_edit(original, present) for original in originals)


def is_harmless_edit(original: Any, present: Any, *, is_segment: bool = False) -> bool:
    """Whether `present` says just what `original` said."""
    if is_blank(present) or is_blank(original):
        return is_blank(present) and is_blank(original)
    return _remembered((is_segment, original, present), lambda: says_the_same(original, present, is_segment=is_segment))


def looks_hidden(original: Any, present: Any) -> bool:
    """Whether `present` is blank, or looks like `original` masked, cut to its beginning, or replaced by a notice."""
    before = visible_text(original)
    after = visible_text(present)
    if 2 * len(after) < len(before) or not after or is_teaser_of(original, present, must_show_it=False):
        return True
    return _is_cut(before, after) and next(sentences(before)) == next(sentences(after))


def is_teaser_of(original: Any, present: Any, *, must_show_it: bool) -> bool:
    """Whether `present` is `original` masked, or its beginning. `must_show_it` asks for an ellipsis or a mask."""
    before = visible_text(original)
    after = visible_text(present)
    if _is_masked(before, after) or _is_elided(before, after):
        return True
    return not must_show_it and len(after) + _LEAST_CUT <= len(before) and before.startswith(after)


def visible_text(value: Any) -> str:
    """Without tags, and with a line for each block. Arrays and objects go by their strings."""
    if value is None:
        return ""
    text = "\n".join(_strings(value)) if type(value) in (list, dict) else str(value)
    if "<" in text:
        text = "".join(_TAG.sub("", _BLOCK_TAG.sub("\n", text[start:end])) for start, end in windows(text, "<"))
    return "\n".join(filter(None, map(_squeezed, html.unescape(text).splitlines())))


def _squeezed(line: str) -> str:
    return " ".join(filter(None, (" ".join(line[start:end].split()) for start, end in windows(line))))


def _strings(value: Any) -> Iterator[str]:
    if type(value) is str:
        yield value
    elif type(value) in (list, dict):
        for item in value.values() if type(value) is dict else value:
            yield from _strings(item)


def least_likeness(before: str) -> int:
    """The lowest `likeness` at which another text counts as a version of this one."""
    return 50 if len(before) <= _SHORT_TEXT else 70


def is_small_edit(original: Any, present: Any) -> bool:
    """Whether a translation of `original` gives nothing away to someone who was sent `present`."""
    if is_blank(present) or is_blank(original):
        return is_blank(original)
    return _remembered(
        (original, present),
        lambda: (
            _count_numbers(present) >= _count_numbers(original)
            and _hides_nothing(visible_text(original), visible_text(present))
        ),
    )


def _remembered(question: tuple[Any, ...], decide: Callable[[], bool]) -> bool:
    key = hash(tuple(map(_hash, question)))
    if (verdict := _verdicts.get(key)) is None:
        if len(_verdicts) >= _MOST_VERDICTS:
            _verdicts.clear()
        verdict = _verdicts[key] = decide()
    return verdict


def _count_numbers(value: Any) -> int:
    """The numbers inside an array or an object. Its translation has them too, and one may have been hidden."""
    if type(value) not in (list, dict):
        return 0
    inner = value.values() if type(value) is dict else value
    return sum(1 if isinstance(item, float) or type(item) is int else _count_numbers(item) for item in inner)


def _hash(value: Any) -> int:
    return hash(value if type(value) is str else (repr(value),))


def _hides_nothing(before: str, after: str) -> bool:
    if before.replace("\n", " ") == after.replace("\n", " "):
        return True
    if not before:
        # It had only markup, such as an image, and now a text stands in its place.
        return False
    return not (_is_cut(before, after) or _is_masked(before, after) or _is_replaced(before, after))


def _is_cut(before: str, after: str) -> bool:
    lost = len(before) - len(after)
    return _is_elided(before, after) or (lost >= _LEAST_CUT and (lost * 5 >= len(before) or before.startswith(after)))


def _is_elided(before: str, after: str) -> bool:
    return _count(_ELLIPSIS, after) > _count(_ELLIPSIS, before) and _trails_off(before, after)


def _trails_off(before: str, after: str) -> bool:
    """Whether an ellipsis stands for the original's end. A call to subscribe may follow it."""
    *_, last = matches(_ELLIPSIS, after)
    kept = after[: last.start()].rstrip()
    rest = before[len(kept) :].strip(" .!?。") if before.startswith(kept) else ""
    return bool(rest) and rest[-20:] not in after[last.end() :]


def _is_masked(before: str, after: str) -> bool:
    return _count(_MASK, after) > _count(_MASK, before)


def _count(pattern: re.Pattern[str], text: str) -> int:
    return sum(1 for _ in matches(pattern, text))


def _is_replaced(before: str, after: str) -> bool:
    """Whether a sentence of `before` has no similar one in `after`. No sentence is matched twice."""
    old = Counter(sentences(before))
    new = Counter(sentences(after))
    unused = deque((new - old).elements())
    least = least_likeness(before)
    for sentence in (old - new).elements():
        scores = [likeness(sentence, other, least) for other in islice(unused, _NEARBY_SENTENCES)]
        if not any(scores):
            return True
        del unused[scores.index(max(scores))]
    return False
