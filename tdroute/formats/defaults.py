"""Defaults for what a table leaves out: the working hours, the day of overnight windows, and the speed on a plane."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

from tdroute.formats.instances.distances import plane_matrix
from tdroute.model.clock import DAY, format_clock
from tdroute.model.daytime import USUAL_START
from tdroute.model.places import ALWAYS, Stop
from tdroute.model.problem import Problem
from tdroute.support.errors import InputError

DEFAULT_KPH = 30.0  # on a plane


def with_note(problem: Problem, note: str, **changes: Any) -> Problem:
    return dataclasses.replace(problem, notes=[*problem.notes, note], **changes)


def has_no_times(problem: Problem) -> bool:
    hours = [*(depot.window for depot in problem.depots), *(vehicle.shift for vehicle in problem.vehicles)]
    hours += [window for stop in problem.stops for window in stop.windows]
    return not problem.supply_points and set(hours) == {ALWAYS}


def with_default_hours(problem: Problem) -> Problem:
    """The problem with default working hours if it has none, and with overnight windows moved to the right day."""
    if has_no_times(problem):
        depots = [dataclasses.replace(depot, window=(USUAL_START, math.inf)) for depot in problem.depots]
        note = f"No times were given, so routes leave at {format_clock(USUAL_START)}. --hours gives the working hours."
        return with_note(problem, note, depots=depots, assume_daytime=True)
    if problem.supply_points or all(vehicle_type.deadline < math.inf for vehicle_type in problem.vehicle_types):
        return dataclasses.replace(problem, stops=_with_overnight_windows(problem))
    note = "The working day has no given end, so stops are served by day where they allow it. --hours sets one."
    return with_note(problem, note, assume_daytime=True)


def with_plane_matrix(problem: Problem, speed_kph: float | None) -> Problem:
    """The problem with a straight-line matrix, if its places have positions on a plane."""
    if problem.matrix is not None or all(place.x is None for place in problem.places):
        if speed_kph is not None:
            raise InputError(f"{problem.name}: a speed applies only to places with x_km and y_km. Leave it out.")
        return problem
    if any(depot.x is None for depot in problem.depots):
        raise InputError(f"{problem.name} lies on a plane, and the depot does not. Give it a row, with x and y.")
    if not 0 < (speed_kph := DEFAULT_KPH if speed_kph is None else speed_kph) < math.inf:
        raise InputError(f"The speed is {speed_kph:g} km/h. Give more than zero.")
    matrix = plane_matrix(problem.places, "none", pace=3.6 / speed_kph, metric=True)
    return with_note(problem, f"The places lie on a plane, with straight lines at {speed_kph:g} km/h.", matrix=matrix)


def _with_overnight_windows(problem: Problem) -> Sequence[Stop]:
    """The stops with early-morning windows moved to the next day, if a shift runs past midnight and covers them."""
    first, last = (
        min(vehicle_type.departure_window[0] for vehicle_type in problem.vehicle_types),
        max(vehicle_type.deadline for vehicle_type in problem.vehicle_types),
    )
    if not DAY < last < math.inf:
        return problem.stops

    def moved(stop: Stop) -> Stop:
        again = [(opens + DAY, closes + DAY) for opens, closes in stop.windows if opens + DAY <= last]
        return dataclasses.replace(stop, windows=[*(w for w in stop.windows if w[1] >= first or not again), *again])

    return [moved(stop) for stop in problem.stops]
