"""The exact cost of a route whose travel times vary."""

import math

from tdroute.paths.functions import ARRIVAL, DEPARTURE, identity, link, put
from tdroute.paths.table import points_of, time_leaving_at, varies
from tdroute.search.detours import has_short_paths, least_distance
from tdroute.search.evaluation import refresh_all, update_cost
from tdroute.search.instance import EPSILON, Instance
from tdroute.search.solution import Solution
from tdroute.support.arrays import FloatArray, Record, Records
from tdroute.support.jit import helper, inline


@inline
def needs_pricing(instance: Instance) -> bool:
    """Whether `refresh` leaves only an estimate that `price` can mend."""
    return varies(instance.table) and not (instance.zoned or instance.has_breaks)


@inline
def duration_matters(instance: Instance, route: Record) -> bool:
    vehicle = instance.vehicles[route.vehicle]
    return needs_pricing(instance) and (vehicle.time_cost > 0 or vehicle.max_duration < math.inf)


@helper
def price(instance: Instance, solution: Solution, route: Record, buffers: FloatArray, labels: Records) -> None:
    """Make the route's cost exact. A late route keeps its estimate."""
    route.extra_duration = route.extra_distance = 0.0
    if route.size and route.lateness == 0 and route.distance < math.inf:
        route.departure = solution.visits[route.start].earliest
        if duration_matters(instance, route):
            route.departure, duration = best_departure(instance, solution, route, buffers)
            route.extra_duration = duration - route.duration
        if has_short_paths(instance):
            route.extra_distance = least_distance(instance, solution, route, labels) - route.distance
    update_cost(instance, route)


@helper
def best_departure(instance: Instance, solution: Solution, route: Record, buffers: FloatArray) -> tuple[float, float]:
    """The earliest departure that gives the least duration, and that duration. Links the legs' functions."""
    table, visit = instance.table, solution.visits[route.start]
    ready, arriving = buffers[0], buffers[1]  # as functions of the departure from the depot
    last_departure = min(visit.tail.latest_start, instance.horizon + route.day * instance.day_length)
    count = identity(visit.earliest, last_departure, ready)
    for _ in range(route.size + 1 + instance.vehicles[route.vehicle].reload_count - route.reloads_left):
        first, end = points_of(table, visit.site, visit.next_site)
        if first == end:
            for k in range(count):
                put(arriving, k, ready[k, DEPARTURE], ready[k, ARRIVAL] + table.least_time[visit.site, visit.next_site])
        else:
            count = link(ready[:count], table.points[first:end], arriving)
        visit = solution.visits[visit.next]
        count = _serve(arriving[:count], visit.earliest, visit.service, ready)
    departure, duration = 0.0, math.inf
    for k in range(count):
        if ready[k, ARRIVAL] - ready[k, DEPARTURE] < duration - EPSILON:
            departure, duration = ready[k, DEPARTURE], ready[k, ARRIVAL] - ready[k, DEPARTURE]
    return departure, duration


@inline
def _serve(arriving: FloatArray, opening: float, service: float, out: FloatArray) -> int:
    """Wait for the window, then serve. Of the departures that must wait, only the last can be best."""
    early = count = 0
    while early < len(arriving) and arriving[early, ARRIVAL] < opening:
        early += 1
    if early == len(arriving):
        return put(out, 0, arriving[-1, DEPARTURE], opening + service)
    if early and arriving[early, ARRIVAL] > opening:
        share = (opening - arriving[early - 1, ARRIVAL]) / (arriving[early, ARRIVAL] - arriving[early - 1, ARRIVAL])
        departure = arriving[early - 1, DEPARTURE] * (1 - share) + arriving[early, DEPARTURE] * share
        count = put(out, count, departure, opening + service)
    for k in range(early, len(arriving)):
        count = put(out, count, arriving[k, DEPARTURE], arriving[k, ARRIVAL] + service)
    return count


@helper
def reschedule(instance: Instance, solution: Solution, route: Record) -> None:
    """Take the legs' usual times from the departure that `price` found, so that later estimates start out exact."""
    duration, time, index = route.duration + route.extra_duration, route.departure, route.start
    while index != route.start + 1:
        visit = solution.visits[index]
        time = min(max(time, visit.earliest), visit.latest) + visit.service
        visit.leg_time = time_leaving_at(instance.table, visit.site, visit.next_site, time)
        time, index = time + visit.leg_time, visit.next
    refresh_all(instance, solution, route)
    route.extra_duration = duration - route.duration
    update_cost(instance, route)
