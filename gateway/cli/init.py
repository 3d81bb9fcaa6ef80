"""`init`: prints a configuration for a live API."""

import asyncio
import sys
from contextlib import AsyncExitStack

import httpx
import yaml
from starlette.types import ASGIApp, Receive, Scope, Send

from gateway.cli.direct import as_serve_does
from gateway.cli.onboarding.proposal import Finding, sites_yaml, variable_for
from gateway.cli.probing import Prober
from gateway.cli.remarks import remark
from gateway.cli.session import import_app, lifespan
from gateway.model.locales import to_tag
from gateway.model.options import http_url
from gateway.server.gateway import BYPASS
from gateway.server.loading import load
from gateway.wire.errors import InputError
from gateway.wire.headers import Headers, encoded

_IN_PROCESS = "http://localhost"


def init(urls: tuple[str, ...], languages: str, headers: Headers, app_name: str | None) -> None:
    codes = [to_tag(name) or name for name in languages.replace(",", " ").split()]
    if not codes or not all(map(to_tag, codes)) or len(set(codes)) < len(codes):
        raise InputError(f"--languages {languages!r}: write distinct language tags, such as en,de,fr-CA")
    targets = [_url(_IN_PROCESS + url if app_name and url.startswith("/") else url) for url in urls]
    origins = {f"{url.scheme}://{url.netloc.decode()}" for url in targets}
    if len(origins) > 1:
        raise InputError(
            f"a site has one upstream, but the URLs are on {' and '.join(sorted(origins))}; run init for each"
        )

    findings = asyncio.run(_examine(targets, headers, app_name))
    names = [name.title() for name, _ in headers]
    text = sites_yaml(None if app_name else origins.pop(), codes, names, findings)
    load(yaml.safe_load(text), environ=dict.fromkeys(map(variable_for, names), "x"))
    sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()

    for finding in findings:
        for line in (f"translating {', '.join(finding.fields) or 'nothing'}", *finding.remarks):
            remark(f"{finding.name}: {line}", one_line=True)
    if any(url.query for url in targets):
        remark("The query in the URL is not part of the configuration.")
    for name in names:
        remark(f"Set {variable_for(name)} to the value of {name} before you go on.")
    remark(f"Next: locale-gateway export --locale {codes[-1]} -o {codes[-1]}.po, translate, import, and serve.")


def _url(text: str) -> httpx.URL:
    try:
        return httpx.URL(http_url(text))
    except (ValueError, httpx.InvalidURL) as error:
        raise InputError(f"URL: {error}".replace("put them under headers", "send them with -H")) from None


async def _examine(urls: list[httpx.URL], headers: Headers, app_name: str | None) -> list[Finding]:
    async with AsyncExitStack() as stack:
        transport = None
        if app_name:
            app = import_app(app_name)
            transport = httpx.ASGITransport(_bypassing(app, await stack.enter_async_context(lifespan(app))), False)
        client = httpx.AsyncClient(
            headers={"accept": "application/json, */*;q=0.8"}, timeout=30, transport=transport, **as_serve_does()
        )
        client.headers.update(encoded(headers))
        prober = Prober(await stack.enter_async_context(client), load({"languages": ["en"]}).registry.shapes)
        found = [await prober.examine(url) for url in urls]
    findings = list({finding.list_path or finding.item_path: finding for finding in found}.values())
    for number, finding in enumerate(findings, 1):
        if any(other.name == finding.name for other in findings[: number - 1]):
            finding.name += f"-{number}"
    return findings


def _bypassing(app: ASGIApp, state: object) -> ASGIApp:
    async def direct(scope: Scope, receive: Receive, send: Send) -> None:
        await app({**scope, "state": state, BYPASS: True}, receive, send)

    return direct
