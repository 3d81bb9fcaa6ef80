"""`check`: validates the configuration without calling the upstream."""

import asyncio
from pathlib import Path

import click

from gateway.cli.remarks import remark
from gateway.runtime.runtime import Runtime
from gateway.server.loading import load
from gateway.translating.leftovers import leftovers


def check(config_path: Path) -> None:
    config = load(config_path)
    runtime = Runtime(config)
    try:
        warnings = runtime.warnings + leftovers(runtime)
    finally:
        asyncio.run(runtime.close())
    for warning in warnings:
        remark(f"warning: {warning}")
    for site in config.sites:
        languages = ", ".join(language.code for language in site.offered)
        upstream = site.upstream.url or "none (middleware only)"
        click.echo(
            f"{site.name}: upstream {upstream}; languages {languages}; resources {', '.join(site.resources) or 'none'}"
        )
    click.echo(f"{config_path} is valid.")
