"""A receiver of webhooks that checks each request with the Standard Webhooks library."""

import json
from base64 import b64encode
from dataclasses import dataclass

from standardwebhooks import Webhook
from starlette.requests import Request
from starlette.responses import Response

from tests.support.programs import eventually

KEY = b64encode(b"thirty-two bytes of a test's key").decode()
SECRET = f"whsec_{KEY}"
SECRET_PATH = "/build_hooks/5c2f0e9d7a"


@dataclass
class Attempt:
    id: str
    body: bytes
    headers: dict
    target: str
    is_taken: bool = False

    def verified(self, secret=SECRET):
        return Webhook(secret).verify(self.body, self.headers)


class Receiver:
    """`answer` is a response, or an ASGI app that stands in for one."""

    def __init__(self, answer=None):
        self.answer = answer or Response(status_code=204)
        self.attempts = []
        self.url = ""

    def hook(self, *events, **more):
        return {"url": self.url, "secret": SECRET, **({"events": list(events)} if events else {}), **more}

    def recover(self):
        self.answer = Response(status_code=204)

    async def __call__(self, scope, receive, send):
        request = Request(scope, receive)
        answer = self.answer
        is_taken = 200 <= getattr(answer, "status_code", 0) < 300
        body = await request.body()
        headers = dict(request.headers)
        self.attempts.append(Attempt(headers["webhook-id"], body, headers, str(request.url), is_taken))
        await answer(scope, receive, send)

    def taken(self):
        """The type, language, resource and ids of each event that it has accepted."""
        bodies = {attempt.id: attempt.verified() for attempt in self.attempts if attempt.is_taken}.values()
        found = [(x["type"], x["data"]["language"], x["data"]["resource"], x["data"]["ids"]) for x in bodies]
        return sorted(found, key=json.dumps)

    def wait(self, count=1, seconds=30):
        """Returns the attempts, once there are that many."""
        eventually(lambda: len(self.attempts) >= count, seconds)
        return self.attempts


async def hang(scope, receive, send):
    """Answers nothing until the sender leaves."""
    await receive()
