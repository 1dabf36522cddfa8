"""A generated morning in an invented city, modelled on the one in Krenbek's thesis."""

from freesheet.example.morning import generate

__all__ = ["generate"]
