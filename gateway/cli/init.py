"""`init`: prints a configuration for a live API."""

import asyncio
import sys
from collections.abc import AsyncIterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial

import httpx
import yaml
from starlette.types import ASGIApp, Receive, Scope, Send

from gateway.cli.direct import as_serve_does
from gateway.cli.onboarding.addresses import FoundWebsite, advice, find_addresses
from gateway.cli.onboarding.credentials import Credential
from gateway.cli.onboarding.expansions import drop_if_needless
from gateway.cli.onboarding.proposal import sites_yaml, variable_for
from gateway.cli.onboarding.relations import learn
from gateway.cli.probing.api import Api
from gateway.cli.probing.explorer import Explorer
from gateway.cli.probing.graphql import find_graphql
from gateway.cli.probing.proof import Read, count_texts, read_all
from gateway.cli.probing.visitor import confine_headers, find_visitor
from gateway.cli.remarks import remark
from gateway.cli.session import import_app, lifespan
from gateway.model.locales import to_tag
from gateway.model.options import http_url
from gateway.model.registry import Registry
from gateway.model.site import Site
from gateway.server.gateway import BYPASS
from gateway.server.loading import load
from gateway.wire import query as q
from gateway.wire.errors import InputError
from gateway.wire.headers import Headers, encoded, is_secret

_IN_PROCESS = "http://localhost"


def init(urls: tuple[str, ...], languages: str, headers: Headers, app_name: str | None) -> None:
    codes = [to_tag(name) or name for name in languages.replace(",", " ").split()]
    if not codes or not all(map(to_tag, codes)) or len(set(codes)) < len(codes):
        raise InputError(f"--languages {languages!r}: write distinct language tags, such as en,de,fr-CA")
    targets = [_url(_IN_PROCESS + url if app_name and url.startswith("/") else url) for url in urls]
    origins = set(map(_origin_of, targets))
    if len(origins) > 1:
        raise InputError(
            f"a site has one upstream, but the URLs are on {' and '.join(sorted(origins))}; run init for each"
        )

    explorer, visitor = asyncio.run(_explore(targets, headers, app_name))
    findings = explorer.findings
    product = explorer.product
    secrets = {name.title(): value for name, value in headers}
    origin = None if app_name else origins.pop()
    write = partial(sites_yaml, origin, codes, list(secrets), visitor, product.site_keys, findings, _registry())
    secrets |= {x.name: x.raw.partition("=")[2] for each in findings for x in each.tool_query if is_secret(x.name)}
    environ = {variable_for(name): value for name, value in secrets.items()}

    website = _find_addresses(explorer, targets[0], app_name)
    results = asyncio.run(read_all(load(yaml.safe_load(write(website)), environ=environ), app_name, findings))
    # The whole of a resource may show blocks that its samples did not have.
    for finding in findings:
        if not isinstance(records := results[finding.name], str) and records:
            finding.samples = {finding.id_of(record) or key: record for key, record in records.items()}
    for finding in findings:
        learn(finding, findings, product)
    website = _find_addresses(explorer, targets[0], app_name)
    graphql_path = asyncio.run(_find_graphql(explorer, targets[0], headers, app_name))
    site = load(yaml.safe_load(text := write(website, graphql_path)), environ=environ).sites[0]
    sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()

    _report(explorer, site, results)
    remark(advice(website, findings, product))
    if graphql_path:
        typed = ", ".join(finding.name for finding in findings if finding.graphql)
        remark(f"GraphQL at {graphql_path} is translated too, for: {typed}.")
    for name in secrets:
        remark(f"Set {variable_for(name)} to the value of {name} before you go on.")
    if visitor:
        names = " and ".join(credential.name for credential in visitor)
        remark(
            f"The API refuses requests without {names}, so the file has `upstream.visitor`. "
            "That must be the front end's own key, not an editor's; if it is not, give it a variable of its own."
        )
    if any(isinstance(result, str) for result in results.values()):
        raise InputError("The file needs the correction that is named above.")
    remark(f"Next: locale-gateway export --locale {codes[-1]} -o {codes[-1]}.po, translate, import, and serve.")
    remark("Or by machine: locale-gateway translate --engine apertium --url URL --publish")
    remark("           or: LOCALE_GATEWAY_ENGINE_KEY=KEY locale-gateway translate --engine deepl --publish")


def _report(explorer: Explorer, site: Site, results: Mapping[str, Read]) -> None:
    if explorer.product.title:
        remark(f"This is {explorer.product.title}. {explorer.product.advice}".strip())
    for finding in explorer.findings:
        records = results[finding.name]
        lines = [f"translating {', '.join(finding.fields) or 'nothing'}"]
        if isinstance(records, str):
            lines.append(f"cannot be read: {records}")
        elif finding.fields:
            texts = sum(count_texts(site.resources[finding.name], record) for record in records.values())
            lines.append(f"records: {len(records)}, texts: {texts}")
        elif finding.is_combined:
            lines.append("it is answered from the other resources' lists")
        else:
            lines.append("no field looks like text for people; list yours under `fields`")
        if finding.addresses.slug:
            lines.append(f"{finding.addresses.slug} is made from the translation of {finding.addresses.slug_from}")
        if finding.addresses.doubt:
            lines.append(finding.addresses.doubt)
        if finding.fields and not finding.has_paths:
            lines.append("no list of them was found, so only those inside other records are translated")
        if finding.paging_doubt and not isinstance(records, str):
            lines.append(finding.paging_doubt)
        for line in (*lines, *finding.remarks, *finding.doubts):
            remark(f"{finding.name}: {line}", one_line=True)
    taken = {path for finding in explorer.findings for path in (finding.list_path, *finding.item_paths)}
    for path, reason in explorer.passed_over.items():
        if path not in taken:
            remark(f"Left out {path}, which {reason}.", one_line=True)
    for line in explorer.product.hints(explorer.findings):
        remark(line)


def _find_addresses(explorer: Explorer, url: httpx.URL, app_name: str | None) -> FoundWebsite | None:
    return find_addresses(explorer.findings, explorer.product, _origin_of(url), is_in_process=bool(app_name))


def _origin_of(url: httpx.URL) -> str:
    return f"{url.scheme}://{url.netloc.decode()}"


def _registry() -> Registry:
    return load({"languages": ["en"]}).registry


def _url(text: str) -> httpx.URL:
    try:
        return httpx.URL(http_url(text))
    except (ValueError, httpx.InvalidURL) as error:
        raise InputError(f"URL: {error}".replace("put them under headers", "send them with -H")) from None


@asynccontextmanager
async def _connected(url: httpx.URL, headers: Headers, app_name: str | None) -> AsyncIterator[Api]:
    async with AsyncExitStack() as stack:
        transport = None
        if app_name:
            app = import_app(app_name)
            transport = httpx.ASGITransport(_bypassing(app, await stack.enter_async_context(lifespan(app))), False)
        client = httpx.AsyncClient(
            headers={"accept": "application/json, */*;q=0.8"}, timeout=30, transport=transport, **as_serve_does()
        )
        client.headers.update(encoded(headers))
        yield Api(await stack.enter_async_context(client), url)


async def _find_graphql(explorer: Explorer, url: httpx.URL, headers: Headers, app_name: str | None) -> str | None:
    """It comes last, since only all of a resource's records show all of its types."""
    if not explorer.product.graphql_path(explorer.findings):
        return None
    try:
        async with _connected(url, headers, app_name) as api:
            return await find_graphql(api, explorer.product, explorer.findings)
    except InputError as error:
        remark(f"GraphQL is left out: {error}.")
        for finding in explorer.findings:
            finding.graphql = {}
        return None


async def _explore(urls: list[httpx.URL], headers: Headers, app_name: str | None) -> tuple[Explorer, list[Credential]]:
    """Gives what was found, and the credentials that a visitor needs."""
    async with _connected(urls[0], headers, app_name) as api:
        explorer = Explorer(api, _registry().shapes)
        for url in urls:
            path, _, query = url.raw_path.decode().partition("?")
            await explorer.start_at(path, q.parse(query))
        await explorer.follow_relations()
        explorer.drop_those_without_text()
        # The filter on a slug is tried with the others.
        _find_addresses(explorer, urls[0], app_name)
        for finding in explorer.findings:
            await explorer.find_behaviour(finding)
            await explorer.find_index_keys(finding)
            drop_if_needless(finding, explorer.findings)
        explorer.add_combined_lists()
        names = [name for name, _ in headers]
        visitor = await find_visitor(api, names, explorer.findings)
        if names and explorer.product.is_public:
            await confine_headers(api, names, explorer.findings)
    return explorer, visitor


def _bypassing(app: ASGIApp, state: object) -> ASGIApp:
    async def direct(scope: Scope, receive: Receive, send: Send) -> None:
        await app({**scope, "state": state, BYPASS: True}, receive, send)

    return direct
