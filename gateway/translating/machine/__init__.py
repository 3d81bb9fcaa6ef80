"""Fills in missing and stale translations: from the site's own, and then from an engine."""
