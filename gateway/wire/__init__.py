"""HTTP, JSON and text as values. Nothing here does I/O."""
