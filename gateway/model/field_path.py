"""Field paths such as `title`, `blocks[id].text`, `rows[][]` and `**[type=quote].value`, and the places that they name.

Each place in a record has a key, by which sources and files know it. It is the path with its brackets filled in:

    blocks[id].text        blocks[intro].text; blocks[#2].text for an item without the id, at position 2;
                           blocks[intro#2].text for the second place that would have the same key
    tags[]                 tags[0]
    zone[type=hero].text   zone[type=hero#1].text for the first such item
    **.text                **[#1].text
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from gateway.model.parsed import SUFFIX
from gateway.model.segments import TextFormat
from gateway.wire.jsontext import Record, scalar_text

Slot = tuple[str, Any, Any]
"""A key, the object or array that holds the value, and its name or index there."""

ANYWHERE = "**"
CONTAINERS = frozenset({dict, list})
_STEP = re.compile(r"([^.\[\]]+)((?:\[(?:[^.\[\]=]*|[^\[\]=]+=[^\[\]]+)\])*)(?:\.(?!$)|$)")
_ADVICE = "write a field as title, seo.description, blocks[id].text, blocks[].text, blocks[type=hero].text or **.text"


class _Choice(NamedTuple):
    """One pair of brackets. Without `value`, items are labelled by their `member`, or else by their position."""

    member: str
    value: str | None

    def __str__(self) -> str:
        return self.member if self.value is None else f"{self.member}={self.value}"

    def accepts(self, item: Any) -> bool:
        is_own = type(item) is dict and "." not in self.member
        found = item.get(self.member) if is_own else dig(item, self.member)
        return (str(found).lower() if type(found) is bool else scalar_text(found)) == self.value

    @property
    def key_pattern(self) -> str:
        if self.value is not None:
            return rf"\[{re.escape(str(self))}#\d+\]"
        return r"\[.+\]" if self.member else r"\[\d+(?:#\d+)?\]"


class _Step(NamedTuple):
    name: str
    choices: tuple[_Choice, ...]

    @property
    def key_pattern(self) -> str:
        bare = r"\[#\d+\]" if self.name == ANYWHERE and not self.choices else ""
        return re.escape(self.name) + bare + "".join(choice.key_pattern for choice in self.choices)

    def excludes(self, other: "_Step") -> bool:
        """Whether they have different names, or test one member for different values."""
        tests = [(a, b) for a, b in zip(self.choices, other.choices, strict=False) if a.value and b.value]
        return self.name != other.name or any(a.member == b.member and a.value != b.value for a, b in tests)


class FieldPath:
    def __init__(self, text: str, text_format: TextFormat | None = None) -> None:
        self.text = text
        self.format = text_format
        """None for plain text, which is translated whole."""
        self._steps = _steps_in(text)
        self.names = tuple(step.name for step in self._steps)
        self.root = self.names[0]
        self.is_deep = ANYWHERE in self.names
        self.repeats = self.is_deep or any(step.choices for step in self._steps)
        """Whether it can name several places in a record, whose keys may change."""
        self.is_plain = len(self.names) == 1 and not self.repeats
        self.key_pattern = r"\.".join(step.key_pattern for step in self._steps)
        self.goes_by_id = any(c.member and c.value is None for step in self._steps for c in step.choices)
        self.parents = self.names[: self.names.index(ANYWHERE) if self.is_deep else -1]
        """The names of the objects that hold its places, as far as they are known."""
        self.labels = tuple(
            ".".join((*self.names[:depth], choice.member))
            for depth, step in enumerate(self._steps, 1)
            for choice in step.choices
            if choice.member and ANYWHERE not in self.names[:depth]
        )
        """The dotted paths of the members that its brackets name."""

    def slots(self, record: Record, *, vacant: bool = False, fenced: frozenset[int] = frozenset()) -> list[Slot]:
        """The places that exist in this record. With `vacant`, also those of which only the last name is absent.

        `**` does not look inside the objects and arrays whose `id()` is in `fenced`.
        """
        if not self.repeats:
            holder: Any = record
            for name in self.parents:
                holder = holder.get(name) if type(holder) is dict else None
            name = self.names[-1]
            return [(self.text, holder, name)] if type(holder) is dict and (vacant or name in holder) else []
        found = _follow(self._steps, "", record, vacant, fenced)
        return _with_distinct_keys(found) if self.goes_by_id else found

    def leads_to(self, names: tuple[str, ...]) -> bool:
        """Whether the members with these names, one inside the other, are one of its places or lie inside one."""
        if not self.is_deep:
            return names[: len(self.names)] == self.names
        before = self.names[: self.names.index(ANYWHERE)]
        after = self.names[self.names.index(ANYWHERE) + 1 :]
        starts = range(len(before), len(names))
        return names[: len(before)] == before and any(names[n : n + len(after)] == after for n in starts)

    def may_hold(self, inner: "FieldPath") -> bool:
        """Whether a place of the other path can lie inside one of its own."""
        for own, other in zip(self._steps, inner._steps, strict=False):
            if ANYWHERE in (own.name, other.name):
                return True
            if own.excludes(other):
                return False
        return inner._length > self._length

    def includes(self, other: "FieldPath") -> bool:
        """Whether it names each place that the other path names, in any record."""
        own = self._steps
        steps = other._steps
        if len(own) > 1 and own[-2] == _Step(ANYWHERE, ()):
            own = (*own[:-2], own[-1])
            steps = (*steps[: len(own) - 1], steps[-1]) if len(steps) >= len(own) else ()
        return len(own) == len(steps) and all(map(_includes, own, steps))

    @property
    def _length(self) -> tuple[int, int]:
        return len(self._steps), len(self._steps[-1].choices)


class SegmentsPath(FieldPath):
    """Stands for the segments in all places of a path that has a format."""

    def __init__(self, whole: FieldPath) -> None:
        super().__init__(whole.text)
        self.repeats = True
        self.is_plain = False
        self.goes_by_id = False
        self.key_pattern += SUFFIX


def _includes(step: _Step, other: _Step) -> bool:
    if step.name != other.name or len(step.choices) != len(other.choices):
        return False
    return all(own.value is None or own == theirs for own, theirs in zip(step.choices, other.choices, strict=True))


def _steps_in(text: str) -> tuple[_Step, ...]:
    matches = list(_STEP.finditer(text))
    if not matches or "".join(match[0] for match in matches) != text:
        raise ValueError(_ADVICE)
    steps = tuple(_Step(m[1], tuple(map(_choice, re.findall(r"\[(.*?)\]", m[2], re.DOTALL)))) for m in matches)
    deep = [step for step in steps if step.name == ANYWHERE]
    if len(deep) > 1 or any(len(s.choices) > 1 or any(c.value is None for c in s.choices) for s in deep):
        raise ValueError("write ** once, by itself or with one test such as **[type=quote]")
    if steps[-1] == _Step(ANYWHERE, ()):
        raise ValueError("name a member after **, as in **.title")
    return steps


def _choice(text: str) -> _Choice:
    member, equals, value = text.partition("=")
    return _Choice(member.strip(), value.strip().strip("'\"")) if equals else _Choice(text, None)


def _follow(steps: tuple[_Step, ...], key: str, value: Any, vacant: bool, fenced: frozenset[int]) -> list[Slot]:
    """The places that the steps lead to from a value. `key` is the value's own, with its closing dot."""
    step = steps[0]
    rest = steps[1:]
    if step.name == ANYWHERE:
        return _search(step, rest, key, value, vacant, fenced)
    if type(value) is not dict or not (step.name in value or (vacant and not rest and not step.choices)):
        return []
    found: list[Slot] = [(key + step.name, value, step.name)]
    for choice in step.choices:
        found = [slot for key, holder, at in found for slot in _items(key, holder[at], choice)]
    if not rest:
        return found
    return [slot for key, holder, at in found for slot in _follow(rest, f"{key}.", holder[at], vacant, fenced)]


def _items(key: str, items: Any, choice: _Choice) -> Iterator[Slot]:
    if type(items) is not list:
        return
    if choice.value is not None:
        chosen = (index for index, item in enumerate(items) if choice.accepts(item))
        yield from ((f"{key}[{choice}#{number}]", items, index) for number, index in enumerate(chosen, 1))
    elif choice.member:
        for index, item in enumerate(items):
            label = scalar_text(item.get(choice.member)) if type(item) is dict else None
            yield f"{key}[{label or f'#{index}'}]", items, index
    else:
        yield from ((f"{key}[{index}]", items, index) for index in range(len(items)))


def _search(
    step: _Step, rest: tuple[_Step, ...], key: str, start: Any, vacant: bool, fenced: frozenset[int]
) -> list[Slot]:
    """The places that a `**` step leads to, in reading order. What has been found is not searched again."""
    choice = step.choices[0] if step.choices else None
    found: list[Slot] = []
    closed = set(fenced)
    count = 0
    waiting: list[tuple[Any, Any, Any]] = [(start, [start], 0)] if type(start) in CONTAINERS else []
    while waiting:
        value, holder, at = waiting.pop()
        if id(value) in closed:
            continue
        if type(value) is dict and (choice.accepts(value) if choice else rest[0].name in value):
            count += 1
            own = f"{key}{ANYWHERE}[{choice or ''}#{count}]"
            slots = _follow(rest, f"{own}.", value, vacant, fenced) if rest else [(own, holder, at)]
            if not rest and value is start:
                slots = []
            found += slots
            for _, owner, name in slots:
                if type(owner) is list or name in owner:
                    closed.add(id(owner[name]))
            if id(value) in closed:
                continue
        # Loops cost less than comprehensions here, and this runs for every object of every record.
        for name in reversed(value if type(value) is dict else range(len(value))):
            if type(inner := value[name]) in CONTAINERS:
                waiting.append((inner, value, name))
    return found


def _with_distinct_keys(slots: list[Slot]) -> list[Slot]:
    """Numbers the keys that repeat. Vacant places come last in that, so that they change no other place's key."""
    taken = {key for key, _, _ in slots}
    if len(taken) == len(slots):
        return slots
    counts = Counter[str]()
    distinct = list(slots)
    for index, (key, holder, at) in sorted(enumerate(slots), key=lambda pair: _is_vacant(pair[1])):
        counts[key] += 1
        if counts[key] > 1:
            head, _, tail = key.rpartition("]")
            while (own := f"{head}#{counts[key]}]{tail}") in taken:
                counts[key] += 1
            taken.add(own)
            distinct[index] = own, holder, at
    return distinct


def _is_vacant(slot: Slot) -> bool:
    _, holder, at = slot
    return type(holder) is dict and at not in holder


def locate(value: Any, path: str) -> tuple[Record, str] | None:
    """The object that holds a dotted path's last name, and that name. It may have dots itself: `@odata.count`."""
    while type(value) is dict:
        if path in value:
            return value, path
        name, _, path = path.partition(".")
        value = value.get(name) if path else None
    return None


def dig(value: Any, path: str) -> Any:
    """The value at a dotted path, or None. The empty path is the value itself."""
    if not path:
        return value
    place = locate(value, path)
    return place[0][place[1]] if place else None
