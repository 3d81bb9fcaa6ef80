"""Paging, sorting and filtering of lists. Nothing here does I/O."""
