"""Tells by a mutation's name whether it changes or deletes a resource's records. It needs no schema."""

import re
from collections.abc import Iterable

from gateway.graphql.naming import Naming
from gateway.guard.simulation import folded
from gateway.model.site import Resource
from gateway.wire.paths import plurals

_CHANGING = "update|upsert|edit|patch|save|set|change|modify|replace|rename"
_DELETING = "delete|remove|destroy"
_HOW_MANY = "_?(?:one|many|bulk)"
# As in updatePostById, update_posts_by_pk and update_posts_item. An updateOrderItem is of another type.
_ENDINGS = rf"_?by\w+|{_HOW_MANY}|_?(?:collection|connection|mutation)|_(?:items?|batch)"
_LONGEST_NAME = 200


class MutationNames:
    def __init__(self, namings: Iterable[Naming]) -> None:
        self._declared: dict[str, Naming] = {}
        self._changing: dict[Naming, re.Pattern[str]] = {}
        self._deleting: dict[Naming, re.Pattern[str]] = {}
        for naming in namings:
            resource = naming.resource
            assert resource.graphql is not None
            self._declared |= dict.fromkeys(resource.graphql.writes or (), naming)
            self._deleting[naming] = _pattern(_DELETING, resource, ())
            if resource.graphql.writes is None:
                self._changing[naming] = _pattern(_CHANGING, resource, resource.fields.roots)

    def changed_by(self, name: str, within: str) -> Naming | None:
        """`within` is the field around it, since some schemas group their mutations, as in `posts {update}`."""
        return self._declared.get(name) or _match(self._changing, name, within)

    def deleted_by(self, name: str, within: str) -> Naming | None:
        return _match(self._deleting, name, within)


def _pattern(verbs: str, resource: Resource, fields: Iterable[str]) -> re.Pattern[str]:
    """A verb and a type in either order, and then perhaps one of `fields`."""
    assert resource.graphql is not None
    types = [folded(name) for name in resource.graphql.types]
    nouns = _any_of([*types, *(plural for name in types for plural in plurals(name))])
    verb = f"(?:{_HOW_MANY})?_?(?:{verbs})(?:{_HOW_MANY})?"
    own_fields = _any_of(map(folded, fields))
    return re.compile(f"(?:{verb}{nouns}|{nouns}{verb})(?P<rest>{own_fields}?(?:{_ENDINGS})?)", re.IGNORECASE)


def _any_of(words: Iterable[str]) -> str:
    """It finds the words also with underscores in them."""
    spellings = ("".join(f"_?{re.escape(letter)}" for letter in word) for word in words)
    return f"(?:{'|'.join(spellings)})"


def _match(patterns: dict[Naming, re.Pattern[str]], name: str, within: str) -> Naming | None:
    """The type that takes up most of the name wins, so `updatePostTitle` is of a type PostTitle if there is one."""
    for text in (name, within + name):
        if len(text) > _LONGEST_NAME:
            continue
        rests = {naming: found["rest"] for naming, pattern in patterns.items() if (found := pattern.fullmatch(text))}
        if rests:
            return min(rests, key=lambda naming: len(rests[naming]))
    return None
