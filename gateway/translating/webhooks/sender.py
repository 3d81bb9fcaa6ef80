"""Sends the stored events to a site's webhooks, from a running gateway."""

import asyncio
import random
import time
from base64 import b64encode
from typing import NamedTuple

import httpx

from gateway.model.webhooks import Webhook
from gateway.runtime.site import LiveSite
from gateway.store import events
from gateway.store.events import Delivery
from gateway.store.leases import lease
from gateway.tasks.background import Tasks, with_grace
from gateway.tasks.batches import each
from gateway.telemetry.logs import log
from gateway.translating.webhooks.messages import body_of, headers_of, pause_after
from gateway.upstream.services import retry_after, transport_to
from gateway.wire.errors import InputError, Outage

_POLL_SECONDS = 0.5
_TIMEOUT = 15
_GRACE = 0.2
"""anyio leaves a socket open if it is cancelled just as that connects, so a reload lets an attempt get past that."""
_AT_ONCE = 4
_JITTER = 0.1


class _Failure(NamedTuple):
    reason: str
    """For the log. It quotes neither the URL nor the answer, which may repeat the URL."""
    status: int | None = None
    retry_after: float | None = None


def start_senders(live: LiveSite, tasks: Tasks) -> None:
    """Each webhook has a task and a lease of its own, so that no receiver waits for another."""
    tasks.start(_drop_abandoned(live))
    for hook in live.site.webhooks:
        tasks.repeat(_POLL_SECONDS, WebhookSender(live, hook).send_due)


async def _drop_abandoned(live: LiveSite) -> None:
    if count := await live.store.note(events.drop_abandoned, live.site):
        log.warning("%s: %d events are dropped, since their webhook is no longer configured", live.site.name, count)


class WebhookSender:
    def __init__(self, live: LiveSite, hook: Webhook) -> None:
        self._live = live
        self._hook = hook
        self._site = live.site.name
        self._name = f"{self._site}: webhooks[{hook.position}]"
        self._transport: httpx.AsyncHTTPTransport | None = None
        # Prometheus sees no increase in a series that begins with its first failure.
        for result in ("delivered", "failed", "dropped"):
            self._count(result, 0)

    async def send_due(self) -> None:
        store = self._live.store
        try:
            if await store.read(events.has_due, self._site, self._hook):
                async with lease(store, self._site, f"webhook {self._hook.digest}"):
                    while due := await store.note(events.seal_due, self._site, self._hook, _AT_ONCE):
                        await each(self._deliver, due, _AT_ONCE)
        except (Outage, InputError) as error:
            log.debug("%s waits for the store: %s", self._name, error)

    async def _deliver(self, delivery: Delivery) -> None:
        store = self._live.store
        event = delivery.event
        subject = f"{delivery.id} ({event.type}, {event.language}, {event.resource})"
        failure = await self._attempt(delivery)
        if failure is None:
            self._count("delivered")
            if delivery.failures:
                log.info("%s has taken %s at attempt %d", self._name, subject, delivery.failures + 1)
            await store.note(events.remove, delivery)
            return
        self._count("failed")
        pause = pause_after(delivery.failures, failure.status, failure.retry_after)
        if pause is None:
            self._count("dropped")
            log.error("%s did not take %s, which is given up: %s", self._name, subject, failure.reason)
            await store.note(events.remove, delivery)
        else:
            message = "%s did not take %s, which is tried again in %d s: %s"
            log.warning(message, self._name, subject, pause, failure.reason)
            await store.note(events.postpone, delivery, time.time() + pause * random.uniform(1, 1 + _JITTER))

    async def _attempt(self, delivery: Delivery) -> _Failure | None:
        try:
            async with asyncio.timeout(_TIMEOUT):
                response = await with_grace(self._post(delivery), _GRACE)
        except TimeoutError:
            return _Failure(f"it did not answer within {_TIMEOUT} s")
        except httpx.ConnectError as error:
            return _Failure(f"cannot connect: {error}")
        except Exception as error:
            return _Failure(f"the request failed with {type(error).__name__}")
        if response.is_success:
            return None
        reason = f"it answered {response.status_code}"
        if response.is_redirect:
            reason += "; redirects are not followed, so set the final URL"
        return _Failure(reason, response.status_code, retry_after(response.headers))

    async def _post(self, delivery: Delivery) -> httpx.Response:
        """It uses the transport directly, since a client would log the URL.

        The answer's body is never read, so it may be of any length, and no connection is left open.
        """
        if self._transport is None:
            # Loading the certificates would hold up the requests that this process serves.
            self._transport = await asyncio.to_thread(transport_to, self._hook.url)
        url = httpx.URL(self._hook.url)
        body = body_of(self._site, delivery.event, delivery.made_at)
        headers = headers_of(delivery.id, body, self._hook.key, time.time())
        headers["connection"] = "close"
        if url.userinfo:
            headers["authorization"] = "Basic " + b64encode(f"{url.username}:{url.password}".encode()).decode()
        response = await self._transport.handle_async_request(httpx.Request("POST", url, headers=headers, content=body))
        await response.aclose()
        return response

    def _count(self, result: str, number: int = 1) -> None:
        self._live.metrics.webhooks[self._site, str(self._hook.position), result] += number
