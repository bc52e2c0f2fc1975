"""The first rule that a route with a fixed order breaks, and a remedy, in words."""

import itertools
import math
from collections.abc import Sequence

from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import LATE, RELOAD, driving_times, loads_aboard
from tdroute.model.vehicle import Vehicle, VehicleType
from tdroute.schedule.ride_times import overlong_rides

Fault = tuple[str, str]  # what is wrong, as a clause, and what to do about it


def load_fault(problem: Problem, vehicle: Vehicle, order: Sequence[int]) -> Fault | None:
    """A fault that does not depend on times: too many stops, trips or goods."""
    stops = [problem.stops[index] for index in order if index != RELOAD]
    if vehicle.max_stops is not None and len(stops) > vehicle.max_stops:
        return f"it has {len(stops)} stops, and may have {vehicle.max_stops}", "Take some off"
    if (trips := 1 + order.count(RELOAD)) > vehicle.max_trips:
        return f"it makes {trips} trips, and may make {vehicle.max_trips}", f"Allow more with --trips {trips}"
    ids = [problem.depots[0].id if index == RELOAD else problem.stops[index].id for index in (RELOAD, *order)]
    if problem.supply_points:
        zones = itertools.groupby(stops, lambda stop: str(stop.zone))
        ids = [name for zone, trip in zones for name in (zone, *(stop.id for stop in trip))]
    peaks = loads_aboard(problem, [Visit(name) for name in ids]).max(axis=0)
    for peak, capacity in zip(peaks, problem.load(vehicle.capacity), strict=True):
        if peak > capacity * (1 + 1e-9):
            return f"it would carry {peak:g}, and holds {capacity:g}", "Take a stop off"
    return None


def time_fault(problem: Problem, vehicle_type: VehicleType, route: Route, past: int = 1) -> Fault:
    """Why a route is not allowed, given how it goes when it may be late. Its first `past` visits are over."""
    vehicle, show, end = vehicle_type.vehicle, problem.format_time, route.stops[-1].end
    for visit in route.stops[past:]:
        start, stop, point = visit.start or 0.0, problem.stop(visit.id), problem.supply_point.get(visit.id)
        if stop and start > stop.latest_start + LATE:
            closes = stop.windows[-1][1]
            remedy = f"Allow that with --late-by {as_option(problem, start - closes)}, take the stop off"
            return f'it reaches "{stop.id}" at {show(start)}, which closes at {show(closes)}', remedy
        if point and start > point.appointment + LATE:
            fault = f'it reaches "{point.id}" at {show(start)}, after its appointment at {show(point.appointment)}'
            return fault, "Take an earlier stop off"
    if end > vehicle_type.deadline + vehicle.overtime + LATE:
        remedy = f"Allow that with --overtime {as_option(problem, end - vehicle_type.deadline)}, take a stop off"
        return f"it ends at {show(end)}, and its hours end at {show(vehicle_type.deadline)}", remedy
    if rides := [ride for ride in overlong_rides(problem, vehicle, route) if ride.pickup >= past]:
        ride = max(rides, key=lambda ride: ride.length - ride.waiting - ride.shipment.max_ride_time)
        return ride.in_words(problem), "Allow a longer ride, take a stop off"
    if route.duration > vehicle.max_duration + vehicle.overtime + LATE:
        remedy = f"Allow that with --overtime {as_option(problem, route.duration - vehicle.max_duration)}"
        return f"it lasts {show(route.duration)}, and may last {show(vehicle.max_duration)}", remedy
    if route.distance > vehicle.max_distance + LATE:
        driven, limit = problem.format_distance(route.distance), problem.format_distance(vehicle.max_distance)
        return f"it drives {driven}, and may drive {limit}", "Take a stop off"
    if (driving := sum(driving_times(route.stops))) > vehicle.max_driving + LATE:
        return f"it drives for {show(driving)}, and may drive for {show(vehicle.max_driving)}", "Take a stop off"
    return "its calls and breaks do not fit into the hours of its shift, depot or supply points", "Check those hours"


def as_option(problem: Problem, delay: float) -> int:
    """A delay as `--late-by` and `--overtime` take it: in whole minutes, or in a benchmark's own units."""
    return math.ceil(delay / 60 if problem.metric else delay)
