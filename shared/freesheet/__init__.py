"""Plans the morning delivery of a free newspaper."""
