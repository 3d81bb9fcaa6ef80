"""Carries an editor's clipboard to another host. The token is the credential, good once and for an hour."""

from typing import Any

from gateway.runtime.site import LiveSite

_HOUR = 3600


async def keep_clipboard(live: LiveSite, token: str, clipboard: str | None) -> None:
    await live.store.keep_token(f"clipboard {token}", {"clipboard": clipboard}, _HOUR)


async def clipboard_for(live: LiveSite, token: str, *, use_up: bool) -> Any:
    """None if the token is unknown, used or expired."""
    name = f"clipboard {token}"
    # Anyone may ask, so only a real token gets as far as the write lock.
    kept = await live.store.token_value(name)
    if kept is not None and use_up:
        return await live.store.take_token(name)
    return kept
