"""`check`: validates the configuration without calling the upstream."""

import asyncio
import os
from pathlib import Path

import click

from gateway.cli.remarks import remark
from gateway.lists.collation import WITHOUT_ICU, has_icu
from gateway.model.config import Config
from gateway.runtime.runtime import Runtime
from gateway.server.loading import load
from gateway.translating.leftovers import leftovers


def check(config_path: Path) -> None:
    config = load(config_path)
    runtime = Runtime(config)
    try:
        warnings = runtime.warnings + leftovers(runtime) + _store_warnings(config)
    finally:
        asyncio.run(runtime.close())
    if not has_icu():
        warnings.append(WITHOUT_ICU)
    for warning in warnings:
        remark(f"warning: {warning}")
    for site in config.sites:
        languages = ", ".join(language.code for language in site.offered)
        upstream = site.upstream.url or "none (middleware only)"
        click.echo(
            f"{site.name}: upstream {upstream}; languages {languages}; resources {', '.join(site.resources) or 'none'}"
        )
    click.echo(f"{config_path} is valid.")


def _store_warnings(config: Config) -> list[str]:
    if not (config.uses_store and config.store.startswith("sqlite:")):
        return []
    file = Path(config.store.removeprefix("sqlite:///"))
    folder = next(parent for parent in file.parents if parent.exists())
    if folder.is_dir() and os.access(folder, os.W_OK):
        return []
    return [f"the store {file} cannot be written, since {folder} is no folder that this user may write to; set store"]
