"""The limits that a vehicle under way exceeds, whatever it does next."""

from collections.abc import Iterator

from tdroute.model.plan import Route
from tdroute.model.routes import LATE, loads_aboard, stops_among
from tdroute.model.vehicle import Vehicle
from tdroute.schedule.replanning.under_way import UnderWay


def overruns(out: UnderWay, route: Route, feasible: bool) -> Iterator[str]:
    """A clause for each. `feasible` says whether the rest of its whole `route` keeps to what is left of its limits."""
    problem, vehicle = out.problem, out.vehicle_type.vehicle
    own = out.vehicle_type
    excess = route.stops[-1].end - own.latest_end, route.duration - own.longest_duration
    if not feasible or max(*excess, route.distance - vehicle.max_distance) > LATE:
        yield "can no longer end within its hours and limits"
    if _misses_a_break(vehicle, route):
        yield "can no longer take its breaks within their windows"
    peaks = loads_aboard(problem, route.stops).max(axis=0)
    for peak, capacity in zip(peaks, problem.load(vehicle.capacity), strict=True):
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
    taken = max([vehicle.breaks_before(route.stops[0].end + LATE), *starts])
    return taken < len(vehicle.breaks) and route.stops[-1].end > vehicle.due_after(taken) + LATE
