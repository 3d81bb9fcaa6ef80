"""`schema`: prints the JSON Schema of sites.yaml."""

import json
from pathlib import Path

import click

from gateway.cli.common import config_option_with, example
from gateway.config.schema import json_schema
from gateway.server.loading import load


@click.command(epilog=example("schema > sites.schema.json"))
@config_option_with(help="Include what this configuration's plugins add.")
def schema(config_path: Path | None) -> None:
    """Print a JSON Schema of sites.yaml, for completion in editors."""
    click.echo(json.dumps(json_schema(load(config_path or {"languages": ["en"]}).registry), indent=2))
