"""The demo: a small untranslated API, and the requests to try on it."""
