"""The file formats of translators. Only `disk` does I/O."""
