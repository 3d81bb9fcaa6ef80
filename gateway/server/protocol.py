"""Lets `serve` answer a repeated hit as soon as it is parsed, with no task and no ASGI messages.

This leans on uvicorn's inner workings. Under a uvicorn that never calls the method below, hits take the ASGI path.
"""

from time import time
from typing import Any

from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol


class ShortcutProtocol(HttpToolsProtocol):
    """For a server whose app is a Gateway."""

    def _start_asgi_task(self, cycle: Any, app: Any) -> None:
        gateway: Any = self.config.app
        shortcuts, now = gateway.runtime.shortcuts, time()
        # Queued requests, slow readers and closing connections need uvicorn's own care.
        is_plain = shortcuts and cycle.keep_alive and not self.pipeline and not self.flow.write_paused
        hit = is_plain and shortcuts.find(shortcuts.key(cycle.scope), now)
        if not hit:
            # An earlier hit in the same packet has started the idle timer.
            self._unset_keepalive_if_required()
            super()._start_asgi_task(cycle, app)
            return
        shortcut, body = hit
        if shortcut.head is None:
            # uvicorn has checked these headers, when it sent the response that the shortcut was made from.
            lines = [b"%s: %s\r\n" % header for header in shortcut.headers]
            shortcut.head = b"".join([STATUS_LINE[shortcut.served.status], *lines, b"\r\n"])
        self.transport.write(shortcut.head + body)
        cycle.response_started = cycle.response_complete = True
        self.on_response_complete()
        shortcuts.account(shortcut, cycle.scope, now)
