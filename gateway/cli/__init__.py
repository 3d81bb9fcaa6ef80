"""The `locale-gateway` command."""

import click

from gateway.cli import check, demo, purge, serve
from gateway.cli.common import Commands, example


@click.group(cls=Commands, epilog=example("demo"), context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="locale-gateway")
def main() -> None:
    """Make an existing JSON API multilingual without changing it."""


for command in (check.check, demo.demo, purge.purge, serve.serve):
    main.add_command(command)
