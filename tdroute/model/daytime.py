"""Keeps a plan out of the night when the input gives no working hours. Traffic alone would favour the night."""

import dataclasses
import math
from collections.abc import Sequence

from tdroute.model.breaks import breaks_fit
from tdroute.model.clock import HOUR
from tdroute.model.places import ALWAYS, Stop
from tdroute.model.problem import Problem
from tdroute.model.vehicle import Vehicle

USUAL_START = 8 * HOUR
USUAL_LENGTH = 10 * HOUR  # of a working day
SHORTEST_WINDOW = 2 * HOUR  # the least width of a window whose open end is filled in


def daytime_versions(problem: Problem) -> list[Problem]:
    """Versions of the problem with default working hours, from the strictest to one that rules out no stop."""
    if not problem.assume_daytime:
        return [problem]
    start = min(vehicle_type.departure_window[0] for vehicle_type in problem.vehicle_types) or USUAL_START
    vehicles = [_with_daytime_departure(problem, vehicle) for vehicle in problem.vehicles]
    loosest = dataclasses.replace(problem, vehicles=vehicles)
    if not _has_windows(problem) or any(vehicle_type.deadline < math.inf for vehicle_type in problem.vehicle_types):
        return [loosest]
    versions: list[Sequence[Stop]] = [
        tuple(_with_closed_windows(stop, start, end) for stop in problem.stops)
        for end in (start + USUAL_LENGTH, math.inf)
    ]
    distinct = [stops for stops, looser in zip(versions, [versions[1], problem.stops], strict=True) if stops != looser]
    return [*(dataclasses.replace(loosest, stops=stops) for stops in distinct), loosest]


def _has_windows(problem: Problem) -> bool:
    return any(tuple(stop.windows) != (ALWAYS,) for stop in problem.stops)


def _with_daytime_departure(problem: Problem, vehicle: Vehicle) -> Vehicle:
    """If a vehicle has no deadline, makes it leave at the start of its day, or later only to meet a time window."""
    vehicle_types = [vehicle_type for vehicle_type in problem.vehicle_types if vehicle_type.vehicle is vehicle]
    if not vehicle_types or any(vehicle_type.deadline < math.inf for vehicle_type in vehicle_types):
        return vehicle
    given_start = max(vehicle_type.departure_window[0] for vehicle_type in vehicle_types)
    openings = [opens for stop in problem.stops for opens, _ in stop.windows]
    latest = min(vehicle.latest_departure, max([given_start or USUAL_START, *openings]))
    shift = (min(USUAL_START, latest), math.inf)
    if given_start or _has_windows(problem) or not breaks_fit(vehicle.breaks, shift):
        shift = vehicle.shift
    return dataclasses.replace(vehicle, shift=shift, latest_departure=latest)


def _with_closed_windows(stop: Stop, start: float, end: float) -> Stop:
    """The stop with the open ends of its windows closed. To miss such an end is not lateness, so none may be soft."""
    if stop.is_soft:
        end = math.inf
    windows = [
        (
            opens or max(min(start, closes - SHORTEST_WINDOW), 0),
            closes if closes < math.inf else max(end, opens + SHORTEST_WINDOW),
        )
        for opens, closes in stop.windows
    ]
    return dataclasses.replace(stop, windows=windows, late_by=stop.allowed_lateness)
