"""Finds the new work that webhooks are told of, and sends all events."""
