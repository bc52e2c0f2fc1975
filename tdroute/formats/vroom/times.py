"""VROOM's times, which are either seconds from some start or Unix timestamps."""

import datetime
import math
import zoneinfo
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tdroute.formats.json_objects import NUMBER, JsonObject, is_number
from tdroute.model.clock import DAY
from tdroute.model.custom_routes import CustomStep
from tdroute.model.places import Window
from tdroute.model.problem import Problem
from tdroute.support.errors import InputError

TIMESTAMPS = 1e8  # times from here up are Unix timestamps
NEVER = 2**32 - 1  # VROOM's value for a window with no end
MAX_MAP_DAYS = 7  # the longest planning horizon on a map


class Calendar(NamedTuple):
    """All the windows of an input, and the time zone in which its timestamps are read."""

    zone: datetime.tzinfo
    windows: Sequence[tuple[JsonObject, Window]]

    @classmethod
    def of(
        cls,
        vehicles: Sequence[JsonObject],
        tasks: Sequence[JsonObject],
        steps: Sequence[JsonObject],
        timezone: str | None,
    ) -> "Calendar":
        try:
            zone = datetime.UTC if timezone is None else zoneinfo.ZoneInfo(timezone)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            raise InputError(f'There is no time zone "{timezone}". Give a name such as Europe/Paris.') from None
        groups = ((vehicles, "time_window"), (tasks, "time_windows"))
        windows = [(item, own) for items, key in groups for item in items for own in windows_of(item, key)]
        return cls(zone, windows + [(step, own) for step in steps if (own := forced_window(step))])

    @property
    def first_timestamp(self) -> float | None:
        first = min((time for _, window in self.windows for time in window if time), default=0)
        return first if TIMESTAMPS <= first < math.inf else None

    def epoch(self, head_start: float = 0.0) -> float:
        """The last midnight at least `head_start` before the first timestamp, or 0 without timestamps."""
        if (first := self.first_timestamp) is None:
            return 0.0
        moment = datetime.datetime.fromtimestamp(max(first - head_start, 2 * DAY), self.zone)
        return moment.replace(hour=0, minute=0, second=0, microsecond=0).timestamp()

    def date(self, epoch: float) -> str:
        return datetime.datetime.fromtimestamp(epoch, self.zone).date().isoformat()

    def require_few_days(self) -> None:
        """Refuses windows that span too many days, since paths are built for the whole span."""
        limit = self.epoch() + MAX_MAP_DAYS * DAY
        for item, window in self.windows:
            if any(limit < time < math.inf for time in window):
                raise InputError(
                    f"{item.place}: a window lies more than {MAX_MAP_DAYS} days after the start. Shorten or remove it."
                )


def windows_of(item: JsonObject, key: str) -> list[Window]:
    """The key is "time_window" for a vehicle, and "time_windows" for a job or a break."""
    pairs = [item.get(key, list)] if key == "time_window" and key in item else item.get(key, list, [])
    for pair in pairs:
        if not (isinstance(pair, list) and len(pair) == 2 and all(map(is_number, pair)) and 0 <= pair[0] <= pair[1]):
            raise item.error(key, "Write each window as [start, end], in seconds.")
        if pair[0] >= NEVER:
            raise item.error(key, "Give seconds, not milliseconds.")
    return [(start, end if end < NEVER else math.inf) for start, end in pairs]


def forced_window(step: JsonObject) -> Window | None:
    """The times within which one of a vehicle's steps must start, if it has any."""
    at, after, before = (_time(step, f"service_{word}") for word in ("at", "after", "before"))
    if at is None and after is None and before is None:
        return None
    earliest = max(time for time in (0, at, after) if time is not None)
    latest = min(time for time in (math.inf, at, before) if time is not None)
    if earliest > latest:
        raise InputError(
            f"{step.place}: its service must start at {earliest:.15g} or later, and at {latest:.15g} or earlier. "
            'Change "service_at", "service_after" or "service_before".'
        )
    return earliest, latest if latest < NEVER else math.inf


def _time(step: JsonObject, key: str) -> float | None:
    time = step.get(key, NUMBER)
    if time is not None and not 0 <= time < NEVER + (key == "service_before"):
        raise step.error(key, "Give zero or more seconds, not milliseconds.")
    return time


def counted_from(problem: Problem, epoch: float) -> Problem:
    """The problem with its timestamps turned into seconds from this one."""

    def moved(window: Window) -> Window:
        return max(window[0] - epoch, 0), max(window[1] - epoch, 0)

    def moved_step(step: CustomStep) -> CustomStep:
        earliest, latest = moved((step.earliest, step.latest))
        return replace(step, earliest=earliest, latest=latest)

    fleet = [
        replace(
            vehicle,
            shift=moved(vehicle.shift),
            breaks=[replace(pause, windows=list(map(moved, pause.windows))) for pause in vehicle.breaks],
        )
        for vehicle in problem.vehicles
    ]
    return replace(
        problem,
        stops=[replace(stop, windows=list(map(moved, stop.windows))) for stop in problem.stops],
        vehicles=fleet,
        custom_routes=[replace(route, steps=list(map(moved_step, route.steps))) for route in problem.custom_routes],
        epoch=epoch,
    )
