"""Concurrent work that leaves no task behind."""
