"""HTTP messages and JSON as values. Nothing here does I/O."""
