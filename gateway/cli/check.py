"""`check`: validates the configuration. It calls the upstream only to compare a `files` source with it."""

import asyncio
import os
from pathlib import Path

import click

from gateway.cli.remarks import warn
from gateway.cli.session import running
from gateway.lists.collation import WITHOUT_ICU, has_icu
from gateway.model.config import Config
from gateway.server.loading import load
from gateway.translating.file_sources import unserved_entries
from gateway.translating.leftovers import leftovers
from gateway.translating.tool_context import ToolContext


def check(config_path: Path, app_name: str | None) -> None:
    config = load(config_path)
    warnings = asyncio.run(_runtime_warnings(config, app_name)) + _store_warnings(config)
    if not has_icu():
        warnings.append(WITHOUT_ICU)
    warn(warnings)
    for site in config.sites:
        languages = ", ".join(language.code for language in site.offered)
        upstream = site.upstream.url or "none (middleware only)"
        click.echo(
            f"{site.name}: upstream {upstream}; languages {languages}; resources {', '.join(site.resources) or 'none'}"
        )
    click.echo(f"{config_path} is valid.")


async def _runtime_warnings(config: Config, app_name: str | None) -> list[str]:
    async with running(config, app_name) as (runtime, scope):
        warnings = runtime.warnings + leftovers(runtime)
        for live in runtime.sites.values():
            warnings += await unserved_entries(ToolContext(live, scope))
        return warnings


def _store_warnings(config: Config) -> list[str]:
    if not (config.uses_store and config.store.startswith("sqlite:")):
        return []
    file = Path(config.store.removeprefix("sqlite:///"))
    folder = next(parent for parent in file.parents if parent.exists())
    if folder.is_dir() and os.access(folder, os.W_OK):
        return []
    return [f"the store {file} cannot be written, since {folder} is no folder that this user may write to; set store"]
