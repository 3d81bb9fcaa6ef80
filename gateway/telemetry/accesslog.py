"""One JSON line on standard output for each request."""

import json
import sys
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from typing import Any, NamedTuple

from gateway.telemetry.logs import log


class Served(NamedTuple):
    """What metrics and the log say of a request."""

    site: str
    resource: str
    language: str
    method: str
    status: int
    cache: str


def log_access(scope: Mapping[str, Any], served: Served, seconds: float, user: str | None = None) -> None:
    """The query and the gateway's own paths stay out, since they may hold a key or a token."""
    path, own, rest = scope["path"].partition("/_gateway/")
    line = {
        "time": datetime.now(UTC).isoformat(timespec="milliseconds"),
        "peer": (scope.get("client") or [None])[0],
        "path": path + own + rest.partition("/")[0],
        **served._asdict(),
        "ms": round(seconds * 1000, 3),
        "user": user,
    }
    try:
        sys.stdout.write(json.dumps(line) + "\n")
        sys.stdout.flush()
    except (OSError, ValueError) as error:
        _complain_once(str(error))


@cache
def _complain_once(reason: str) -> None:
    log.warning("the access log cannot be written, so its lines are lost: %s", reason)
