"""Finds the arguments of a query that name a slug, and those that filter, sort or search by a text."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from gateway.graphql.document import Operation, StringLiteral, Variable, resolved
from gateway.graphql.naming import Names
from gateway.guard.simulation import folded
from gateway.model.site import Resource
from gateway.wire.paths import plurals

_EQUALITY = frozenset("eq equals is in ne neq not notequals notin nin".split())
_SEARCHES = frozenset("search searchquery searchterm query q".split())
_SORTS = frozenset("sort sortby sortfield order orderby ordering".split())
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Za-z][a-z]*|\d+")


class Given(NamedTuple):
    """A scalar in a field's arguments."""

    names: Names
    """The field's, the argument's, and those of the members around the value."""
    value: Any
    literal: StringLiteral | None
    """Set if it is a string in the document."""
    steps: tuple[str | int, ...]
    """Otherwise the way to it in the variables, if it is there."""


def given_values(operation: Operation, variables: Mapping[str, Any]) -> Iterator[Given]:
    """`variables` must have the defaults too."""
    for field in operation.fields_with_arguments():
        arguments = dict(field.arguments)
        # WPGraphQL writes post(id: "apple-harvest", idType: SLUG).
        if "id" in arguments and resolved(arguments.get("idType"), variables) == "SLUG":
            arguments["slug"] = arguments.pop("id")
        yield from _scalars(arguments, (field.name,), (), variables)


def _scalars(value: Any, names: Names, steps: tuple[str | int, ...], variables: Mapping[str, Any]) -> Iterator[Given]:
    if type(value) is Variable:
        yield from _scalars(variables.get(value.name), names, (value.name,), variables)
    elif type(value) is StringLiteral:
        yield Given(names, value.value, value, ())
    elif type(value) is list:
        for index, item in enumerate(value):
            yield from _scalars(item, names, steps and (*steps, index), variables)
    elif type(value) is dict:
        for name, inner in value.items():
            yield from _scalars(inner, (*names, name), steps and (*steps, name), variables)
    elif value is not None:
        yield Given(names, value, None, steps)


def slug_owners(given: Given, resources: Sequence[Resource]) -> list[Resource]:
    """The resources whose slug the value may be compared with. The innermost name that points to some decides."""
    if type(given.value) is not str or not (given.literal or given.steps):
        return []
    names = [folded(name) for name in given.names]
    while len(names) > 2 and names[-1] in _EQUALITY:
        names.pop()
    owners = [x for x in resources if x.slug_field and _names_slug(names[-1], x)]
    for name in reversed(names[:-1]) if owners else ():
        if named := [x for x in resources if _points_to(name, x, resources)]:
            return [x for x in named if x in owners]
    return owners


def _names_slug(name: str, resource: Resource) -> bool:
    renamed = resource.graphql.names.items() if resource.graphql else ()
    spellings = [resource.slug_field, *(own for own, path in renamed if path == resource.slug_field)]
    own = [folded(spelling.rpartition(".")[2]) for spelling in spellings]
    return any(name.startswith(x) and name.removeprefix(x) in ("", "s", *_EQUALITY) for x in own)


def _points_to(name: str, resource: Resource, resources: Sequence[Resource]) -> bool:
    """Whether a field's or a filter's name is one for the resource, as `allPosts` and `posts_connection` are."""
    own = [resource.name, *(resource.graphql.types if resource.graphql else ())]
    own += [path.names[-1] for other in resources for path, target in other.embeds if target == resource.name]
    stem = name.removeprefix("all").removesuffix("connection").removesuffix("collection")
    return any(stem == folded(word) or stem in plurals(folded(word)) for word in own)


def text_names(resources: Sequence[Resource]) -> frozenset[str]:
    """The folded names that GraphQL may have for translatable fields."""
    names = {name for x in resources for path in x.fields.paths for name in (path.root, path.names[-1])}
    names -= {name for x in resources for path in x.fields.paths for name in path.parents[:1] if not path.format}
    names |= {path.parents[-1] for x in resources for path in x.fields.formatted if path.parents}
    names |= {own.rpartition(".")[2] for x in resources if x.graphql for own in x.graphql.names}
    return frozenset(map(folded, names))


def goes_by_text(given: Given, texts: frozenset[str]) -> bool:
    """Whether the upstream searches, filters or sorts with this value by what `texts` name."""
    names = [folded(name) for name in given.names[1:]]
    if not _SEARCHES.isdisjoint(names):
        return bool(given.value)
    spelled = [*given.names[1:], *([str(given.value)] if not _SORTS.isdisjoint(names) else [])]
    return any(_mentions(text[:200], texts) for text in spelled)


def _mentions(text: str, texts: frozenset[str]) -> bool:
    """As `title_contains`, `-seoTitle` and `TITLE_DESC` do."""
    words = [word.lower() for word in _WORD.findall(text)]
    runs = ("".join(words[start : start + length]) for start in range(len(words)) for length in (1, 2, 3))
    return not texts.isdisjoint(runs)
