"""Measures the service, on loopback: `python -m benchmarks.service`."""
