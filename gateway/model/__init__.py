"""Sites, resources, languages and field paths, and what plugins implement. Nothing here does I/O."""
