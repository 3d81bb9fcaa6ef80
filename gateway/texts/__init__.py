"""What is known and decided about a text and its translation. Nothing here does I/O."""
