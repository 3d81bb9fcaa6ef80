"""The file formats of translators. Only `files` touches the disk."""
