"""Writes an instance as files to start from: one JSON file, or commented settings with a workbook."""

from freesheet.files.template.writing import write_example

__all__ = ["write_example"]
