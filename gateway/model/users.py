"""The gateway's own users, and what they may do."""

import base64
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256

from gateway.model.language import Language
from gateway.wire import headers as h
from gateway.wire.errors import Problem

TOOLS = ""
"""The audience of `toolHeaders`."""
PREVIEW = "x-locale-preview"
"""The header in which a user's token asks for the drafts."""
_BY_NAME = "name:"


@dataclass(frozen=True, slots=True, eq=False)
class User:
    name: str
    edits: frozenset[str]
    """The codes of the languages that the user may write."""
    publishes: frozenset[str]
    """Those of them in which the user may change what readers get. In the others the user writes drafts."""
    admin: bool
    language: Language | None
    upstream_headers: h.Headers

    def only_drafts(self, code: str) -> bool:
        """Whether the user may change nothing for this language's readers.

        For an editor who publishes in no language, that holds in all of them, and so for the originals too.
        """
        is_drafter = bool(self.edits) and not self.publishes
        return is_drafter or (code in self.edits and code not in self.publishes)


def audience_of(user: User | None) -> str:
    """Equal for users who read the upstream with the same headers. None stands for the commands."""
    if user is None or not user.upstream_headers:
        return TOOLS
    return sha256(json.dumps(sorted(user.upstream_headers)).encode()).hexdigest()


def audience_by_name(author: str) -> str:
    """Stands for the audience of a text or a change of which only the author's name is known."""
    is_tool = author in ("", "cli", "demo") or author.startswith(("cli:", "machine:"))
    return TOOLS if is_tool else _BY_NAME + author


def readers(users: Iterable[User]) -> dict[str, User | None]:
    """For each audience that the gateway can still read as: one of its users, or None for the tools."""
    found: dict[str, User | None] = {}
    for user in users:
        found |= {audience_of(user): user, _BY_NAME + user.name: user}
    return found | {TOOLS: None}


def token_digest(token: str) -> bytes:
    """Users are looked up by digest, so the time that a comparison takes tells nothing of the secret."""
    return sha256(b"bearer " + token.encode(errors="replace")).digest()


def password_digest(name: str, password: str) -> bytes:
    return sha256(f"basic {name}:{password}".encode(errors="replace")).digest()


def digest_of(authorization: str) -> bytes | None:
    scheme, _, value = authorization.strip().partition(" ")
    if scheme.lower() == "bearer":
        return token_digest(_text(value.strip().encode("latin-1")))
    pair = name_and_password(authorization)
    return password_digest(*pair) if pair else None


def name_and_password(authorization: str) -> tuple[str, str] | None:
    scheme, _, value = authorization.strip().partition(" ")
    if scheme.lower() == "basic":
        with suppress(ValueError):
            name, _, password = _text(base64.b64decode(value.strip() + "==")).partition(":")
            return name, password
    return None


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def signed_in(user: User | None) -> User:
    if user is None:
        challenge = [("www-authenticate", 'Bearer realm="locale-gateway"')]
        raise Problem(401, "This needs the token or password of one of the gateway's users.", headers=challenge)
    return user


def editor_of(user: User | None, *codes: str) -> User:
    user = signed_in(user)
    if forbidden := [code for code in dict.fromkeys(codes) if code not in user.edits]:
        raise Problem(403, f"{user.name} may not edit {', '.join(forbidden)}.")
    return user


def refuse_drafter(user: User | None, code: str, action: str) -> None:
    """Raises for a user who only writes drafts in the language. `action` cannot be one, as "publish drafts"."""
    if user and user.only_drafts(code):
        where = f" in {code}" if user.publishes else ""
        raise Problem(403, f"{user.name} may only write drafts{where}, and so may not {action}. Nothing was written.")


def administrator(user: User | None) -> User:
    if not (user := signed_in(user)).admin:
        raise Problem(403, f"{user.name} is not an admin.")
    return user
