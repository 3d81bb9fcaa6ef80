"""Language tags, and which language a request asks for. Nothing here does I/O."""
