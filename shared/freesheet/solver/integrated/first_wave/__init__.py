"""Finds the fewest vans that reach every station before its first readers."""
