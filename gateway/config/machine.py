"""A site's key `machine`."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, Field, create_model

from gateway.config.report import Report, Where
from gateway.config.settings import SiteSettings
from gateway.model.engine import Engine, Machine
from gateway.model.options import Count, OneOrMore, Settings, Text, http_url
from gateway.model.registry import Registry
from gateway.model.site import Resource


def engine_url(url: str) -> str:
    if "?" in url or "#" in url or re.match(r"[^/]*//[^/]*@", url):
        raise ValueError("leave out any query and credentials; the engine's key has a setting of its own")
    return http_url(url).rstrip("/")


def engine_key(key: str) -> str | None:
    """An empty variable counts as no key."""
    if not re.fullmatch(r"[!-~]*", key.strip()):
        raise ValueError("a key has no spaces, and only ASCII characters")
    return key.strip() or None


class MachineSettings(Settings):
    engine: Text | None = None
    """The translation engine. Without one, only the site's own translations are reused."""
    key: Annotated[str, AfterValidator(engine_key)] | None = None
    """The engine's API key."""
    url: Text | None = None
    """Where the engine is, if it has no default."""
    timeout: Annotated[float, Field(gt=0)] = 60
    """Seconds for the engine's answer to one batch."""
    resources: Annotated[tuple[Text, ...], OneOrMore] | None = None
    """Whose texts may be sent. Default: all."""
    keep: Annotated[tuple[Text, ...], OneOrMore] = ()
    """Terms that are never translated."""
    publish: bool = False
    """Serve machine-made text at once, not as drafts."""
    update_stale: bool = False
    """Let the machine's text follow a person's that has gone stale."""
    auto: bool = False
    """Let a running gateway translate new and changed originals."""
    daily_characters: Count = 500_000
    """The most that auto sends on one day, over all workers."""


def resolve_machine(
    site: SiteSettings, resources: Mapping[str, Resource], registry: Registry, where: Where, report: Report
) -> Machine:
    if (data := site.machine) is None:
        return Machine()
    name = data.get("engine") if isinstance(data, Mapping) else None
    engine = registry.engines.get(str(name), Engine)
    if name is not None and str(name) not in registry.engines:
        report.unknown((*where, "engine"), "engine", name, registry.engines)
        return Machine()
    settings: Any = report.parse(create_model("machine", __base__=(MachineSettings, engine.Options)), data, where)
    if settings is None:
        return Machine()
    for index, resource in enumerate(settings.resources or ()):
        if resource not in site.resources:
            report.unknown((*where, "resources", index), "resource", resource, site.resources)
    shared = {key: getattr(settings, key) for key in MachineSettings.model_fields}
    try:
        shared["url"] = settings.url and engine_url(settings.url)
    except ValueError as error:
        # It is not quoted, since it may hold the key.
        report.mistake((*where, "url"), f"this is not valid; {error}")
    options = engine.Options.model_construct(**{key: getattr(settings, key) for key in engine.Options.model_fields})
    machine = Machine(**shared, options=options)
    if machine.auto and not report.is_faulty(where):
        _check_engine(engine, machine, registry, where, report)
        for warning in _warnings_about_auto(machine, site, resources):
            report.warn((*where, "auto"), warning)
    return machine


def _check_engine(engine: type[Engine], machine: Machine, registry: Registry, where: Where, report: Report) -> None:
    try:
        if setting := engine(machine).lacks():
            report.mistake((*where, setting), f"the engine {machine.engine} needs this key")
    except Exception as error:
        report.mistake((*where, "engine"), machine.without_key(registry.blame(error)))


def _warnings_about_auto(machine: Machine, site: SiteSettings, resources: Mapping[str, Resource]) -> Iterator[str]:
    has_tool_headers = site.upstream.tool_headers or any(resource.tool_headers for resource in resources.values())
    if machine.engine and has_tool_headers and machine.resources is None:
        yield f"all that toolHeaders open goes to {machine.engine} unseen; list what may under machine.resources"
    if not any(resource.is_writable and machine.may_send(name) for name, resource in resources.items()):
        yield "it has nothing to do, since none of its resources reads the store"
