"""The view of a plan: the modules in `static/`, which the web page loads and `render` packs into one file."""

from freesheet.files.plan_view.document import render

__all__ = ["render"]
