"""Field paths, and the merge of translations into records. Nothing here does I/O."""
