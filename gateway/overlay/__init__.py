"""Lays translations over records. Nothing here does I/O."""
