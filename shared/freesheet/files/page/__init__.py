"""The view of a plan: the modules in `view/`, which the web page loads and `render` packs into one file."""

from freesheet.files.page.document import render

__all__ = ["render"]
