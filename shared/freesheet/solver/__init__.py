"""Construction and search."""
