"""Who made the texts of a unit, and from what. An export carries this, so that a move to another installation keeps it.

It is JSON, such as `{"published":{"author":"ana"},"check":"1a2b3c4d"}`. In a table's row with several translations,
each stands under its field or language.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from hashlib import blake2b
from typing import Annotated, Any, NamedTuple

from msgspec import Meta, Struct, convert, to_builtins

from gateway.files.review import comparable
from gateway.files.units import Unit, as_text
from gateway.model.codes import plain
from gateway.wire import jsontext

SOME_ENGINE = "machine"
"""Stands for the engine where a file only says that there was one."""
LONGEST_NAME = 200


class Authorship(Struct, frozen=True, omit_defaults=True):
    """What is known of one stored text."""

    author: Annotated[str, Meta(max_length=LONGEST_NAME)] = ""
    engine: Annotated[str, Meta(max_length=LONGEST_NAME)] | None = None
    value: str | None = None
    """None where that is the unit's target."""
    previous: str | None = None
    """The earlier original that it was made from, if it is stale."""
    guessed: bool = False
    """Whether it was cut out of a whole translation, and so may tell of its neighbours."""
    private: bool = False
    """Whether the upstream may show its `previous` original only to its author."""


class _Provenance(Struct, frozen=True, omit_defaults=True, kw_only=True):
    published: Authorship | None = None
    draft: Authorship | None = None
    check: str
    """A digest of the target, which shows whether anyone has edited that since."""


class Carried(NamedTuple):
    """A text that a unit brings with it. A unit may have a published one and a draft."""

    made: Authorship
    is_draft: bool = False

    @property
    def is_current(self) -> bool:
        return not self.is_draft and self.made.previous is None

    @property
    def serves_elsewhere(self) -> bool:
        """Whether it may be published in other places with its original."""
        return self.is_current and not self.made.guessed


def provenance(target: Any, published: Authorship | None = None, draft: Authorship | None = None) -> str:
    return _spelled(to_builtins(_Provenance(published=published, draft=draft, check=_check(target))))


def of_row(units: Mapping[str, Unit]) -> str:
    """For a row's cell. The units are by field or by language."""
    named = {name: json.loads(unit.provenance) for name, unit in units.items() if unit.provenance}
    return _spelled(named) if named else ""


def is_as_exported(unit: Unit, code: str) -> bool | None:
    """Whether its target is the one that was exported. None if the file does not tell."""
    known = _read(unit, code)
    return None if known is None else known.check == _check(unit.target)


def carried_by(unit: Unit, code: str) -> list[Carried]:
    """Returns a unit's texts, the published one first. One that was edited or confirmed brings only its target."""
    by_marks = Carried(Authorship(engine=SOME_ENGINE if unit.machine else None), unit.draft or unit.stale)
    known = _read(unit, code)
    if known is None:
        return [by_marks]
    if known.check != _check(unit.target):
        return [Carried(Authorship(), unit.draft)]
    texts = []
    if known.published:
        texts.append(Carried(known.published))
    if known.draft:
        texts.append(Carried(known.draft, is_draft=True))
    if not texts:
        return [by_marks]
    was_marked = not any(map(_is_persons_target, texts))
    if was_marked and not unit.needs_review:
        # A reviewer has confirmed it since.
        return [Carried(Authorship())]
    if unit.draft and not was_marked:
        # A reviewer has marked it since.
        return [Carried(Authorship(), is_draft=True)]
    return texts


def _is_persons_target(text: Carried) -> bool:
    return text.is_current and text.made.engine is None and text.made.value is None


def _read(unit: Unit, code: str) -> _Provenance | None:
    if not unit.provenance:
        return None
    with suppress(ValueError, RecursionError):
        found = json.loads(unit.provenance)
        if type(found) is dict and type(found.get("check")) is not str:
            found = found.get(code) or found.get(unit.key.field if unit.key else "")
        return convert(found, _Provenance)
    return None


def _check(target: Any) -> str:
    return blake2b(comparable(plain(as_text(target))).encode(errors="replace"), digest_size=4).hexdigest()


def _spelled(value: Any) -> str:
    return jsontext.encode(value).decode()
