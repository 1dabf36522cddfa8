"""The dispatcher's page and the API reference. Both are plain files that talk to the public routes."""

from freesheet_api.web.routes import mount

__all__ = ["mount"]
