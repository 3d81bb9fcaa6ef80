"""How the gateway reaches services other than an upstream: engines, and the receivers of webhooks."""

from __future__ import annotations

import ssl
import time
from collections.abc import Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    # httpx is slow to load, and most processes call no such service.
    import httpx


def transport_to(url: str) -> httpx.AsyncHTTPTransport:
    """An https URL is reached through `https_proxy`, unless `no_proxy` names its host."""
    from urllib.request import getproxies, proxy_bypass

    import httpx

    is_secure = url.lower().startswith("https:")
    context = ssl.create_default_context() if is_secure else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    proxy = getproxies().get("https") if is_secure and not proxy_bypass(httpx.URL(url).host) else None
    proxy = f"http://{proxy}" if proxy and "://" not in proxy else proxy
    return httpx.AsyncHTTPTransport(verify=context, proxy=proxy, trust_env=False)


def retry_after(headers: Mapping[str, str]) -> float | None:
    """The seconds that an answer asks its client to wait."""
    value = headers.get("retry-after", "").strip()
    with suppress(ValueError, OverflowError):
        is_number = value.replace(".", "", 1).isdecimal()
        return float(value) if is_number else max(0, parsedate_to_datetime(value).timestamp() - time.time())
    return None
