"""The built-in text formats."""
