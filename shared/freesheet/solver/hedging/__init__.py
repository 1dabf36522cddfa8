"""Hedging: from the integrated search's plan to one that misses few readers on uncertain mornings."""
