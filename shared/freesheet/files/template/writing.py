"""Which files a path asks for."""

from pathlib import Path

from freesheet.files.sources import refusal
from freesheet.files.template.settings import settings_text
from freesheet.files.write.saving import save
from freesheet.model.instance import Instance

_SETTINGS_SUFFIXES = (".yaml", ".yml", ".toml")


def example_json(instance: Instance) -> bytes:
    return instance.model_dump_json(indent=1, exclude_none=True).encode() + b"\n"


def write_example(instance: Instance, path: str | Path) -> list[Path]:
    """Returns the files written, the one to solve first. A folder gets `morning.yaml` and its workbook."""
    path = Path(path)
    if path.is_dir() or not (path.suffix or path.exists()):
        path /= "morning.yaml"
    if path.suffix.lower() in (".json", ""):
        save(path, example_json(instance))
        return [path]
    files = _template(instance, path)
    for other, content in files.items():
        # The user named one file. The other may be the list that they have been working on.
        if other != path and other.exists() and other.read_bytes() != content:
            raise refusal(
                str(other), f"would be overwritten by the template {path.name}; choose another name"
            )
    for each, content in files.items():
        save(each, content)
    return list(files)


def _template(instance: Instance, path: Path) -> dict[Path, bytes]:
    from freesheet.files.template.workbook import station_workbook  # slow to load

    if path.suffix.lower() == ".xlsx":
        settings, workbook = path.with_suffix(".yaml"), path
    elif path.suffix.lower() in _SETTINGS_SUFFIXES:
        settings, workbook = path, path.with_suffix(".xlsx")
    else:
        raise refusal(str(path), f"must end in .json, .xlsx or one of {', '.join(_SETTINGS_SUFFIXES)}")
    text = settings_text(instance, workbook.name, toml=settings.suffix.lower() == ".toml")
    return {settings: text.encode(), workbook: station_workbook(instance)}
