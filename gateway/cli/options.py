"""The options that several commands share."""

from functools import partial
from pathlib import Path

import click

from gateway.cli.remarks import warn
from gateway.wire.headers import header_name, header_value

DEFAULT_URL = "http://127.0.0.1:8080"

app_option = click.option(
    "--app", "app_name", metavar="MODULE:APP", help="An ASGI app to read in place of the upstream."
)


format_option = click.option(
    "--format", "format_name", help="po, mo, xliff12, xliff20, csv, tsv, xlsx, json, tmx. Default: by the file's name."
)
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


def _joined(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    return ",".join(values) if values else None


def _last(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    """Scripts may rely on a later value overriding an earlier one, so that is no error."""
    if len(set(values)) > 1:
        warn([f"{option.opts[0]} is given more than once; only the last value, {values[-1]}, counts"])
    return values[-1] if values else None


# Of a repeated option, click would keep the last value and drop the others in silence.
list_option = partial(click.option, multiple=True, callback=_joined)
single_option = partial(click.option, multiple=True, callback=_last)
PORT = click.IntRange(0, 65535)


def example(*lines: str) -> str:
    """An epilog that click does not rewrap."""
    return "\b\nExample:\n" + "\n".join(f"  locale-gateway {line}" for line in lines)
