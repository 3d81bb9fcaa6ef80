"""`export` and `import`: the round trip to translators."""

import gc
import sys
from pathlib import Path

import click

from gateway.cli.remarks import remark, warn
from gateway.cli.session import author, progress_bar, run_on_site
from gateway.files.disk import read_file, write_file
from gateway.files.formats import format_of, read_units
from gateway.files.units import reading_for
from gateway.telemetry.logs import printable
from gateway.translating.exporting import export_units, exported_file, languages_in, states_in, translated_language
from gateway.translating.importing.run import Import, Summary
from gateway.translating.status import translatable
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import InputError

_SHOWN = 50


def export(
    config_path: Path,
    site: str | None,
    app_name: str | None,
    locale: str,
    resource: str | None,
    only: str | None,
    format_name: str | None,
    output: str,
) -> None:
    chosen = format_of(output, format_name)
    states = states_in(only)

    async def work(context: ToolContext) -> tuple[int, bytes]:
        languages = languages_in(context.site, locale, chosen)
        with progress_bar("Reading the upstream") as progress:
            units = await export_units(context, translatable(context.site, resource), languages, states, progress)
        warn(context.warnings)
        keys = {unit.key for own in units.values() for unit in own}
        return len(keys), exported_file(units, context.site.default, chosen)

    count, data = run_on_site(config_path, site, app_name, work)
    if output == "-":
        sys.stdout.buffer.write(data)
    else:
        write_file(Path(output), data)
    remark(f"Exported {count} texts to {output}.")


def import_(
    file: Path,
    config_path: Path,
    site: str | None,
    app_name: str | None,
    resource: str | None,
    locale: str | None,
    format_name: str | None,
    encoding: str | None,
    overwrite: bool,
    dry_run: bool,
) -> None:

    async def work(context: ToolContext) -> Summary:
        reading = reading_for(context.site, str(file), resource, encoding, context.limits)
        job = Import(
            context, reading, translated_language(context.site, locale) if locale else None, overwrite=overwrite
        )
        with progress_bar(f"Reading {file.name}") as progress:
            await job.match(read_units(read_file(file, reading.limit), reading, format_name), progress)
        with progress_bar("Storing") as progress:
            return await job.commit(author(), dry_run, progress)

    # The garbage collector would walk all units again and again, which slows a large file down out of proportion.
    gc.disable()
    try:
        summary = run_on_site(config_path, site, app_name, work)
    finally:
        gc.enable()
    _report(summary, dry_run)
    if summary.unmatched and not summary.languages:
        raise InputError(f"{file}: nothing is imported, since each of its translations is unmatched")


def _report(summary: Summary, dry_run: bool) -> None:
    for kind, lines in (
        ("unmatched", summary.unmatched),
        ("skipped", summary.held_back),
        ("warning", summary.warnings),
    ):
        shown = lines if dry_run else lines[:_SHOWN]
        for line in shown:
            remark(f"{kind}: {line}", one_line=True)
        if len(lines) > len(shown):
            remark(f"{kind}: and {len(lines) - len(shown)} more, which --dry-run lists")
    counts = f"{summary.new} new, {summary.changed} changed, {summary.unchanged} unchanged"
    click.echo(
        f"{counts}, {len(summary.unmatched)} unmatched, {summary.skipped} skipped, {len(summary.warnings)} warnings"
    )
    click.echo(f"{_listed('Language', summary.languages)} {_listed('Resource', summary.resources)}")
    if summary.drafts:
        click.echo(f"{summary.drafts} marked as fuzzy or for review, or held back by a check: drafts are not served.")
    if summary.unconfirmed:
        click.echo(f"{summary.unconfirmed} made by machine and untouched: remove a text's marks to confirm it.")
    if dry_run:
        click.echo("\n".join([*map(printable, summary.changes), "This was a dry run; nothing was imported."]))


def _listed(noun: str, names: list[str]) -> str:
    return f"{noun}{'s' if len(names) > 1 else ''}: {', '.join(names) or 'none'}."
