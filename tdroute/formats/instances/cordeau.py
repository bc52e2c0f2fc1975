"""Cordeau's format: types 0 to 7, and Vidal's type 8 for several depots over several days."""

import logging
import re
from typing import Any

from tdroute.formats.instances.distances import ROUNDING_NOTES, plane_matrix
from tdroute.formats.instances.lines import Lines, limit
from tdroute.model.places import ALWAYS, Depot, Stop
from tdroute.model.problem import Problem
from tdroute.model.validation import MAX_DAYS
from tdroute.model.vehicle import Vehicle

PERIODIC, MULTI_DEPOT, SITE_DEPENDENT, WITH_WINDOWS = (1, 5, 8), (2, 6), (3, 7), (4, 5, 6, 7)
MULTI_DEPOT_PERIODIC = 8  # periodic with several depots; its files hold time windows that do not apply
NAMES = ("VRP", "PVRP", "MDVRP", "SDVRP")  # of types 0 to 3; adding 4 to each gives the type with windows

log = logging.getLogger(__name__)


def is_cordeau(text: str) -> bool:
    return bool(re.match(r"\s*([0-7]([ \t]+\d+){3}|8([ \t]+\d+){4})[ \t]*(\n|$)", text))


def read_cordeau(name: str, text: str, rounding: str | None) -> Problem:
    lines, rounding = Lines(name, text), rounding or "none"
    header = lines.numbers("the header", 4, 5)
    kind, fleet_size = int(header[0]), lines.count(header[1], "the number of vehicles", 1)
    size = lines.count(header[2], "the number of customers", 1)
    groups = lines.count(header[3], "the number of days, depots or types", 1, MAX_DAYS if kind in PERIODIC else 1000)
    depot_count = groups if kind in MULTI_DEPOT else 1
    if kind == MULTI_DEPOT_PERIODIC:
        depot_count = lines.count(header[4], "the number of depots", 1, 1000)
    limits = [_limits(lines) for _ in range(groups * (depot_count if kind == MULTI_DEPOT_PERIODIC else 1))]
    depots = [] if kind in MULTI_DEPOT else [_depot(lines, kind) for _ in range(depot_count)]
    customers = [_stop(lines, kind, groups) for _ in range(size)]
    stops = [stop for stop, _ in customers]
    depots = depots or [_depot(lines, kind) for _ in range(depot_count)]
    lines.require_end("its last place")
    if len(set(limits)) == 1 and kind not in SITE_DEPENDENT:
        scopes: list[dict[str, Any]] = [{}]
    elif kind in MULTI_DEPOT:
        scopes = [{"depot": depot.id} for depot in depots]
    elif kind in PERIODIC:
        scopes = [{"depot": depot.id, "days": [day]} for depot in depots for day in range(1, groups + 1)]
    else:
        scopes = [{}] * groups
    vehicles = [
        Vehicle(str(number), max_duration=duration, capacity=capacity, count=fleet_size, **scope)
        for number, (scope, (duration, capacity)) in enumerate(zip(scopes, limits, strict=False), 1)
    ]
    matrix, days = plane_matrix([*depots, *stops], rounding), groups if kind in PERIODIC else 1
    notes = [ROUNDING_NOTES[rounding]]
    if kind not in WITH_WINDOWS and (timed := [stop for stop, has_window in customers if has_window]):
        if kind == MULTI_DEPOT_PERIODIC:
            notes.append("The file's time windows do not count, as its type is 8 (MDPVRP).")
        else:
            _warn_of_windows(kind, timed)
    return Problem(depots, stops, vehicles, days=days, matrix=matrix, name=name, notes=notes)


def _warn_of_windows(kind: int, stops: list[Stop]) -> None:
    log.warning(
        "%s: this customer has a time window, as do %d more, but the file's type is %d (%s), which has none. "
        "The windows are ignored. To keep to them, change the file's first number to %d (%sTW).",
        stops[0].source, len(stops) - 1, kind, NAMES[kind], kind + 4, NAMES[kind],
    )  # fmt: skip


def _limits(lines: Lines) -> tuple[float, float]:
    duration, capacity = lines.numbers("a duration and a capacity", 2, 2)
    if min(duration, capacity) < 0:
        raise lines.error(f"{min(duration, capacity):g} is negative. Give zero or more.")
    return limit(duration), capacity


def _depot(lines: Lines, kind: int) -> Depot:
    numbers = lines.numbers("a depot", 7 if kind in WITH_WINDOWS else 3)
    window = (numbers[-2], numbers[-1]) if kind in WITH_WINDOWS else ALWAYS
    return Depot(f"{numbers[0]:.0f}", x=numbers[1], y=numbers[2], window=window, source=lines.place)


def _stop(lines: Lines, kind: int, groups: int) -> tuple[Stop, bool]:
    """The customer, and whether its line ends in a time window."""
    listed = kind in PERIODIC + SITE_DEPENDENT
    number, x, y, service, demand, *rest = lines.numbers("a customer", 5 + 2 * listed + 2 * (kind in WITH_WINDOWS))
    count = lines.count(rest[1], "the number of choices", int(listed)) if len(rest) > 2 or listed else 0
    if (len(rest) > 2 or listed) and len(rest) - 2 - count not in ((2,) if kind in WITH_WINDOWS else (0, 2)):
        raise lines.error(
            f"customer {number:g} announces {count} choices, and its line has {5 + len(rest)} numbers. Mend it."
        )
    codes = [lines.count(code, "a choice", 1, 2**groups - 1) for code in rest[2 : 2 + count]] if listed else []
    choices = [[group for group in range(1, groups + 1) if code >> (groups - group) & 1] for code in codes]
    # With no list of choices, two last numbers are either a window or a frequency and a count of choices.
    has_window = len(rest) == count + 4 or (len(rest) == 2 and rest[1] > max(rest[0], groups))
    stop = Stop(
        f"{number:.0f}",
        x=x,
        y=y,
        demand=demand,
        service=service,
        windows=[(rest[-2], rest[-1]) if kind in WITH_WINDOWS else ALWAYS],
        patterns=choices if kind in PERIODIC else (),
        vehicles=[str(group) for choice in choices for group in choice] if kind in SITE_DEPENDENT else None,
        source=lines.place,
    )
    return stop, has_window
