"""What a site's GraphQL requests share: its declared types, and the documents that it has seen."""

from weakref import WeakKeyDictionary

from cachetools import LRUCache

from gateway.graphql.arguments import text_names
from gateway.graphql.document import Operation, read_operation
from gateway.graphql.mutation_names import MutationNames
from gateway.graphql.naming import Naming
from gateway.model import cache_tags
from gateway.model.site import Site
from gateway.pipeline.sent import aside_if_large

_REMEMBERED_CHARACTERS = 1_000_000
_LEAST_WEIGHT = 200
# Parsing a character takes about as long as the guard takes for eight bytes of a body.
_PARSING_COST = 8


class GraphQLEndpoint:
    def __init__(self, site: Site) -> None:
        assert site.graphql is not None
        self.ttl = site.graphql.ttl
        self.resources = [x for x in site.resources.values() if x.graphql and not x.ignores_language]
        self.namings: dict[str, Naming] = {}
        """By type."""
        for resource in self.resources:
            assert resource.graphql is not None
            naming = Naming(resource)
            self.namings |= dict.fromkeys(resource.graphql.types, naming)
        self.mutations = MutationNames(dict.fromkeys(self.namings.values()))
        self.id_fields = {name: naming.resource.graphql_id for name, naming in self.namings.items()}
        self.text_names = text_names(self.resources)
        # Without a schema, a query may depend on any record: by a count, a filter or a type that is not declared.
        tags = {site.name}.union(
            *(cache_tags.of_read(site, x, site.graphql.path, None) for x in site.resources.values())
        )
        self.tags = cache_tags.with_addresses(cache_tags.of_overlaid(frozenset(tags)), site.name)
        # Parsing a usual document takes as long as all the rest of a miss.
        self._operations = LRUCache[tuple[str, str | None], Operation](_REMEMBERED_CHARACTERS, getsizeof=_weight)

    async def operation(self, text: str, name: str | None) -> Operation:
        operation = self._operations.get((text, name))
        if operation is None:
            operation = await aside_if_large(len(text) * _PARSING_COST, lambda: read_operation(text, name))
            self._operations[text, name] = operation
        return operation


_endpoints = WeakKeyDictionary[Site, GraphQLEndpoint]()


def endpoint_of(site: Site) -> GraphQLEndpoint:
    if site not in _endpoints:
        _endpoints[site] = GraphQLEndpoint(site)
    return _endpoints[site]


def _weight(operation: Operation) -> int:
    return _LEAST_WEIGHT + len(operation.text)
