"""Settings, instances and plans as JSON."""

import json
from typing import Any

from freesheet.files.sources import Upload, refusal


def parse_document(source: Upload) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key, value in pairs:
            if key in mapping:
                raise refusal(source.name, f"the key {key[:40]!r} is given twice")
            mapping[key] = value
        return mapping

    try:
        return json.loads(source.content, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise refusal(source.name, f"is not valid JSON: {error}") from None
    except (UnicodeDecodeError, RecursionError):
        raise refusal(source.name, "is not valid JSON") from None
