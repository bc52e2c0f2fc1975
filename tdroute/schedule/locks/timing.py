"""Times a locked route anew, or says why it can no longer be driven."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence

from tdroute.model.daytime import daytime_versions
from tdroute.model.lock_validation import lock_label, vehicle_type_of_lock
from tdroute.model.locks import LockedRoute
from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import RELOAD, order_of
from tdroute.model.vehicle import VehicleType
from tdroute.schedule.break_loads import limits_break_loads
from tdroute.schedule.itinerary import Drive, Itinerary
from tdroute.schedule.locks.faults import load_fault, time_fault
from tdroute.schedule.timing import itinerary_for
from tdroute.schedule.travel.legs import Travel
from tdroute.support.errors import InputError


def order_of_lock(problem: Problem, lock: LockedRoute) -> list[int]:
    return order_of(problem, [Visit(name) for name in lock.stops])


def timed_lock(
    problem: Problem,
    travel: Travel,
    lock: LockedRoute,
    objective: str,
    earlier: Sequence[Route] = (),
    *,
    even_if_late: bool = False,
) -> Route:
    """The locked route at its best departure. One of the `earlier` routes may suggest its departure and its paths."""
    order, vehicle_type = order_of_lock(problem, lock), vehicle_type_of_lock(problem, lock)
    require_reachable(problem, travel, lock, order)
    if fault := load_fault(problem, vehicle_type.vehicle, order):
        raise undrivable(problem, lock, fault)
    same = [route for route in earlier if route.day == lock.day and order_of(problem, route.stops) == order]
    for version in daytime_versions(problem):
        itinerary = itinerary_for(version, travel, vehicle_type_of_lock(version, lock), order, lock.day, objective)
        drives = [drive for drive in _drives(itinerary, objective, same) if itinerary.allows(drive)]
        if routes := [itinerary.route(drive, itinerary.rates) for drive in drives]:
            return dataclasses.replace(min(routes, key=lambda route: route.cost), vehicle_number=lock.vehicle_number)
    drive = itinerary.quickest()
    if not (drive := itinerary.even_if_late(drive if drive.complete else itinerary.earliest())).complete:
        raise undrivable(problem, lock, _dead_end(itinerary, drive))
    route = dataclasses.replace(itinerary.route(drive, itinerary.rates), vehicle_number=lock.vehicle_number)
    if not even_if_late:
        raise undrivable(problem, lock, time_fault(problem, vehicle_type, route))
    return route


def require_reachable(problem: Problem, travel: Travel, lock: LockedRoute, order: Sequence[int]) -> None:
    travel = travel.of(vehicle_type_of_lock(problem, lock).vehicle.travel_mode)
    for stop in (problem.stops[index] for index in order if index != RELOAD):
        if fault := stop.address_fault or travel.location_fault(problem.site[stop.id]):
            raise InputError(f"{lock_label(problem, lock)} cannot reach {stop.label}. {fault[1]} Or unlock the route.")


def undrivable(problem: Problem, lock: LockedRoute, fault: tuple[str, str]) -> InputError:
    return InputError(f"{lock_label(problem, lock)} cannot be driven: {fault[0]}. {fault[1]}, or unlock the route.")


def _drives(itinerary: Itinerary, objective: str, earlier: Sequence[Route]) -> Iterator[Drive]:
    """Ways to drive the order: on the fastest paths and, where distance counts, on shorter ones."""
    problem, vehicle = itinerary.problem, itinerary.vehicle_type.vehicle
    yield (quickest := itinerary.quickest())
    if not itinerary.travel.has_choice or itinerary.opens > itinerary.closes:
        return
    for route in earlier:
        departure = (itinerary.day - 1) * itinerary.travel.day_length + route.stops[0].end
        lengths = [visit.distance or 0.0 for visit in route.stops[1:]]
        if itinerary.opens <= departure <= itinerary.closes and len(lengths) == len(itinerary.calls):
            yield itinerary.quickest(departure)
            yield itinerary.drive(departure, lengths)
    distance_counts = not problem.pays_for_time(objective) or quickest.distance > vehicle.max_distance
    if quickest.complete and distance_counts and type(itinerary) is Itinerary:
        vehicle_type = itinerary.vehicle_type
        itinerary.vehicle_type = _with_any_distance(vehicle_type)
        shortened = [itinerary.shortened(departure, ()) for departure in (itinerary.opens, quickest.departure)]
        itinerary.vehicle_type = vehicle_type
        yield from shortened


def _with_any_distance(vehicle_type: VehicleType) -> VehicleType:
    return vehicle_type._replace(vehicle=dataclasses.replace(vehicle_type.vehicle, max_distance=math.inf))


def _dead_end(itinerary: Itinerary, drive: Drive) -> tuple[str, str]:
    """Why a drive breaks off although it may be late."""
    places, sites = itinerary.problem.places, itinerary.sites
    for origin, destination in itertools.pairwise(sites):
        if itinerary.travel.fastest(origin, destination, drive.departure) is None:
            return f'there is no way from "{places[origin].id}" to "{places[destination].id}"', "Change its order"
    if limits_break_loads(itinerary.vehicle_type.vehicle):
        return "it leaves no time for the driver's breaks with as little on board as they allow", "Take a stop off"
    return "it leaves no time for the driver's breaks", "Take a stop off"
