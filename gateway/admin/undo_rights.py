"""Decides who may undo an entry of the history in the admin page."""

from gateway.model.site import Site
from gateway.model.users import User, audience_by_name, audience_of, readers
from gateway.store.journal import JournalEntry


def why_not_undo(site: Site, user: User, entry: JournalEntry) -> str:
    """Returns nothing if the user may. An admin's undo leaves the texts that the upstream hides from them."""
    if forbidden := [code for code in entry.languages if code not in user.edits]:
        return f"{user.name} may not edit {', '.join(forbidden)}."
    if any(user.only_drafts(code) and not _is_of_drafts(site, entry, code) for code in entry.languages):
        return f"It may have changed what readers get, and {user.name} may only write drafts."
    if user.admin:
        return ""
    if entry.has_marks:
        return "It decides whether a record exists in the default language, so it takes an admin to undo it."
    if not reads_as_author(site, user, entry):
        return "Its author may see other texts than you, so it takes them or an admin to undo it."
    return ""


def _is_of_drafts(site: Site, entry: JournalEntry, code: str) -> bool:
    """Whether the entry seems to hold only drafts. Rights may have changed, so the transaction checks each text."""
    if entry.way in ("typing", "discard"):
        return True
    return any(author.name == entry.author and author.only_drafts(code) for author in site.users.values())


def reads_as_author(site: Site, user: User, entry: JournalEntry) -> bool:
    """Whether the user has the same upstream headers as the entry's author, and so can see all that it changed."""
    known = readers(site.users.values())
    author = audience_by_name(entry.author)
    return author in known and audience_of(known[author]) == audience_of(user)
