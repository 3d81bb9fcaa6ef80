"""The `locale-gateway` command."""

import click

from gateway.cli import check, exchange, explain, init, purge, run_demo, schema, serve, status
from gateway.cli.common import Commands, example


@click.group(cls=Commands, epilog=example("demo"), context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="locale-gateway")
def main() -> None:
    """Make an existing JSON API multilingual without changing it."""


for command in (
    *(run_demo.demo, init.init, check.check, schema.schema, serve.serve, explain.explain, purge.purge),
    *(exchange.export, exchange.import_, status.status, status.restore),
):
    main.add_command(command)
