"""Settings, instances, studies and plans as JSON, YAML or TOML, read into what JSON can hold."""

from freesheet.files.read.documents.syntax import is_document, parse_document

__all__ = ["is_document", "parse_document"]
