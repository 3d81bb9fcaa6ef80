"""`status` and `restore`: what the store has, and what it had."""

import json
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path

import click

from gateway.cli.remarks import remark, warn
from gateway.cli.session import author, progress_bar, read_addresses, run_on_site
from gateway.cli.word_counts import print_words, remark_words
from gateway.files.units import Key, as_text
from gateway.telemetry.logs import printable
from gateway.texts.edits import VERSION, Former
from gateway.texts.word_count import Workload
from gateway.translating.exporting import languages_in
from gateway.translating.status import STATES, coverage, orphans, translatable
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import InputError, excerpt

_Counts = dict[str, dict[str, dict[str, int]]]
"""By resource, language and state."""
_FAIL_ON_STATES = ("missing", "stale", "orphaned", "machine")


def status(
    config_path: Path,
    site: str | None,
    app_name: str | None,
    locale: str | None,
    as_json: bool,
    only_words: bool,
    fail_on: str | None,
) -> None:
    failing_states = _states_to_fail_on(fail_on)
    workloads: dict[str, Workload] = {}

    async def work(context: ToolContext) -> _Counts:
        languages = languages_in(context.site, locale) if locale is not None else context.site.languages[1:]
        if only_words or not as_json:
            workloads.update((language.code, Workload()) for language in languages)
        await read_addresses(context)
        with progress_bar("Reading the upstream") as progress:
            found = {
                resource.name: await coverage(context, resource, progress, languages, workloads)
                for resource in translatable(context.site)
            }
        if context.live.indexes:
            # SQLAlchemy is loaded only where a store is used.
            from gateway.translating.indexes import build_indexes

            with progress_bar("Indexing") as progress:
                standing = await build_indexes(context, progress)
            for path in standing:
                remark(f"The index of {path} stands.", one_line=True)
        warn(context.warnings)
        return found

    found = run_on_site(config_path, site, app_name, work)
    if only_words:
        print_words(workloads, as_json)
    elif as_json:
        click.echo(json.dumps(found, indent=2))
    else:
        _print_table(found)
        remark_words(workloads)
    _fail_if_any(found, failing_states)


def _states_to_fail_on(text: str | None) -> list[str]:
    if text is None:
        return []
    states = [state.strip().lower() for state in text.split(",")]
    if not set(states) <= set(_FAIL_ON_STATES):
        raise click.BadParameter(
            f"use some of {', '.join(_FAIL_ON_STATES)}, with commas between", param_hint="--fail-on"
        )
    return states


def _fail_if_any(found: _Counts, states: list[str]) -> None:
    totals = Counter[tuple[str, str]]()
    for by_language in found.values():
        for code, counts in by_language.items():
            totals.update({(code, state): counts.get(state, 0) for state in states})
    if failures := [f"{count} {state} in {code}" for (code, state), count in totals.items() if count]:
        raise InputError(f"Failed on texts: {', '.join(failures)}.")


def list_orphans(config_path: Path, site: str | None, app_name: str | None, locale: str | None) -> None:
    async def work(context: ToolContext) -> list[tuple[str, Key]]:
        languages = languages_in(context.site, locale) if locale is not None else ()
        with progress_bar("Reading the upstream") as progress:
            found = [
                one
                for resource in translatable(context.site)
                for one in await orphans(context, resource, progress, languages)
            ]
        warn(context.warnings)
        return found

    for code, key in sorted(run_on_site(config_path, site, app_name, work)):
        click.echo(printable(f"{code} {key}"))


def _print_table(found: _Counts) -> None:
    """A row for each resource and language, with the names set left and the numbers right."""
    lines = [(name, code, counts) for name in found for code, counts in found[name].items()]
    columns = list(dict.fromkeys((*STATES, *(column for *_, counts in lines for column in counts))))
    rows = [("resource", "language", *columns)]
    rows += [(name, code, *(str(counts.get(column, 0)) for column in columns)) for name, code, counts in lines]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell.ljust(widths[n]) if n < 2 else cell.rjust(widths[n]) for n, cell in enumerate(row))
        click.echo("  ".join(cells))


def restore(
    resource: str,
    record_id: str,
    config_path: Path,
    site: str | None,
    locale: str | None,
    only_list: bool,
    change: int | None,
) -> None:

    # SQLAlchemy is loaded only where a store is used.
    from gateway.translating import undo

    async def work(context: ToolContext) -> list[Former]:
        context.site.resource_named(resource).must_be_writable()
        code = context.site.translated_language(locale).code if locale else None
        if only_list:
            found = await context.store.former(context.site.name, resource, record_id)
            return [former for former in found if code in (None, former.was.address.language)]
        saved = await undo.restore(context, resource, record_id, code, change, author())
        warn(saved.warnings)
        return saved.result

    if not (formers := run_on_site(config_path, site, None, work)):
        raise InputError(f"the store has no earlier translations of {resource} {record_id}")
    for number, reason, removed_at, was in formers:
        address = was.address
        if address.field != VERSION:
            when = datetime.fromtimestamp(removed_at, UTC).strftime("%Y-%m-%d %H:%M UTC")
            what = (
                f"{address.language} {address.field} ({address.mode}, by {was.author}): {excerpt(as_text(was.value))}"
            )
            click.echo(printable(f"change {number}, {reason} {when}: {what}" if only_list else f"Restored {what}"))
