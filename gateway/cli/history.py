"""`history` and `undo`."""

import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import click

from gateway.cli.remarks import remark, warn
from gateway.cli.session import author, run_on_site
from gateway.store import journal
from gateway.store.journal import JournalEntry
from gateway.telemetry.logs import printable
from gateway.translating import undo as undoing
from gateway.translating.save import Saved
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import InputError, excerpt


def history(config_path: Path, site: str | None, limit: int, as_json: bool) -> None:
    async def work(context: ToolContext) -> list[JournalEntry]:
        return await context.store.read(journal.latest, context.site.name, limit) if context.store.exists() else []

    entries = run_on_site(config_path, site, None, work)
    if as_json:
        click.echo(json.dumps(list(map(_as_json, entries)), indent=2))
    elif not entries:
        remark("The store has no changes of this site yet.")
    else:
        rows = [("change", "when (UTC)", "who", "way", "texts", "where"), *map(_as_row, entries)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            cells = (f"{cell:{'>' if n in (0, 4) else '<'}{widths[n]}}" for n, cell in enumerate(row))
            click.echo("  ".join(cells).rstrip())


def undo(change: int, config_path: Path, site: str | None) -> None:
    async def work(context: ToolContext) -> tuple[int, Saved[undoing.Undone]]:
        context.store.must_exist()
        entry = await undoing.journal_entry(context, change)
        return entry.change, await undoing.undo(context, entry, author())

    change, saved = run_on_site(config_path, site, None, work)
    undone = saved.result
    warn(saved.warnings)
    for place in undone.left:
        name = f"{place.resource}/{place.record}/{place.field}"
        remark(f"left: {name} in {place.language} has changed again since", one_line=True)
    if saved.change is None:
        raise InputError(f"nothing of change {change} is left to take back")
    texts = "1 text" if undone.texts == 1 else f"{undone.texts} texts"
    click.echo(f"Took back {texts} of change {change}, and left {len(undone.left)}. This is change {saved.change}.")


def _as_json(entry: JournalEntry) -> dict[str, Any]:
    return {
        "change": entry.change,
        "time": datetime.fromtimestamp(entry.made_at, UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "author": entry.author,
        "way": entry.way,
        "texts": entry.texts,
        "records": len(entry.places),
        "resources": list(entry.records),
        "languages": entry.languages,
    }


def _as_row(entry: JournalEntry) -> tuple[str, ...]:
    places = entry.places
    where = (
        excerpt("/".join(places[0]), 60) if len(places) == 1 else f"{len(places)} records of {', '.join(entry.records)}"
    )
    where += f" in {', '.join(entry.languages)}" if entry.languages else ""
    when = datetime.fromtimestamp(entry.made_at, UTC).strftime("%Y-%m-%d %H:%M")
    return str(entry.change), when, printable(entry.author), entry.way, str(entry.texts), printable(where)
