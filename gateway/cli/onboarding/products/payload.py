"""Payload 3: `/access` names the collections and globals, and relations come as records unless `depth` is 0."""

from collections.abc import Sequence
from typing import Any

from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.onboarding.products.product import Asking, Probe, Product, parent_of
from gateway.model.field_path import dig
from gateway.wire import headers as h

_ACCESS = "access"
_LEVELS_UP = 2
"""A record is this far below the API's root."""
_PROTOCOL = frozenset({"blockName", "globalType", "sizes", "sessions", "apiKey", "thumbnailURL"})


class Payload(Product):
    title = "Payload"
    shape = "payload"
    usual_lists = (_ACCESS,)

    def recognizes(self, answer: Probe) -> bool:
        allowed = h.get(answer.headers, "access-control-allow-headers") or ""
        is_list = type(dig(answer.body, "docs")) is list and dig(answer.body, "pagingCounter") is not None
        return "x-payload-http-method-override" in allowed.lower() or (is_list and _has_timestamps(answer.body["docs"]))

    def lists_below(self, root: Probe) -> Asking:
        """Any of its URLs stands for all that the caller may read."""
        base = f"{root.path}/".partition("/globals/")[0].rstrip("/")
        for _ in range(_LEVELS_UP + 1):
            rights = (yield f"{base}/{_ACCESS}", ()).body
            if type(dig(rights, "collections")) is dict:
                collections = (f"{base}/{name}" for name in _readable(rights["collections"]))
                return [*collections, *(f"{base}/globals/{name}" for name in _readable(rights.get("globals")))]
            base = parent_of(base)
        return None

    def graphql_path(self, findings: Sequence[FoundResource]) -> str | None:
        return next((f"{parent_of(x.list_path)}/graphql" for x in findings if x.list_path), None)

    def is_protocol(self, path: str, member: str) -> bool:
        return member in _PROTOCOL


def _has_timestamps(records: list[Any]) -> bool:
    """APIs that are made with mongoose-paginate have the same envelope, and `_id`."""
    return bool(records) and all(dig(x, "id") and dig(x, "updatedAt") and not dig(x, "_id") for x in records)


def _readable(rights: Any) -> list[str]:
    """Payload keeps its own preferences, locks and jobs in collections too."""
    names = rights if type(rights) is dict else ()
    return [name for name in names if dig(rights[name], "read") and not name.startswith("payload-")]
