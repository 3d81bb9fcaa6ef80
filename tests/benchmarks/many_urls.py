"""Memory after a million distinct URLs. Run: python -m tests.benchmarks.many_urls"""

import asyncio
import resource

from gateway import LocaleMiddleware

MAX_BYTES = 64 * 1024 * 1024
START = {"type": "http.response.start", "status": 200, "headers": [(b"content-type", b"application/json")]}


async def api(scope, receive, send):
    await send(START)
    await send({"type": "http.response.body", "body": b'{"id":"%s","title":"Chair"}' % scope["raw_path"][12:]})


def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


async def main():
    resources = {"things": {"item": "/api/things/{id}", "shape": "plain"}}
    app = LocaleMiddleware(api, {"languages": ["en"], "resources": resources, "cache": {"maxBytes": MAX_BYTES}})

    async def send(message):
        assert message.get("status", 200) == 200

    print(f"before: {peak()} MB; maxBytes: {MAX_BYTES >> 20} MB")
    for number in range(1, 1_000_001):
        path = f"/api/things/{number}"
        scope = {"type": "http", "method": "GET", "path": path, "raw_path": path.encode(), "query_string": b""}
        # Every tenth URL is asked for again, so that hits leave their traces too.
        for _ in range(1 if number % 10 else 2):
            await app({**scope, "headers": [(b"host", b"bench")]}, None, send)
        if number % 200_000 == 0:
            print(f"{number:>9} URLs: peak {peak()} MB")


if __name__ == "__main__":
    asyncio.run(main())
