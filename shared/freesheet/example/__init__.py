"""A generated morning in an invented city, modelled on the one in Krenbek's thesis."""

from freesheet.example.morning import generate, real_morning

__all__ = ["generate", "real_morning"]
