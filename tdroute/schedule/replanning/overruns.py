"""The limits that a vehicle under way exceeds, whatever it does next."""

from collections.abc import Iterator

from tdroute.model.plan import Route
from tdroute.model.routes import loads_aboard, stops_among
from tdroute.schedule.replanning.under_way import UnderWay


def overruns(out: UnderWay, route: Route, feasible: bool) -> Iterator[str]:
    """A clause for each. `feasible` says whether the rest of its whole `route` keeps to what is left of its limits."""
    problem, vehicle = out.problem, out.vehicle_type.vehicle
    if not feasible:
        yield "can no longer end within its hours and limits"
    if out.has_missed_a_break:
        yield "can no longer take its breaks within their windows"
    peaks = loads_aboard(problem, route.stops).max(axis=0)
    for peak, capacity in zip(peaks, problem.load(vehicle.capacity), strict=True):
        if peak > capacity * (1 + 1e-7):
            yield f"has carried {peak:g}, and holds {capacity:g}"
    if vehicle.max_stops is not None and (count := len(stops_among(problem, route.stops))) > vehicle.max_stops:
        yield f"has served {count} stops, and may serve {vehicle.max_stops}"
