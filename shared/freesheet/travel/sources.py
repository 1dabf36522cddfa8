"""Takes an instance's driving times from the source that it names."""

from collections.abc import Callable

from freesheet.model.instance import Instance
from freesheet.model.memory import require_memory
from freesheet.model.morning import Morning
from freesheet.travel.estimate import estimated_seconds


def morning_of(instance: Instance, on_progress: Callable[[float], None] | None = None) -> Morning:
    """Raises `TravelError` if OSRM fails.

    While OSRM is at work, `on_progress` hears the share done every second, in the caller's thread. What it
    raises ends the work.
    """
    require_memory(len(instance.stations))
    if instance.travel.seconds is not None:
        return Morning(instance, instance.travel.seconds.seconds)
    if instance.travel.source == "osrm":
        from freesheet.travel.osrm import road_morning  # slow to load

        return road_morning(instance, on_progress or (lambda share: None))
    return Morning(instance, estimated_seconds(instance))
