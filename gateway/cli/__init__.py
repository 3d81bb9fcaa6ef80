"""The `locale-gateway` command."""

import click

from gateway.cli import check, demo, exchange, purge, serve, status
from gateway.cli.common import Commands, example


@click.group(cls=Commands, epilog=example("demo"), context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="locale-gateway")
def main() -> None:
    """Make an existing JSON API multilingual without changing it."""


for command in (
    check.check,
    demo.demo,
    exchange.export,
    exchange.import_,
    purge.purge,
    serve.serve,
    status.restore,
    status.status,
):
    main.add_command(command)
