"""What links, and whole texts with links, have become in one language."""

from collections.abc import Callable
from typing import Any

from gateway.addresses.rewriting import Rewritten

_BYTES_IN_AN_ENTRY = 200


class RememberedLinks:
    """Even to find the 125 links of 25 articles anew for each answer would halve the rate of misses."""

    def __init__(self) -> None:
        self.links: dict[str, str] = {}
        self.unknown: set[str] = set()
        """Those that lead to the website, but to no known page."""
        self.size = 0
        """Roughly, in bytes."""
        self._texts: dict[tuple[object, str], str] = {}

    def add(self, link: str, result: Rewritten) -> None:
        self.links[link] = result.link
        self.size += _BYTES_IN_AN_ENTRY + len(link) + len(result.link)
        if result.is_of_no_known_page:
            self.unknown.add(link)

    def rewritten(self, value: Any, with_links: Callable[[Any, Callable[[str], str]], Any]) -> Any:
        """Raises KeyError for a link that has not been added."""
        if type(value) is not str:
            return with_links(value, self.links.__getitem__)
        key = with_links, value
        if (result := self._texts.get(key)) is None:
            result = self._texts[key] = with_links(value, self.links.__getitem__)
            self.size += _BYTES_IN_AN_ENTRY + len(value) + len(result)
        return result
