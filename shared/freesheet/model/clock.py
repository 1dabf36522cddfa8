"""Times of day, as text and as whole seconds."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, WithJsonSchema

HOUR = 3600
DAY = 24 * HOUR

_PATTERN = r"^(([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?|24:00(:00)?)$"


def _checked(text: Any) -> str:
    if not isinstance(text, str) or not re.fullmatch(_PATTERN, text):
        raise ValueError("must be a time of day as HH:MM or HH:MM:SS, such as 04:30")
    return text if text[2] == ":" else f"0{text}"


Clock = Annotated[
    str,
    BeforeValidator(_checked),
    WithJsonSchema({"type": "string", "pattern": _PATTERN, "examples": ["04:30"]}),
]


def seconds_of_day(clock: str) -> int:
    """24:00 is midnight, like 00:00."""
    hours, minutes, *seconds = map(int, clock.split(":"))
    return (hours * HOUR + minutes * 60 + sum(seconds)) % DAY


def moment_of(clock: str, last_moment: int) -> int:
    """Place a time of day in the 24 hours that end at `last_moment`. The evening before is negative."""
    return last_moment - (last_moment - seconds_of_day(clock)) % DAY


def clock_of(moment: int) -> str:
    minutes, seconds = divmod(int(moment) % DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def whole_seconds(minutes: float) -> int:
    return round(minutes * 60)
