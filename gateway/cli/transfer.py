"""`export` and `import`: the round trip to translators."""

import gc
import sys
from pathlib import Path

import click

from gateway.cli.remarks import remark, warn
from gateway.cli.session import author, progress_bar, run_on_site
from gateway.files.disk import read_file, write_file
from gateway.files.formats import format_of, read_units, written
from gateway.translating.desk import Desk
from gateway.translating.exporting import export_units, states_in
from gateway.translating.importing import Import, Summary, reading_for
from gateway.translating.survey import translatable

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
    chosen, states = format_of(output, format_name), states_in(only)

    async def work(desk: Desk) -> tuple[int, bytes]:
        language = desk.site.translated_language(locale)
        with progress_bar("Reading the upstream") as progress:
            units = await export_units(desk, translatable(desk.site, resource), language, states, progress)
        warn(desk.warnings)
        return len(units), written(units, desk.site.default, language, chosen)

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
    dry_run: bool,
) -> None:

    async def work(desk: Desk) -> Summary:
        reading = reading_for(desk.site, str(file), resource, encoding)
        job = Import(desk.site, reading, desk.site.translated_language(locale) if locale else None)
        with progress_bar(f"Reading {file.name}") as progress:
            await job.match(desk, read_units(read_file(file, desk.limits.import_file), reading, format_name), progress)
        with progress_bar("Storing") as progress:
            return await job.commit(desk, author(), dry_run, progress)

    # The collector would walk all units again and again, and make a large file take more than its share.
    gc.disable()
    try:
        summary = run_on_site(config_path, site, app_name, work)
    finally:
        gc.enable()
    for kind, lines in (("unmatched", summary.unmatched), ("warning", summary.warnings)):
        for line in lines[:_SHOWN]:
            remark(f"{kind}: {line}", one_line=True)
        if len(lines) > _SHOWN:
            remark(f"{kind}: and {len(lines) - _SHOWN} more")
    counts = f"{summary.new} new, {summary.changed} changed, {summary.unchanged} unchanged"
    click.echo(
        f"{counts}, {len(summary.unmatched)} unmatched, {summary.skipped} skipped, {len(summary.warnings)} warnings"
    )
    if summary.drafts:
        click.echo(f"{summary.drafts} marked as fuzzy or for review: drafts are not served.")
    if dry_run:
        click.echo("This was a dry run; nothing was imported.")
