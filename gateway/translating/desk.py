"""What commands and the admin page work with, in place of a client's request."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gateway.model.users import User
from gateway.runtime.site import LiveSite
from gateway.upstream.documents import holding_json
from gateway.upstream.records import ACCEPT_JSON, Get, RecordReader
from gateway.wire import headers as h
from gateway.wire.messages import Response

if TYPE_CHECKING:
    from gateway.store.service import Store


class Desk:
    """One site's originals, read with `toolHeaders` and past the cache, beside its sources and its store.

    `scope` is passed on to a wrapped app, which may need the state in it.
    """

    def __init__(self, live: LiveSite, scope: Mapping[str, Any], user: User | None = None) -> None:
        site = live.site
        headers = [ACCEPT_JSON, ("accept-language", site.default.tag), ("user-agent", "locale-gateway")]
        headers = site.upstream_headers(h.overridden(headers, list(site.match_headers.items())), user, for_tools=True)
        headers = h.replaced(headers, "accept-encoding", "gzip")

        async def fetch(get: Get) -> Response:
            return await live.upstream_at(get.origin).send(get.request(headers), scope, holding_json(live.limits))

        self.site = site
        self.limits = live.limits
        self.sources = live.sources
        self.reader = RecordReader(site, live.limits, live.base_path(scope), fetch)
        self._live = live

    @property
    def store(self) -> "Store":
        return self._live.store
