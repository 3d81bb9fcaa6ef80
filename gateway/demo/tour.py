"""The demo's configuration, and the requests that it suggests."""

from dataclasses import replace
from pathlib import Path

from gateway.config.loader import load
from gateway.config.site import Config

REQUESTS = (
    ("German, by the path", "/de/api/countries/AT", ""),
    ("French, by TYPO3's header", "/api/countries/AT", "-H 'X-Locale: 3'"),
    ("Swiss German falls back to German; see each field's language", "/ch/api/countries/BN?_provenance=1", ""),
    ("A strict language shows only what is translated", "/kw/api/countries", ""),
    ("Embedded records are translated too", "/de/api/articles", ""),
    ("An unknown language", "/api/articles", "-H 'X-Locale: 99'"),
)


def config_path() -> Path:
    """A wheel holds the file beside this module. A checkout has it at its root."""
    packaged = Path(__file__).with_name("sites.yaml")
    return packaged if packaged.exists() else Path(__file__).parents[2] / "sites.yaml"


def demo_config(upstream: str) -> Config:
    config = load(config_path())
    sites = [replace(site, upstream=site.upstream.model_copy(update={"url": upstream})) for site in config.sites]
    return replace(config, sites=tuple(sites))


def text(gateway: str, upstream: str) -> str:
    lines = [f"The untranslated API: {upstream}/api/countries/AT", f"The gateway:          {gateway}"]
    lines += [f"Its configuration:    {config_path()}", ""]
    for title, target, options in REQUESTS:
        lines += [f"# {title}", " ".join(filter(None, ("curl", options, f"'{gateway}{target}'")))]
    return "\n".join([*lines, "", "Stop with Ctrl-C."])
