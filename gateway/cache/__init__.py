"""The shared HTTP cache."""
