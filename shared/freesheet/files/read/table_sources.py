"""Where an instance's tables come from: given beside the settings, or named in them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from freesheet.files.read.tables.layout import Layout
from freesheet.files.sources import Upload, refusal


@dataclass(frozen=True)
class Tables:
    """A table given by flag or upload replaces the one that the settings hold or name."""

    fetch: Callable[[str], Upload]  # loads a table by the path that the settings give
    stations: Upload | None = None
    matrix: Upload | None = None
    columns: Mapping[str, str] | None = None

    def named_in(self, layout: Layout) -> Upload:
        if layout.file is None:
            raise refusal(None, "is required where no table is given", field=f"{layout.KEY}.file")
        return self.fetch(layout.file)
