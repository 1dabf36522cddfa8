"""The stages of a search, each of which anneals with its own prices and limits."""
