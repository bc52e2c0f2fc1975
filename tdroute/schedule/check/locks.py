"""Whether a plan keeps the locks: of stops to a vehicle or to a position, and of whole routes."""

import collections
import itertools
import math
from collections.abc import Collection, Iterator, Sequence

from tdroute.model.locks import LockedRoute, NumberedVehicle
from tdroute.model.places import FIRST, LAST
from tdroute.model.plan import Route
from tdroute.model.problem import Problem
from tdroute.model.routes import vehicle_type_of


def lock_faults(
    problem: Problem, routes: Sequence[Route], present: float, given_up: Collection[str] = ()
) -> Iterator[str]:
    """One sentence for each lock that is broken. Visits whose legs were begun before the present are not judged.

    Once the day has begun, a stop may fail. So a locked route may then lack those that the plan has `given_up`.
    """
    past = begun_stops(problem, routes, present)
    over = past.union(given_up) if present > -math.inf else past
    driven: dict[tuple[NumberedVehicle, int], list[Route]] = collections.defaultdict(list)  # by vehicle and day
    for number, route in enumerate(routes, 1):
        if (vehicle_type := vehicle_type_of(problem, route)) is None:
            continue
        vehicle = vehicle_type.vehicle.id, route.vehicle_number or 1
        faults = list(_stop_faults(problem, route, vehicle, past))
        if problem.has_vehicle_locks and vehicle[1] > problem.count_of(vehicle[0]):
            faults.append(f"the fleet has no {problem.format_vehicle(*vehicle)}")
        if any(other.vehicle == route.vehicle for other in driven[vehicle, route.day]):
            faults.append(f"{problem.format_vehicle(*vehicle)} has another route on that day")
        driven[vehicle, route.day].append(route)
        yield from (f"Route {number}: {fault}." for fault in faults)
    for lock in problem.locked_routes:
        if fault := _route_fault(problem, lock, driven[lock.driven_by, lock.day], over):
            day = f" on day {lock.day}" * (problem.days > 1)
            yield f"The route of {problem.format_vehicle(*lock.driven_by)}{day} is locked, but {fault}."


def begun_stops(problem: Problem, routes: Sequence[Route], present: float) -> set[str]:
    """The ids of the stops whose legs were begun before the present."""
    visits = (visit for route in routes for visit in route.stops[: _begun(route, present)])
    return {visit.id for visit in visits if visit.id in problem.stop_index}


def _begun(route: Route, present: float) -> int:
    return 1 + sum(visit.departure is not None and visit.departure < present for visit in route.stops[:-1])


def _stop_faults(problem: Problem, route: Route, vehicle: NumberedVehicle, past: Collection[str]) -> Iterator[str]:
    stops = [stop for visit in route.stops if (stop := problem.stop(visit.id)) and stop.id not in past]
    for stop in stops:
        if (own := problem.vehicle_locked_to(stop)) and own[0] == vehicle[0] and own != vehicle:
            asked, actual = problem.format_vehicle(*own), problem.format_vehicle(*vehicle)
            yield f'stop "{stop.id}" is locked to {asked}, and this is {actual}'
        if (stop.position == FIRST and stop is not stops[0]) or (stop.position == LAST and stop is not stops[-1]):
            yield f'stop "{stop.id}" must be its {stop.position} stop'


def _route_fault(problem: Problem, lock: LockedRoute, routes: Sequence[Route], past: Collection[str]) -> str | None:
    asked = _calls(problem, lock.stops, past)
    actual = _calls(problem, [visit.id for route in routes for visit in route.stops], past)
    if asked and not routes:
        return "the plan has no such route"
    if routes and lock.depot not in (None, routes[0].stops[0].id):
        return f'it starts at "{routes[0].stops[0].id}", and not at "{lock.depot}"'
    for wanted, found in itertools.zip_longest(asked, actual, fillvalue="its end"):
        if wanted != found:
            return f"it has {found} in place of {wanted}"
    return None


def _calls(problem: Problem, ids: Sequence[str], past: Collection[str]) -> list[str]:
    """The stops that are still to come and the reloads between them, in words."""
    calls = []
    for name in ids:
        if name in problem.stop_index and name not in past:
            calls.append(f'stop "{name}"')
        elif problem.site.get(name, -1) in range(len(problem.depots)) and calls and calls[-1] != "a reload":
            calls.append("a reload")
    return calls[:-1] if calls[-1:] == ["a reload"] else calls
