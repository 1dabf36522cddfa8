"""A plan in the formats that dispatchers, drivers and other programs need."""

from freesheet.files.write.formats import FORMATS, Export, check_choice, export, format_of

__all__ = ["FORMATS", "Export", "check_choice", "export", "format_of"]
