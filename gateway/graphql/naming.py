"""Finds what a field of a GraphQL type stands for in a resource's records. It needs no schema, only the names."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from gateway.guard.simulation import folded
from gateway.model.field_path import ANYWHERE, FieldPath
from gateway.model.fields import Embeds, Fields
from gateway.model.site import Resource

Names = tuple[str, ...]
"""The names that lead from a record to a value."""

# REST wraps fields in these, and GraphQL does not.
_WRAPPERS = ("meta", "attributes", "fields")
_RENDERINGS = ("rendered", "processed", "html")
# Grapple gives the text of every kind of block under these.
_ANY_TEXT = ("value", "rawvalue")
# Grapple gives a page's title where its SEO title is empty.
_STAND_INS = {"seotitle": "title"}


class Meaning(NamedTuple):
    """What a field without a selection may hold."""

    names: Names
    place: Names | None
    """Where the value stands in the record, if it can go by its key."""
    path: FieldPath | None
    """The path of just that place. None where it is JSON with places inside."""
    texts: tuple[FieldPath, ...]
    """The paths among whose originals it is looked for otherwise, the likeliest first."""
    may_be_link: bool
    """Whether a path under `links` may name it, though it has no place."""
    may_hold_texts: bool
    """Whether paths may lead into it, if it is JSON."""
    embeds: Embeds | None
    """Finds the records that it may hold at any depth, if it is JSON, in an object that has only this value."""


class Naming:
    def __init__(self, resource: Resource) -> None:
        assert resource.graphql is not None
        self.resource = resource
        self.decoded = frozenset(resource.graphql.decoded)
        self._renamed = {tuple(name.split(".")): FieldPath(to).names for name, to in resource.graphql.names.items()}
        self._paths = (*resource.fields.paths, *resource.links)
        self._is_deep = any(path.is_deep for path in self._paths)
        self._places = _places(self._paths)
        self._single = {path.names: path for path in reversed(self._paths) if not path.repeats}
        self.meaning = lru_cache(maxsize=4096)(self._meaning)
        self.narrowed = lru_cache(maxsize=256)(self._narrowed)
        self.exact = lru_cache(maxsize=256)(self._exact)

    def place_of(self, names: Names) -> Names | None:
        """The record's own names for a field, if a path has them or leads through them."""
        return self._places.get(_joined(self._in_record(names)))

    def is_text(self, names: Names) -> bool:
        place = self.place_of(names)
        return place in self._single and self._single[place] in self.resource.fields.paths

    def _in_record(self, names: Names) -> Names:
        for length in range(len(names), 0, -1):
            if renamed := self._renamed.get(names[:length]):
                return (*renamed, *names[length:])
        return names

    def _meaning(self, names: Names, is_single: bool) -> Meaning | None:
        """`is_single` says that neither a list nor an argument lies on the way. None for a field without texts."""
        known = self.place_of(names)
        own = known or self._in_record(names)
        place = (known or (own if self._is_deep else None)) if is_single else None
        path = self._single.get(place or ())
        texts = [x for x in self.resource.fields.paths if x is not path and _may_name(x, own)]
        texts.sort(key=lambda x: folded(x.names[-1]) != folded(own[-1]))
        texts += [x for x in self.resource.fields.paths if path and x.text == _STAND_INS.get(_joined(names))]
        may_be_link = path is None and any(_may_name(x, own) for x in self.resource.links)
        may_hold_texts = any(_begins_alike(x, own) for x in self._paths)
        embeds = [(_deep_part(x), target) for x, target in self.resource.embeds if x.is_deep and _begins_alike(x, own)]
        if not (place or texts or may_be_link or may_hold_texts or embeds):
            return None
        return Meaning(
            names, place, path, tuple(texts), may_be_link, may_hold_texts, Embeds(embeds) if embeds else None
        )

    def _narrowed(self, paths: frozenset[FieldPath | None]) -> Resource:
        """The resource for records that have only these paths. None among them stands for all.

        A missing translation leaves the original, since a field of GraphQL may be unable to hold null.
        """
        resource = self.resource
        fields = resource.fields
        if None not in paths:
            fields = Fields([path for path in fields.paths if path in paths], slug=fields.slug)
        return replace(resource, fields=fields, empties_missing=False, nests=resource.nests and None in paths)

    def _exact(self, path: FieldPath) -> Resource:
        """The resource for one path, whose translations are served only over their very originals."""
        return replace(self.resource, fields=Fields([path]), stale="fallback")


def _joined(names: Names) -> str:
    """Equal for `seoTitle`, `seo_title` and `seo.title`."""
    return folded("".join(names))


def _places(paths: tuple[FieldPath, ...]) -> dict[str, Names]:
    """The paths and their beginnings, as far as they pass no array, by the names that GraphQL may have for them."""
    fixed = [path.names[: _fixed_steps(path)] for path in paths]
    whole = [path.names for path in paths if not path.repeats]
    spellings = [(names, names) for names in whole]
    spellings += [(names[:-1], names) for names in whole if len(names) > 1 and names[-1] in _RENDERINGS]
    spellings += [(names[:length], names[:length]) for names in fixed for length in range(1, len(names) + 1)]
    spellings += [(spelling[1:], names) for spelling, names in spellings if spelling[1:] and spelling[0] in _WRAPPERS]
    return {_joined(spelling): names for spelling, names in reversed(spellings)}


def _fixed_steps(path: FieldPath) -> int:
    head = path.text.partition("[")[0].split(".")
    return head.index(ANYWHERE) if ANYWHERE in head else len(head)


def _deep_part(path: FieldPath) -> FieldPath:
    """The path from its `**` on."""
    return FieldPath(path.text[path.text.index(ANYWHERE) :])


def _begins_alike(path: FieldPath, names: Names) -> bool:
    roots = path.names[:2] if path.root in _WRAPPERS else path.names[:1]
    return path.root == ANYWHERE or folded(names[0]) in map(folded, roots)


def _may_name(path: FieldPath, names: Names) -> bool:
    """Whether a field can be one of a path's places. A block's `style` is none, even if it equals a heading."""
    last = folded(names[-1])
    own = [folded(name) for name in path.names]
    if not _begins_alike(path, names):
        return False
    if not path.repeats:
        return _joined(names[-len(own) :]) == "".join(own) or (len(own) > 1 and own[:1] + own[-1:] == [own[0], last])
    return last == own[-1] or (len(names) > 1 and last in _ANY_TEXT)
