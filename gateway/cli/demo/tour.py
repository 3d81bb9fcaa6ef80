"""The demo's configuration, and the requests that it suggests."""

import asyncio
from functools import partial
from pathlib import Path

import yaml

from gateway.cli.demo.data import STORED
from gateway.model.config import Config
from gateway.runtime.runtime import Runtime
from gateway.server.loading import load
from gateway.texts.edits import Address, Edit
from gateway.texts.entry import MEANT
from gateway.translating.save import Transaction, save
from gateway.translating.tool_context import ToolContext

REQUESTS = (
    ("German, by the path", "/de/api/countries/AT", ""),
    ("French, by TYPO3's header", "/api/countries/AT", "-H 'X-Locale: 3'"),
    (
        "Swiss German falls back to German, paragraph by paragraph",
        "/ch/api/articles/4?_provenance=1",
        "",
    ),
    ("Sorted by the German names", "/de/api/countries?order%5Bname%5D=asc&itemsPerPage=3", ""),
    ("A strict language lists only what is translated", "/kw/api/countries", ""),
    ("Magnolia: all languages of a page and its children", "/magnolia/.rest/pages/travel?lang=all", ""),
    ("Strapi: a French version and its siblings", "/strapi/api/restaurants?locale=fr&populate=localizations", ""),
    (
        "Strapi: write a German version",
        "/strapi/api/restaurants/bakery?locale=de",
        """-X PUT -H 'Authorization: Bearer TOKEN' --json '{"data": {"Name": "Die Bäckerei"}}'""",
    ),
    ("Apostrophe: a French document", "/apostrophe/api/v1/recipe/soup:fr:published", ""),
    ("lang-fields: every language at once", "/lang-fields/api/product/1", ""),
)


def config_path() -> Path:
    """A checkout has the file at its root. A wheel holds it beside this module."""
    packaged = Path(__file__).with_name("sites.yaml")
    return packaged if packaged.exists() else Path(__file__).parents[3] / "sites.yaml"


def demo_config(upstream: str, folder: Path, token: str) -> Config:
    """With a new store in `folder` that holds the sample translations."""
    settings = yaml.safe_load(config_path().read_text("utf-8"))
    settings["store"] = f"sqlite:///{folder / 'translations.db'}"
    for site in settings["sites"].values():
        site.update(upstream=upstream, users=[{"name": "demo", "token": token, "edit": "all", "admin": True}])
    config = load(settings)
    asyncio.run(_fill_store(Runtime(config)))
    return config


async def _fill_store(runtime: Runtime) -> None:
    for name, live in runtime.sites.items():
        own = (sample[1:] for sample in STORED if sample[0] == name)
        edits = [Edit(Address(*address), text, original, pairing=MEANT) for address, original, text in own]
        await save(ToolContext(live, {}), "demo", "api", partial(Transaction.restore, edits=edits))
    await runtime.close()


def text(gateway: str, upstream: str, token: str) -> str:
    lines = [f"The untranslated API: {upstream}/api/countries/AT", f"The gateway:          {gateway}"]
    lines += [f"Its configuration:    {config_path()}", ""]
    for title, target, options in REQUESTS:
        lines += [
            f"# {title}",
            " ".join(filter(None, ("curl", options.replace("TOKEN", token), f"'{gateway}{target}'"))),
        ]
    return "\n".join(
        [
            *lines,
            "",
            f"The admin page:       {gateway}/_gateway/",
            f"Its token:            {token}",
            "",
            "Stop with Ctrl-C.",
        ]
    )
