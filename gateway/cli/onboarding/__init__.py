"""Proposes a configuration from what an API sends. Nothing here does I/O."""
