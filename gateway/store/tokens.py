"""Values that whoever holds a token may fetch for a while. Only the token's digest is stored."""

import time
from hashlib import sha256
from typing import Any

import sqlalchemy as sa

from gateway.store.schema import tokens
from gateway.wire import jsontext


def put(connection: sa.Connection, token: str, value: Any, seconds: float) -> None:
    now = time.time()
    connection.execute(tokens.delete().where(tokens.c.expires_at < now))
    row = {"digest": _digest(token), "value": jsontext.encode(value).decode(), "expires_at": now + seconds}
    connection.execute(tokens.insert(), row)


def value_of(connection: sa.Connection, token: str) -> Any:
    valid = (tokens.c.digest == _digest(token), tokens.c.expires_at > time.time())
    value = connection.scalar(sa.select(tokens.c.value).where(*valid))
    return None if value is None else jsontext.decode(value.encode())


def take(connection: sa.Connection, token: str) -> Any:
    value = value_of(connection, token)
    connection.execute(tokens.delete().where(tokens.c.digest == _digest(token)))
    return value


def _digest(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()
