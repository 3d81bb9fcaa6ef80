"""The built-in translation engines."""
