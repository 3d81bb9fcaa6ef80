"""The `graphql` keys of a site and of a resource."""

import re
from typing import Annotated, Literal

from pydantic import Field

from gateway.model.options import FieldText, OneOrMore, Seconds, Settings, Text, matching
from gateway.wire import paths

NAME = r"[_A-Za-z][_0-9A-Za-z]*"
_Name = Annotated[str, matching(NAME, "write one GraphQL name, such as Post")]
_Names = Annotated[str, matching(rf"{NAME}(\.{NAME})*", "write GraphQL's field names with dots, such as seo.title")]


class SiteGraphQL(Settings):
    path: Annotated[str, matching(r"/[^\s?#{}]*", "write a path such as /graphql")] = "/graphql"
    """The upstream's GraphQL endpoint. It may lie outside apiPrefix."""
    ttl: Seconds = 0
    """How long visitors' error-free answers to queries are cached."""

    def serves(self, path: str) -> bool:
        """Also in other capitals or with more slashes, which many servers take for the same path, and below it."""
        return self._relation(path) is not None

    def is_above(self, path: str) -> bool:
        """Express also answers at `/graphql/GetPosts`, where some clients put the operation's name."""
        return self._relation(path) == "below"

    def _relation(self, path: str) -> Literal["same", "below"] | None:
        own = _loosely(self.path)
        given = _loosely(path)
        if given == own:
            return "same"
        # Below an endpoint such as / or /api lies the rest of the site.
        return "below" if own.endswith(("/graphql", "/gql")) and given.startswith(f"{own}/") else None


class ResourceGraphQL(Settings):
    types: Annotated[tuple[_Name, ...], OneOrMore, Field(min_length=1)]
    """The object types of its records."""
    id: _Name | None = None
    """The field with the id that its translations are kept under. Default: the resource's id."""
    names: dict[_Names, FieldText] = Field(default_factory=dict)
    """GraphQL's fields with their paths in the record, where the names differ by more than their spelling."""
    decoded: Annotated[tuple[FieldText, ...], OneOrMore] = ()
    """The html fields that GraphQL gives as plain text."""
    writes: Annotated[tuple[_Name, ...], OneOrMore] | None = None
    """The mutations that change its records. Default: those whose names say so, as updatePost and post_edit do."""
    list: Text | None = None
    """For an API without REST, the query by which the tools read it, with a variable $page, $offset or $cursor."""


def _loosely(path: str) -> str:
    return re.sub("/{2,}", "/", paths.canonical(path)).rstrip("/").lower()
