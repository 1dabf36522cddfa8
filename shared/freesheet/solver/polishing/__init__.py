"""Improves routes stop by stop, with quantities worked out in exact fractions of a reader."""
