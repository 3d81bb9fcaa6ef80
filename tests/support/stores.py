"""Puts texts straight into a store, for tests of the store itself."""

from gateway.store.writing import Writer


def put_texts(store, edits, site="default", author="ana"):
    """A coroutine."""
    return store.write(lambda change: Writer(change, site, author, "api").apply(edits))
