"""Where the pages of a site's records are."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

from gateway.model.field_path import dig
from gateway.model.slugs import normal_slug
from gateway.wire.jsontext import Record, scalar_text

PLACEHOLDER = re.compile(r"\{([^{}]+)\}")


class WebRoot(NamedTuple):
    """The start of all addresses in one language."""

    scheme: str
    host: str
    path: str
    """Without a closing slash."""

    @property
    def origin(self) -> str:
        return f"{self.scheme}://{self.host}"

    @property
    def url(self) -> str:
        return f"{self.origin}{self.path}/"


@dataclass(frozen=True, eq=False)
class Website:
    original: WebRoot
    roots: Mapping[str, WebRoot]
    """By the code of each enabled language."""
    kept: tuple[str, ...]
    """The paths, from the root of the host, under which links stay as they are."""


def is_pattern(url: str) -> bool:
    """Whether a resource's `url` is a pattern, and not a field."""
    return "/" in url or "{" in url


def address_of(url: str, record: Record, root: WebRoot) -> str | None:
    """The address of a base record's page. A pattern from the root is below the website's own path."""
    if not is_pattern(url):
        found = dig(record, url)
        return found if type(found) is str and found else None
    values = {name: scalar_text(dig(record, name)) for name in PLACEHOLDER.findall(url)}
    if not all(values.values()):
        return None
    filled = PLACEHOLDER.sub(lambda match: quote(normal_slug(values[match[1]] or ""), errors="replace"), url)
    return filled if "://" in url else root.url + filled.lstrip("/")
