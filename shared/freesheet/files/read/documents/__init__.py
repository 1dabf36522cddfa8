"""Settings, instances, studies and plans as JSON, YAML or TOML, read into what JSON can hold."""

from freesheet.files.read.documents.syntax import is_document, parse_document, parse_text
from freesheet.files.read.documents.values import number_at, value_at

__all__ = ["is_document", "number_at", "parse_document", "parse_text", "value_at"]
