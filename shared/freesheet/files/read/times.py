"""Times of day as people type them and as spreadsheets store them."""

import re

from freesheet.model.clock import DAY, HOUR, clock_of

_TIME = re.compile(
    r"""(?P<date>\d{4}-\d\d-\d\d[ T])?
        (?P<hours>\d\d?)
        (?:\s?(?P<mark>[:.hu]|uhr)\s? (?P<minutes>[0-5]\d) (?:(?P=mark) (?P<seconds>[0-5]\d))?)?
        \s* (?: (?P<half>[ap])\.?\s?m\.? | (?P<unit>uhr|uur|hrs?|h)\.? )?""",
    re.IGNORECASE | re.VERBOSE,
)
_FOUR_DIGITS = re.compile(r"\A(\d\d)(\d\d)(?=\s*[a-zA-Z]*\Z)")  # 0430
# A time cell that has lost its format. With two decimals or fewer, it could as well be hours and minutes.
_PART_OF_DAY = re.compile(r"0[.,](\d{3,20})")


def clock_from(text: str) -> str | None:
    """`HH:MM` or `HH:MM:SS`, or None if the text is no time of day or could be more than one."""
    typed = _TIME.fullmatch(_FOUR_DIGITS.sub(r"\1:\2", text))
    moment = _typed(typed) if typed else _part_of_day(text)
    return None if moment is None else short_clock(moment)


def short_clock(moment: int) -> str:
    """`HH:MM`, with seconds only if there are any. The end of the day stays 24:00, as on a sign."""
    return "24:00" if moment == DAY else clock_of(moment).removesuffix(":00")


def _typed(match: re.Match[str]) -> int | None:
    if not (match["minutes"] or match["half"] or match["unit"]):
        return None
    hours = int(match["hours"])
    if match["half"]:
        if hours > 12:
            return None
        hours = hours % 12 + (12 if match["half"].lower() == "p" else 0)
    moment = hours * HOUR + int(match["minutes"] or 0) * 60 + int(match["seconds"] or 0)
    only_a_date = match["date"] and not moment
    return None if moment > DAY or only_a_date else moment


def _part_of_day(text: str) -> int | None:
    match = _PART_OF_DAY.fullmatch(text)
    moment = round(float(f"0.{match[1]}") * DAY) if match else None
    return moment if moment is not None and moment % 60 == 0 else None
