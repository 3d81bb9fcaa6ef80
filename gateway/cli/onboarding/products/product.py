"""The questions that knowing an API's product can answer, each with the answer for an unknown one."""

import re
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from gateway.cli.onboarding.finding import Addresses, FoundResource, resource_name
from gateway.wire import query as q
from gateway.wire.headers import Headers
from gateway.wire.jsontext import Record
from gateway.wire.paths import plurals

_PROTOCOL = frozenset({"_links", "_meta", "@context", "@components", "curies"})


class Probe(NamedTuple):
    path: str
    query: q.Query
    status: int
    headers: Headers
    body: Any
    """None unless it is JSON."""

    @property
    def is_usable(self) -> bool:
        return 200 <= self.status < 300 and type(self.body) in (list, dict)


Asking = Generator[tuple[str, q.Query], Probe, Any]
"""Steps that need the API: each yields a path and a query, and is sent the answer."""


def ending_of(path: str) -> str:
    """What an API that has this path is likely to want at the end of its others."""
    return next((ending for ending in (".json", "/") if path.endswith(ending)), "")


def parent_of(path: str) -> str:
    """The path without its last segment. It ends in a slash if this one does."""
    parent = path.rstrip("/").rpartition("/")[0]
    return f"{parent}/" if path.endswith("/") else parent


class Product:
    title = ""
    advice: str = ""
    """What its users need to know about the file."""
    shape: str | None = None
    """None where trials must find it."""
    is_a_standard = False
    """Whether many servers speak it."""
    site_keys: Mapping[str, str] = {}
    """What its sites.yaml has besides the usual."""
    id_field = "id"
    knows_records = False
    """Whether `is_record` tells a related record from a part."""
    nests_blocks = False
    """Whether a type of block may stand anywhere in a record."""
    type_path = ""
    """The place of a record's type, where a member's format depends on it."""
    searches: tuple[str, ...] = ()
    """The search parameters to try, where each site decides which fields are searched."""
    usual_lists: tuple[str, ...] = ()
    """What to try below a root that lists nothing."""
    has_own_slugs = False
    """Whether its dialect's clients write each language's slug themselves."""
    is_public = False
    """Whether visitors read most of it, so that credentials are only for the resources that refuse them."""
    kept_links: tuple[str, ...] = ()
    """The paths below its website that have no page in any other language."""

    def recognizes(self, answer: Probe) -> bool:
        return False

    def lists_below(self, root: Probe) -> Asking:
        """Returns the paths of the public lists, or None if this is not its root."""
        yield from ()

    def name_at(self, path: str) -> str:
        """The name of the resource at a path."""
        return resource_name(path)

    def whole_query(self, finding: FoundResource, path: str, query: q.Query) -> Asking:
        """Returns the query that gets all parts of the records at a path."""
        yield from ()
        return query

    def is_protocol(self, path: str, member: str) -> bool:
        """Whether a member holds nothing for readers, whatever it looks like."""
        return member in _PROTOCOL

    def is_block(self, item: Record) -> bool:
        return False

    def is_record(self, value: Record) -> bool:
        return False

    def kind_of(self, record: Record) -> str | None:
        """The name of a related record's type, where the record says it."""
        return None

    def homes(self, kind: str, record: Record, beside: str) -> Iterator[str]:
        """The paths that the list of a related record may have. `beside` is that of the record that holds it."""
        parent = beside.rstrip("/").rpartition("/")[0]
        ending = ending_of(beside)
        names = dict.fromkeys((*plurals(kind), kind, *plurals(kind.replace("_", "-").lower()), *_singulars(kind)))
        return (f"{parent}/{name}{ending}" for name in names if name.replace("-", "_").isidentifier())

    def linked_lists(self, finding: FoundResource) -> Iterator[str]:
        """The paths of the lists whose records can come with the finding's, though they are not in its samples."""
        yield from ()

    def combined_lists(self, paths: Collection[str]) -> Iterator[str]:
        """The lists beside those at `paths` that only show other resources' records."""
        yield from ()

    def format_at(self, path: str) -> str | None:
        return None

    def addresses_of(self, finding: FoundResource) -> Addresses | None:
        """None where the samples must prove them."""
        return Addresses() if self.has_own_slugs else None

    def website_path(self, findings: Sequence[FoundResource]) -> str:
        """Where on their host the pages are likely to begin, without a closing slash."""
        return ""

    def graphql_path(self, findings: Sequence[FoundResource]) -> str | None:
        """Where its GraphQL endpoint is, if that is switched on."""
        return None

    def graphql_keys(self, finding: FoundResource) -> dict[str, Any]:
        """A resource's keys under `graphql`. Its `types` are guesses, of which the endpoint must confirm each."""
        return {"types": type_names(finding)}

    def hints(self, findings: Sequence[FoundResource]) -> Iterator[str]:
        """What the user can do to have more translated."""
        yield from ()

    def adjust(self, finding: FoundResource, findings: Sequence[FoundResource]) -> None:
        """Adds what the samples cannot show."""


def type_names(finding: FoundResource) -> list[str]:
    """The names that a resource's type is likely to have: `BlogPost` for the list `blog-posts`."""
    words = _singulars(finding.name) if finding.list_path else []
    return ["".join(part[:1].upper() + part[1:] for part in re.split("[-_]", word)) for word in words or [finding.name]]


def _singulars(word: str) -> list[str]:
    """The words of which this one may be the plural."""
    stems = (word[:-1], word[:-2], f"{word[:-3]}y")
    return [stem for stem in stems if word in plurals(stem)]
