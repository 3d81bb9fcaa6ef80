"""`export` and `import`: the round trip to translators."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import click

from gateway.cli.remarks import remark, warn
from gateway.cli.session import author, progress_bar, read_addresses, run_on_site
from gateway.cli.word_counts import remark_words
from gateway.files.disk import read_file, write_file
from gateway.files.formats import FORMATS, each_unit, format_of
from gateway.files.tmx_writing import remembered
from gateway.files.units import Key, reading_for
from gateway.telemetry.logs import printable
from gateway.texts.word_count import Workload
from gateway.translating.exporting import export_units, exported_file, languages_in, states_in, translated_language
from gateway.translating.importing.run import Import
from gateway.translating.importing.summary import Summary
from gateway.translating.status import translatable
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import InputError

_SHOWN = 50
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def export(
    config_path: Path,
    site: str | None,
    app_name: str | None,
    locale: str,
    resource: str | None,
    only: str | None,
    format_name: str | None,
    output: str,
    distinct: bool,
) -> None:
    chosen = format_of(output, format_name)
    states = states_in(only)
    is_memory = chosen is FORMATS["tmx"]
    workloads: dict[str, Workload] = {}

    async def work(context: ToolContext) -> tuple[int, bytes]:
        languages = languages_in(context.site, locale, chosen)
        resources = translatable(context.site, resource)
        if not is_memory:
            workloads.update((language.code, Workload()) for language in languages)
        await read_addresses(context)
        with progress_bar("Reading the upstream") as progress:
            units = await export_units(
                context, resources, languages, states, progress, distinct=distinct, workloads=workloads
            )
        warn(context.warnings)
        keys: set[Key | None] = set()
        for language, own in units.items():
            keys.update(unit.key for unit in own if not is_memory or remembered(unit, language.code))
        return len(keys), exported_file(units, context.site.default, chosen)

    count, data = run_on_site(config_path, site, app_name, work)
    if output == "-":
        sys.stdout.buffer.write(data)
    else:
        write_file(Path(output), data)
    remark(f"Exported {count} texts to {output}.")
    remark_words(workloads)


def import_(
    file: Path,
    config_path: Path,
    site: str | None,
    app_name: str | None,
    resource: str | None,
    locale: str | None,
    format_name: str | None,
    encoding: str | None,
    match: str,
    overwrite: bool,
    dry_run: bool,
) -> None:

    async def work(context: ToolContext) -> Summary:
        reading = reading_for(context.site, str(file), resource, encoding, context.limits)
        language = translated_language(context.site, locale) if locale else None
        job = Import(context, reading, language, overwrite=overwrite, by_text=match == "text")
        with progress_bar(f"Reading {file.name}") as progress:
            job.take(each_unit(read_file(file, reading.limit), reading, format_name))
            await job.match(progress)
        with progress_bar("Storing") as progress:
            return await job.commit(author(), dry_run, progress)

    with _rare_collections():
        summary = run_on_site(config_path, site, app_name, work)
    _report(summary, dry_run)
    if summary.unmatched and not summary.languages:
        raise InputError(f"{file}: nothing is imported, since each of its translations is unmatched")


@contextmanager
def _rare_collections() -> Iterator[None]:
    """The garbage collector would walk each batch again and again, and all units of a format that is read whole."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _report(summary: Summary, dry_run: bool) -> None:
    for kind, lines in (
        ("unmatched", summary.unmatched),
        ("skipped", summary.held_back),
        ("replaced", summary.replaced_drafts),
        ("warning", summary.warnings),
    ):
        shown = len(lines) if dry_run else _SHOWN
        for line in islice(lines, shown):
            remark(f"{kind}: {line}", one_line=True)
        if len(lines) > shown:
            remark(f"{kind}: and {len(lines) - shown} more, which --dry-run lists")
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
        for change in summary.changes:
            click.echo(printable(change))
        click.echo("This was a dry run; nothing was imported.")


def _listed(noun: str, names: list[str]) -> str:
    return f"{noun}{'s' if len(names) > 1 else ''}: {', '.join(names) or 'none'}."
