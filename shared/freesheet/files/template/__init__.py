"""Writes an instance as files to start from: one JSON file, or commented settings with a workbook."""

from freesheet.files.template.writing import example_json, write_example

__all__ = ["example_json", "write_example"]
