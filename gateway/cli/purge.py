"""`purge`: asks a running gateway to drop cache entries."""

import os
from contextlib import suppress
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import click
import httpx

from gateway.cli.direct import as_serve_does
from gateway.cli.onboarding.envelopes import scalars_in
from gateway.cli.options import DEFAULT_URL
from gateway.server.loading import load
from gateway.wire.errors import InputError, excerpt

_TOKEN = "LOCALE_GATEWAY_TOKEN"


def purge(config_path: Path | None, site: str | None, resource: str | None, ids: tuple[str, ...], url: str) -> None:
    if not (token := os.environ.get(_TOKEN, "").strip()):
        raise InputError(f"set {_TOKEN} to the token of a user with admin: true")
    if config_path and resource:
        load(config_path).site_named(site).resource_named(resource)
    try:
        with httpx.Client(timeout=10, **as_serve_does()) as client:
            gateway, path = _find_gateway(client, urljoin(DEFAULT_URL, url) if url.startswith("/") else url)
            order = {"resource": resource, "id": list(ids) or None, "url": path or None}
            params = {"site": site} if site else {}
            headers = {b"Authorization": f"Bearer {token}".encode()}
            response = client.post(f"{gateway}/_gateway/purge", json=order, params=params, headers=headers)
    except httpx.LocalProtocolError:
        raise InputError(f"{_TOKEN} holds characters that a token cannot have") from None
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        raise InputError(f"cannot reach a gateway at {url}: {error}; give its address with --url") from None
    if response.status_code != 200:
        raise InputError(f"the gateway answered {response.status_code}: {excerpt(_reason_in(response), 400)}")
    click.echo(f"Purged {' '.join(filter(None, (resource, *ids, path))) or 'the whole site'}.")


def _reason_in(response: httpx.Response) -> str:
    """Each dialect has its own form of error, in which the reason is the longest sentence."""
    with suppress(ValueError):
        return max((text for text in map(str, scalars_in(response.json())) if " " in text), key=len)
    return response.text


def _find_gateway(client: httpx.Client, url: str) -> tuple[str, str]:
    """Splits a URL into the gateway's address, which may have a path, and the rest. The token goes nowhere else."""
    parts = urlsplit(url)
    segments = parts.path.rstrip("/").split("/")
    for length in range(len(segments), 0, -1):
        gateway = f"{parts.scheme}://{parts.netloc}{'/'.join(segments[:length])}"
        with suppress(ValueError, AttributeError):
            if client.get(f"{gateway}/_gateway/health").json().get("service") == "locale-gateway":
                return gateway, parts.path if length < len(segments) else ""
    raise InputError(f"no gateway answers at {url}; give its address with --url")
