"""What the commands share."""

import io
import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

from gateway.telemetry.logs import printable
from gateway.wire.errors import InputError, Outage, Problem
from gateway.wire.headers import header_name, header_value

config_option_with = partial(
    click.option, "-c", "--config", "config_path", type=click.Path(path_type=Path), metavar="FILE"
)
config_option = config_option_with(default="sites.yaml", show_default=True, help="The configuration.")
site_option = click.option("--site", metavar="NAME", help="The site, where there are several.")


def _headers(context: click.Context, option: click.Parameter, lines: tuple[str, ...]) -> list[tuple[str, str]]:
    pairs = [line.partition(":") for line in lines]
    try:
        if not all(colon for _, colon, _ in pairs):
            raise ValueError("there is no colon")
        return [(header_name(name.strip()), header_value(value)) for name, _, value in pairs]
    except ValueError as error:
        raise click.BadParameter(f"write 'Name: value'; {error}") from None


header_option = click.option(
    "-H", "--header", "headers", multiple=True, callback=_headers, metavar="'NAME: VALUE'", help="A request header."
)
PORT = click.IntRange(0, 65535)


def example(*lines: str) -> str:
    """An epilog that click does not rewrap."""
    return "\b\nExample:\n" + "\n".join(f"  locale-gateway {line}" for line in lines)


def remark(text: str, *, one_line: bool = False) -> None:
    for line in [text] if one_line else text.split("\n"):
        click.echo(printable(line), err=True)


class Commands(click.Group):
    """Ends a user's mistake or a failed service with its message, never with a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A terminal that cannot show a translation is no reason to fail.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except Problem as problem:
            remark(problem.log_text() if isinstance(problem, Outage) else problem.detail)
        except InputError as error:
            remark(str(error))
        except BrokenPipeError:
            raise
        except OSError as error:
            remark(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        raise click.exceptions.Exit(1)
