"""Messages for the person at the terminal."""

import click

from gateway.telemetry.logs import printable


def remark(text: str, *, one_line: bool = False) -> None:
    for line in [text] if one_line else text.split("\n"):
        click.echo(printable(line), err=True)


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        remark(f"warning: {warning}", one_line=True)
