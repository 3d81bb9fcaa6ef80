"""Turns a site's user settings into users."""

from collections.abc import Sequence
from typing import Any

from gateway.config.languages import named_language
from gateway.config.report import Report, Where
from gateway.config.settings import UserSettings
from gateway.model.language import Language
from gateway.model.users import User, password_digest, token_digest

_SHORTEST_SECRET = 16


def resolve_users(
    entries: Sequence[Any], languages: Sequence[Language], where: Where, report: Report
) -> dict[bytes, User]:
    """By the digests of their credentials."""
    users: dict[bytes, User] = {}
    for index, entry in enumerate(entries):
        at = (*where, index)
        if (settings := report.parse(UserSettings, entry, at)) is None:
            continue
        user = _user(settings, languages, at, report)
        if any(other.name == user.name for other in users.values()):
            report.mistake((*at, "name"), f"another user is called {user.name!r}; give each a name of their own")
        if not (settings.token or settings.password or report.is_faulty(at)):
            report.mistake(at, "give this user a token or a password")
        for key, secret in (("token", settings.token), ("password", settings.password)):
            if secret and len(secret) < _SHORTEST_SECRET:
                report.warn(
                    (*at, key), f"it is short enough to be guessed; use {_SHORTEST_SECRET} random characters or more"
                )
        if settings.token and users.setdefault(token_digest(settings.token), user) is not user:
            report.mistake((*at, "token"), "another user has the same token; give each their own")
        if settings.password:
            users[password_digest(settings.name, settings.password)] = user
    return users


def _user(settings: UserSettings, languages: Sequence[Language], where: Where, report: Report) -> User:
    edits = _codes(settings.edit, languages, (*where, "edit"), report)
    publishes = _codes(settings.publish, languages, (*where, "publish"), report)
    if "all" not in settings.publish and (beyond := publishes - edits):
        report.mistake((*where, "publish"), f"this user may not edit {', '.join(sorted(beyond))}; add it to edit too")
    own = named_language(settings.language, languages, (*where, "language"), report) if settings.language else None
    return User(
        name=settings.name,
        edits=edits,
        publishes=publishes & edits,
        admin=settings.admin,
        language=own,
        upstream_headers=list(settings.upstream_headers.items()),
    )


def _codes(names: Sequence[str], languages: Sequence[Language], where: Where, report: Report) -> frozenset[str]:
    if "all" in names:
        return frozenset(language.code for language in languages)
    named = [named_language(name, languages, where, report) for name in names]
    return frozenset(language.code for language in named if language)
