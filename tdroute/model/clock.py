"""Times of day, as seconds from midnight."""

import math
import re

from tdroute.support.errors import InputError

HOUR = 3600.0
DAY = 24 * HOUR
ROUNDING = 1e-6  # lateness up to this is floating-point error
JUST_AFTER = 10 * ROUNDING  # a delay that is enough to miss a window

_CLOCK = re.compile(r"(\d{1,3}):(\d{1,2})(?::(\d{1,2}(?:\.\d+)?))?")


def parse_clock(text: str) -> float:
    """Converts HH:MM or HH:MM:SS to seconds. Hours past 24 fall on the next day."""
    match = _CLOCK.fullmatch(text.strip())
    if not match or int(match[2]) >= 60 or float(match[3] or 0) >= 60:
        raise ValueError("is not a time of day. Write it as HH:MM, such as 08:30")
    return HOUR * int(match[1]) + 60 * int(match[2]) + float(match[3] or 0)


def seconds_of(name: str, time: float | str) -> float:
    """Converts the argument called `name`, which is "HH:MM" or a number, to seconds from midnight."""
    try:
        seconds = parse_clock(time) if isinstance(time, str) else float(time)
    except ValueError as complaint:
        raise InputError(f'The {name} "{time}" {complaint}.') from None
    if not 0 <= seconds < 1e9:
        raise InputError(f"The {name} is {time}. Give seconds from midnight.")
    return seconds


def whole_seconds(time: float) -> int:
    """Rounds a half up, so that times a whole number of seconds apart stay so."""
    return math.floor(time + 0.5 + ROUNDING)


def format_clock(seconds: float) -> str:
    """Formats a time as HH:MM, or as HH:MM:SS if the seconds are not zero."""
    if math.isinf(seconds):
        return "any time"
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def format_minute(seconds: float) -> str:
    """Formats a time as HH:MM, rounded to the nearest minute."""
    return format_clock(60 * round(seconds / 60))
