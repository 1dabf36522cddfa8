"""Krenbek's method: first fix the deliveries, then route them."""
