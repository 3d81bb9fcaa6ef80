"""Looks for a known product's GraphQL endpoint, and for the types of its resources. It asks by GET alone."""

import re
from collections.abc import Sequence
from typing import Any

from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.onboarding.products.product import Probe, Product
from gateway.cli.probing.api import Api
from gateway.model.field_path import dig
from gateway.model.graphql import NAME
from gateway.wire import query as q
from gateway.wire.errors import InputError

# Apollo Server refuses a GET without such a header.
_PREFLIGHT = {"apollo-require-preflight": "true"}
_NO_TYPE = "NoSuchTypeAtAll"


async def find_graphql(api: Api, product: Product, findings: Sequence[FoundResource]) -> str | None:
    """Gives each finding its `graphql` keys. Returns the endpoint's path, if it has a type of any of them."""
    if not (path := product.graphql_path(findings)):
        return None
    answer = await _ask(api, path, "{__typename}")
    root = dig(answer.body, "data.__typename")
    if type(root) is not str or not re.fullmatch(NAME, root):
        return None

    async def count_errors(type_name: str, field: str) -> int:
        """Introspection is off in production. A fragment that is never used is one error, and a wrong name another."""
        errors = dig(
            (await _ask(api, answer.path, f"{{__typename}} fragment F on {type_name}{{{field}}}")).body, "errors"
        )
        return len(errors) if type(errors) is list else 0

    usual = await count_errors(root, "__typename")
    if await count_errors(_NO_TYPE, "__typename") <= usual:
        return None
    taken: set[str] = set()
    for finding in (finding for finding in findings if finding.fields):
        keys: dict[str, Any] = product.graphql_keys(finding)
        is_single = bool(finding.item_paths) and not (finding.list_path or "{" in finding.item_paths[0])
        id_field = keys.get("id") or ("__typename" if is_single else finding.id_field)
        guesses = [
            name for name in dict.fromkeys(keys.get("types", ())) if re.fullmatch(NAME, name) and name not in taken
        ]
        if types := [name for name in guesses if await count_errors(name, id_field) <= usual]:
            finding.graphql = keys | {"types": types}
            taken.update(types)
    return answer.path if taken else None


async def refuse_endpoint(api: Api, answer: Probe) -> None:
    """Raises InputError if the URL that was named for `init` is a GraphQL endpoint, which has no list to read."""
    if answer.is_usable and not dig(answer.body, "errors"):
        return
    if type(dig((await _ask(api, answer.path, "{__typename}")).body, "data.__typename")) is str:
        raise InputError(
            f"{api.shown(answer.path)} is a GraphQL endpoint. Name the REST API, and init finds a known product's "
            'endpoint too. If there is none, write sites.yaml as docs/graphql.md shows under "Without REST".'
        )


async def _ask(api: Api, path: str, query: str) -> Probe:
    return await api.get(path, (q.param("query", query),), more_headers=_PREFLIGHT)
