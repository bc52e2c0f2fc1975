"""The limits that a vehicle under way exceeds, whatever it does next."""

from collections.abc import Iterator, Sequence

from tdroute.model.plan import Route
from tdroute.model.routes import LATE, driving_times, loads_aboard, stops_among
from tdroute.model.vehicle import Vehicle
from tdroute.schedule.replanning.under_way import UnderWay
from tdroute.schedule.ride_times import overlong_rides


def overruns(out: UnderWay, route: Route, feasible: bool, now: float) -> Iterator[str]:
    """A clause for each. `feasible` says whether the rest of its whole `route` keeps to what is left of its limits."""
    problem, vehicle = out.problem, out.vehicle_type.vehicle
    own = out.vehicle_type
    excess = route.stops[-1].end - own.latest_end, route.duration - own.longest_duration
    driving = sum(driving_times(route.stops))
    if not feasible or max(*excess, route.distance - vehicle.max_distance, driving - vehicle.max_driving) > LATE:
        yield "can no longer end within its hours and limits"
    if _misses_a_break(vehicle, route):
        yield "can no longer take its breaks within their windows"
    for ride in overlong_rides(problem, vehicle, route):
        if (route.stops[ride.delivery].start or 0.0) >= now:
            yield f"can no longer keep a ride time: {ride.in_words(problem)}"
    aboard = loads_aboard(problem, route.stops)
    for number in _heavy_breaks(vehicle, route, aboard.tolist()):
        yield f"has more on board during break {number} than that allows"
    for peak, capacity in zip(aboard.max(axis=0), problem.load(vehicle.capacity), strict=True):
        if peak > capacity * (1 + 1e-7):
            yield f"has carried {peak:g}, and holds {capacity:g}"
    if vehicle.max_stops is not None and (count := len(stops_among(problem, route.stops))) > vehicle.max_stops:
        yield f"has served {count} stops, and may serve {vehicle.max_stops}"


def _misses_a_break(vehicle: Vehicle, route: Route) -> bool:
    """Whether a timed break starts outside its windows, or finds no time after the route."""
    starts = {rest.number: rest.start for visit in route.stops for rest in visit.breaks}
    for number, pause in enumerate(vehicle.breaks, 1):
        if number in starts and pause.first_start(starts[number] - LATE) > starts[number] + LATE:
            return True
    taken = _breaks_taken(vehicle, route)
    return taken < len(vehicle.breaks) and route.stops[-1].end > vehicle.due_after(taken) + LATE


def _heavy_breaks(vehicle: Vehicle, route: Route, aboard: Sequence[Sequence[float]]) -> list[int]:
    """The numbers of the breaks, on the route or after it, during which more than their `max_load` is on board."""
    loads = dict.fromkeys(range(_breaks_taken(vehicle, route) + 1, len(vehicle.breaks) + 1), aboard[-1])
    for k, visit in enumerate(route.stops[1:], 1):
        loads |= {rest.number: aboard[k if rest in visit.late_breaks else k - 1] for rest in visit.breaks}
    return [number for number, pause in enumerate(vehicle.breaks, 1) if not pause.allows(loads.get(number, ()))]


def _breaks_taken(vehicle: Vehicle, route: Route) -> int:
    """The number of timed breaks that are over when the route ends."""
    before = vehicle.breaks_before(route.stops[0].end + LATE, route.stops[0].load or ())
    return max([before, *(rest.number for visit in route.stops for rest in visit.breaks)])
