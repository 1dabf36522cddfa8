"""Driver sheets: one HTML file that works offline on a phone, and prints as a page for each van."""

from freesheet.files.write.sheets.document import render

__all__ = ["render"]
