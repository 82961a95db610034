"""Index definitions: the typed model, YAML loading, inheritance and dated rule changes."""
