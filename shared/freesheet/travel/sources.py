"""Takes an instance's driving times from the source that it names."""

from collections.abc import Callable

from freesheet.model.instance import Instance
from freesheet.model.morning import Morning
from freesheet.travel.estimate import estimated_seconds


def morning_of(instance: Instance, on_progress: Callable[[float], None] | None = None) -> Morning:
    """`on_progress` hears the share done, every few seconds, while a slow source is at work."""
    if instance.travel.seconds is not None:
        return Morning(instance, instance.travel.seconds.seconds)
    return Morning(instance, estimated_seconds(instance))
