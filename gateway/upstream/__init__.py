"""Calls to the untranslated API, over the network or in-process."""
