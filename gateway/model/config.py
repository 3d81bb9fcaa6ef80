"""A whole configuration: its sites, and what they share."""

from dataclasses import dataclass
from pathlib import Path

from gateway.model.registry import Registry
from gateway.model.settings import CacheSettings, Limits
from gateway.model.site import Site
from gateway.wire.errors import InputError
from gateway.wire.forwarded import Network


@dataclass(frozen=True, slots=True, eq=False)
class Config:
    sites: tuple[Site, ...]
    registry: Registry
    credentials: frozenset[bytes]
    """The digests of all sites' users."""
    cache: CacheSettings | None
    store: str
    uses_store: bool
    """Whether the store is opened at the start, and carries invalidations to other processes."""
    access_log: bool
    limits: Limits
    trusted_proxies: tuple[Network, ...]
    warnings: tuple[str, ...]
    files: tuple[Path, ...]
    """The files that it was read from."""
    sibling_log: str | None = None
    """A store that only carries invalidations between the workers of one `serve`."""
    served_from: Path | None = None
    """Set by `serve`: the file from which another process can load the same."""

    def has_store(self) -> bool:
        return self.uses_store or Path(self.store.removeprefix("sqlite:///")).exists()

    def site_named(self, name: str | None) -> Site:
        """The name may be left out where there is only one."""
        for site in self.sites:
            if site.name == name or (name is None and len(self.sites) == 1):
                return site
        wrong = f"there is no site {name!r}" if name else "there are several sites"
        raise InputError(f"{wrong}; use --site with one of: {', '.join(site.name for site in self.sites)}")
