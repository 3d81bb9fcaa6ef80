"""A delivery as the Standard Webhooks specification has it: its body, its headers, and when it is tried again."""

import hmac
import json
from base64 import b64encode
from datetime import UTC, datetime

from gateway.model.webhooks import Event

PAUSES = (5, 15, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 10800, 14400, 21600, 25200)
"""The seconds after each failure. They add up to a day, which so begins with the first attempt."""
_LONGEST_RETRY_AFTER = 3600
_GONE = 410


def body_of(site: str, event: Event, made_at: float) -> bytes:
    timestamp = datetime.fromtimestamp(made_at, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    data = {"site": site, "language": event.language, "resource": event.resource, "ids": event.ids}
    return json.dumps({"type": event.type, "timestamp": timestamp, "data": data}, separators=(",", ":")).encode()


def headers_of(message_id: str, body: bytes, key: bytes | None, now: float) -> dict[str, str]:
    """Each attempt is signed with its own time, since receivers refuse an old one."""
    timestamp = str(int(now))
    headers = {
        "content-type": "application/json",
        "user-agent": "locale-gateway",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
    }
    if key:
        signature = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
        headers["webhook-signature"] = f"v1,{b64encode(signature).decode()}"
    return headers


def pause_after(earlier_failures: int, status: int | None, retry_after: float | None) -> float | None:
    """The seconds from a failed attempt to the next. None if there is to be no other."""
    if status == _GONE or earlier_failures >= len(PAUSES):
        return None
    return max(PAUSES[earlier_failures], min(retry_after or 0, _LONGEST_RETRY_AFTER))
