"""`schema`: prints the JSON Schema of sites.yaml."""

import json
from pathlib import Path

import click

from gateway.config.schema import json_schema
from gateway.server.loading import load


def schema(config_path: Path | None) -> None:
    click.echo(json.dumps(json_schema(load(config_path or {"languages": ["en"]}).registry), indent=2))
