"""Carries an editor's clipboard to another host. The token is the credential, good once and for an hour."""

from gateway.pipeline.call import Call
from gateway.wire.errors import Problem
from gateway.wire.messages import Response, json_response

_HOUR = 3600


async def keep_clipboard(call: Call, token: str, clipboard: str | None) -> None:
    await call.host.runtime.store.write(
        lambda change: change.put_token(f"clipboard {token}", {"clipboard": clipboard}, _HOUR)
    )


async def redeem(call: Call, token: str) -> Response:
    runtime, name, kept = call.host.runtime, f"clipboard {token}", None
    if runtime.config.has_store():
        from gateway.store.writing import token_value

        # Anyone may ask, so only a real token gets as far as the write lock.
        kept = await runtime.store.look_up(token_value, name)
    if kept is not None and call.request.method == "GET":
        kept = await runtime.store.write(lambda change: change.take_token(name))
    if kept is None:
        raise Problem(404, "This token is unknown, used or expired.")
    return json_response(kept)
