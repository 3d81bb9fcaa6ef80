"""Paging, sorting and filtering of an upstream's lists."""
