"""VROOM's times, which are either seconds from some start or Unix timestamps."""

import datetime
import math
import zoneinfo
from collections.abc import Sequence

from tdroute.formats.json_objects import JsonObject, is_number
from tdroute.model.clock import DAY, HOUR
from tdroute.model.errors import InputError
from tdroute.model.places import Window

TIMESTAMPS = 1e8  # and above
NEVER = 2**32 - 1  # VROOM's own end of time
HEAD_START = 6 * HOUR  # before the first timestamp, for a vehicle that may leave at any time


def windows_of(item: JsonObject, epoch: float = 0.0) -> list[Window]:
    """Of a vehicle, a job or a break."""
    key = "time_window" if "time_window" in item else "time_windows"
    pairs = [item.get(key, list)] if key == "time_window" else item.get(key, list, [])
    for pair in pairs:
        if not (isinstance(pair, list) and len(pair) == 2 and all(map(is_number, pair)) and 0 <= pair[0] <= pair[1]):
            raise item.error(key, "Write each window as [start, end], in seconds.")
        if pair[0] >= NEVER:
            raise item.error(key, "Give seconds, not milliseconds.")
    return [(max(start - epoch, 0), max(end - epoch, 0) if end < NEVER else math.inf) for start, end in pairs]


def epoch_of(vehicles: Sequence[JsonObject], tasks: Sequence[JsonObject], timezone: str | None) -> float:
    """The midnight before the first timestamp, or 0 if there are none."""
    try:
        zone = datetime.UTC if timezone is None else zoneinfo.ZoneInfo(timezone)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f'There is no time zone "{timezone}". Give a name such as Europe/Paris.') from None
    first = min((time for item in (*vehicles, *tasks) for w in windows_of(item) for time in w if time), default=0)
    if not TIMESTAMPS <= first < math.inf:
        return 0.0
    if not all(any(start for start, _ in windows_of(vehicle)) for vehicle in vehicles):
        first -= HEAD_START
    return datetime.datetime.fromtimestamp(first, zone).replace(hour=0, minute=0, second=0, microsecond=0).timestamp()


def require_few_days(items: Sequence[JsonObject], epoch: float, days: int = 7) -> None:
    """Traffic is tabulated for all the time that the windows span."""
    for item in items:
        if any(days * DAY < time < math.inf for window in windows_of(item, epoch) for time in window):
            raise InputError(
                f"{item.place}: a window lies more than {days} days after the start. Shorten or remove it."
            )
