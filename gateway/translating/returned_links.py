"""Recognizes a record's own links in what a client has read in another language, and now sends back."""

import asyncio
from functools import partial
from typing import Any, NamedTuple

from gateway.model.site import Resource
from gateway.overlay.link_places import in_any_string, link_places, links_in, with_embeds
from gateway.runtime.site import LiveSite
from gateway.wire.jsontext import Record


class Returned(NamedTuple):
    value: Any
    """What was sent, with the original's links."""
    originals: list[str]
    """Those that had been rewritten."""


async def with_original_links(live: LiveSite, resource: Resource, base: Record, sent: Any) -> Returned:
    if live.directory is None:
        return Returned(sent, [])
    site = live.site
    paths = (path for one in (resource, *site.reachable(resource)) for path in one.fields.formatted)
    anywhere = partial(in_any_string, list(dict.fromkeys(path.format for path in paths if path.format)))

    def links() -> tuple[list[str], list[str]]:
        held = set(links_in([([base], 0, anywhere)]))
        places = [place for one, records in with_embeds(site, resource, [base]) for place in link_places(one, records)]
        return [link for link in links_in([([sent], 0, anywhere)]) if link not in held], links_in(places)

    originals = await live.directory.originals(*await asyncio.to_thread(links))
    if not originals:
        return Returned(sent, [])
    return Returned(await asyncio.to_thread(anywhere, sent, lambda x: originals.get(x, x)), list(originals.values()))
