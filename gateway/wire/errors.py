"""The exceptions by which the gateway refuses or fails."""

from collections.abc import Iterable
from http import HTTPStatus


class Problem(Exception):
    """Ends a request with an error in the dialect's form. The caller reads `detail`."""

    def __init__(self, status: int, detail: str, *, title: str = "", headers: Iterable[tuple[str, str]] = ()) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail
        self.title = title or HTTPStatus(status).phrase
        self.headers = list(headers)


class Outage(Problem):
    """Something that the gateway depends on has failed. Only the log gets `cause`, which may name hosts."""

    def __init__(self, status: int, detail: str, cause: str = "") -> None:
        super().__init__(status, detail, headers=[("retry-after", "1")] if status == 503 else ())
        self.cause = cause

    def log_text(self) -> str:
        return f"{self.detail} ({self.cause})" if self.cause else self.detail


class Unsent(Outage):
    """No byte of the request has reached the upstream."""


class ClientLeft(ConnectionError):
    """The client went away before it had its answer."""


class InputError(Exception):
    """A mistake in a user's file or command. The message names the cause and the place."""


def excerpt(text: str, length: int = 80) -> str:
    """Shorten a user's value for a message."""
    return text if len(text) <= length else text[: length - 1] + "…"
