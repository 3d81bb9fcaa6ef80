"""`translate`: fills in missing and stale translations by reuse and by machine."""

import asyncio
import math
import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from gateway.cli.remarks import remark, warn
from gateway.cli.session import author, progress_bar, read_addresses, running
from gateway.config.machine import engine_key, engine_url
from gateway.config.report import suggestion
from gateway.model.engine import EngineError, Machine
from gateway.model.language import Language
from gateway.model.registry import Registry
from gateway.model.site import Resource, Site
from gateway.server.loading import load
from gateway.store import jobs
from gateway.store.leases import lease
from gateway.telemetry.logs import printable
from gateway.translating.catalog_sync import CatalogSync
from gateway.translating.machine.budget import Budget
from gateway.translating.machine.run import MachineRun, Records
from gateway.translating.machine.sending import Sender
from gateway.translating.status import idle_paths, stored_ids, translatable
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import InputError, Outage, excerpt

_KEY = "LOCALE_GATEWAY_ENGINE_KEY"
_STATES = ("missing", "stale")


def translate(
    config_path: Path,
    site: str | None,
    app_name: str | None,
    locales: Sequence[str],
    resources: Sequence[str],
    only: str | None,
    publish: bool | None,
    dry_run: bool,
    max_characters: int | None,
    engine: str | None,
    url: str | None,
) -> None:
    config = load(config_path)
    chosen = config.site_named(site)
    machine = _machine(chosen.machine, config.registry, engine, url, publish)
    languages = list(dict.fromkeys(map(chosen.translated_language, locales))) or chosen.languages[1:]
    if not languages:
        raise InputError(f"{config_path}: there is no language to translate into; add one under languages")
    filled = _resources(chosen, resources)
    states = _states(only)
    budget = Budget(math.inf if max_characters is None else max_characters)
    sender = (
        Sender(machine, config.registry, budget, lambda line: remark(line, one_line=True)) if machine.engine else None
    )
    if sender and not dry_run and (setting := sender.lacking):
        other_way = {"key": f", or {_KEY}", "url": ", or give --url"}.get(setting, "")
        raise InputError(f"the engine {sender.name} needs a {setting}; set machine.{setting}{other_way}")

    async def work() -> None:
        async with running(config, app_name) as (runtime, scope):
            context = ToolContext(runtime.sites[chosen.name], scope)
            await _fill(MachineRun(context, machine, sender, author(), states, dry_run), languages, filled)

    asyncio.run(work())


def _machine(
    machine: Machine, registry: Registry, engine: str | None, url: str | None, publish: bool | None
) -> Machine:
    """The configuration's, with the flags in place of its keys."""
    if engine is not None and engine not in registry.engines:
        raise InputError(f"unknown engine {excerpt(engine)!r}; {suggestion(engine, registry.engines)}")
    if engine not in (None, machine.engine):
        # One engine's key and address are not for another.
        machine = replace(machine, key=None, url=None) if machine.engine else machine
        machine = replace(machine, engine=engine, options=registry.engines[str(engine)].Options.model_construct())
    if url is not None and machine.engine is None:
        raise InputError("--url needs an engine; give --engine")
    key = _checked(_KEY, engine_key, os.environ.get(_KEY))
    return replace(
        machine,
        url=_checked("--url", engine_url, url) or machine.url,
        key=(key or machine.key) if engine or url else (machine.key or key),
        publish=machine.publish if publish is None else publish,
    )


def _checked(name: str, check: Callable[[str], str | None], value: str | None) -> str | None:
    try:
        return None if value is None else check(value)
    except ValueError as error:
        raise InputError(f"{name} is not valid; {error}") from None


def _resources(site: Site, names: Sequence[str]) -> list[Resource]:
    named = [site.resource_named(name) for name in dict.fromkeys(names)]
    for resource in named:
        resource.must_be_writable()
    if not (found := named or [resource for resource in translatable(site) if resource.is_writable]):
        raise InputError("no resource has fields and reads the store; add `type: store` to the translations of one")
    return found


def _states(only: str | None) -> Collection[str]:
    states = [state.strip().lower() for state in (only or "").split(",") if state.strip()]
    if unknown := [state for state in states if state not in _STATES]:
        raise InputError(f"--only takes missing, stale or both, not {excerpt(unknown[0])!r}")
    return states or _STATES


async def _fill(run: MachineRun, languages: Sequence[Language], resources: Sequence[Resource]) -> None:
    """Whatever ends it, the user learns what has been done."""
    try:
        records = await _read(run.context, languages, resources)
        for language in languages:
            waits = partial(remark, f"Another run is translating into {language.code}; waiting for it.")
            # Two runs at once would pay for the same texts.
            alone = lease(run.context.store, run.context.site.name, language.code, waits)
            async with nullcontext() if run.dry_run else alone:
                with progress_bar(f"Translating into {language.code}") as progress:
                    await run.fill(language, records, resources, progress)
    except EngineError as error:
        run.refusals += [str(error), "What was translated is stored. Run the command again to go on."]
    finally:
        if run.sender:
            await run.sender.close()
        for line in _summary(run):
            click.echo(printable(line))
        await _hand_over(run.context, resources)
    if run.refusals:
        raise InputError("\n".join(map(printable, run.refusals)))


async def _read(context: ToolContext, languages: Sequence[Language], resources: Sequence[Resource]) -> Records:
    """Also the resources whose other sources may have translations to reuse."""
    lending = [r for r in translatable(context.site) if not all(spec.is_writable for spec in r.sources)]
    await read_addresses(context)
    records = {}
    for resource in dict.fromkeys((*resources, *lending)):
        sync = await CatalogSync.begin(context, resource)
        with progress_bar(f"Reading {resource.name}") as progress:
            records[resource] = await context.reader.all(
                resource, progress, await _expected(context, resource, languages)
            )
        await sync.finish(records[resource])
        context.warnings += idle_paths(resource, records[resource].values())
    warn(context.warnings)
    return records


async def _expected(context: ToolContext, resource: Resource, languages: Sequence[Language]) -> set[str]:
    """Without a list, records are also found by their translations."""
    if resource.list_paths:
        return set()
    return await stored_ids(context, resource, languages)


async def _hand_over(context: ToolContext, resources: Sequence[Resource]) -> None:
    """`auto` learns only now of what this run has read, or else both would pay for the same texts."""
    machine = context.site.machine
    with suppress(Outage):
        for resource in resources:
            if machine.auto and machine.may_send(resource.name):
                await context.store.note(jobs.ask, context.site.name, resource.name)


def _summary(run: MachineRun) -> Iterator[str]:
    for language, tally in run.tallies.items():
        yield f"{language.code}: {tally.counts(dry_run=run.dry_run)}"
        yield from (f"  {line}" for line in tally.reasons(dry_run=run.dry_run))
    if not run.tallies:
        return
    if sender := run.sender:
        amount = f"{_counted(sender.sent_texts, 'text')}, {_counted(sender.sent_characters, 'character')}"
        yield f"{'Would send' if run.dry_run else 'Sent'} {amount}, to {sender.name}."
    drafts = sum(tally.drafts + tally.waiting for tally in run.tallies.values())
    if run.dry_run:
        yield "This was a dry run; nothing was sent, and no translation was stored."
    elif drafts == 1:
        yield "1 is a draft, which is not served. Review it, or run this again with --publish."
    elif drafts:
        yield f"{drafts} are drafts, which are not served. Review them, or run this again with --publish."


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
