"""Proposes a configuration from what an API sends. Nothing here does I/O: a step yields the requests that it needs."""
