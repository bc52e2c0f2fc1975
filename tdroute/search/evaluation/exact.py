"""The exact cost of a route whose travel times vary, or whose stops have safety margins."""

import math

from tdroute.paths.table.path_table import varies
from tdroute.search.data.instance import Instance
from tdroute.search.data.solution import Solution, window_on_arrival
from tdroute.search.data.time_segments import driving_time
from tdroute.search.evaluation.departures import best_departure
from tdroute.search.evaluation.detours import has_short_paths, least_distance
from tdroute.search.evaluation.margins import renew_margins
from tdroute.search.evaluation.routes import follow, refresh_all, update_cost
from tdroute.search.evaluation.scheduler import list_visits
from tdroute.search.evaluation.soft_schedules import schedule_anew
from tdroute.support.arrays import NONE, FloatArray, Record, Records
from tdroute.support.jit import helper, inline


@inline
def needs_exact_evaluation(instance: Instance) -> bool:
    """Whether `refresh` leaves only an estimate that `evaluate_exactly` can correct."""
    return (varies(instance.table) and not instance.features.zoned) or instance.features.has_margins


@inline
def duration_matters(instance: Instance, route: Record) -> bool:
    vehicle = instance.vehicles[route.vehicle]
    limit = min(vehicle.max_duration, instance.terms[route.vehicle].max_driving)
    return vehicle.time_cost > 0 or vehicle.driving_cost > 0 or limit < math.inf


@inline
def _windows_follow_departure(instance: Instance) -> bool:
    """With short paths or margins the search keeps its own choice, since they depend on the windows."""
    return instance.features.several_windows and not (has_short_paths(instance) or instance.features.has_margins)


@helper
def evaluate_exactly(
    instance: Instance, solution: Solution, route: Record, buffers: FloatArray, labels: Records
) -> None:
    """Make the route's cost exact. A late route keeps its estimate."""
    route.extra_duration = route.extra_distance = 0.0
    if instance.features.has_margins and route.size:
        renew_margins(instance, solution, route)
        if not varies(instance.table):
            return
    if instance.features.soft:
        if route.size and route.time_warp == 0 and duration_matters(instance, route):
            _evaluate_softly(instance, solution, route, buffers)
    elif route.size and route.time_warp == 0 and route.distance < math.inf:
        route.departure = solution.visits[route.start].earliest
        if duration_matters(instance, route):
            any_window = instance.features.scheduled or _windows_follow_departure(instance)
            timing = best_departure(instance, solution, route, buffers, any_window)
            if timing.duration < math.inf:
                route.departure, route.driving = timing.departure, timing.driving
                route.extra_duration = timing.duration - route.duration
        if has_short_paths(instance):
            route.extra_distance = least_distance(instance, solution, route, labels) - route.distance
    update_cost(instance, route)


@helper
def _evaluate_softly(instance: Instance, solution: Solution, route: Record, buffers: FloatArray) -> None:
    """Start from the best of the departures that add no lateness and no overtime."""
    timing = best_departure(instance, solution, route, buffers, True)
    hint = timing.departure if timing.duration < math.inf else route.departure
    follow(route, schedule_anew(instance, solution, route, list_visits(solution, route, NONE, NONE, NONE), hint))


@helper
def reschedule(instance: Instance, solution: Solution, route: Record) -> None:
    """Take the legs' usual times from the route's best departure, so that later estimates start out exact."""
    departure, duration, driving = route.departure, route.duration + route.extra_duration, route.driving
    time_warp, soft_cost = route.time_warp, route.soft_cost
    _follow_departure(instance, solution, route, _windows_follow_departure(instance) and route.time_warp == 0)
    if instance.features.soft:  # a walk from another departure may find other values than the totals hold
        route.time_warp, route.soft_cost = time_warp, soft_cost
    route.departure, route.extra_duration, route.driving = departure, duration - route.duration, driving
    update_cost(instance, route)


@helper
def choose_windows(instance: Instance, solution: Solution, route: Record, buffers: FloatArray) -> None:
    """Give each visit the window in which the route's best departure serves it."""
    route.departure = solution.visits[route.start].earliest
    if duration_matters(instance, route):
        route.departure = max(route.departure, best_departure(instance, solution, route, buffers, True).departure)
    _follow_departure(instance, solution, route, True)


@helper
def _follow_departure(instance: Instance, solution: Solution, route: Record, choosing_windows: bool) -> None:
    """Set each leg's usual time to what it takes from the route's departure."""
    time, index = route.departure, route.start
    while index != route.start + 1:
        visit = solution.visits[index]
        if choosing_windows and not instance.features.scheduled:
            visit.earliest, visit.latest = window_on_arrival(instance, visit, route.day, time)
        time = max(min(time, visit.latest), visit.earliest) + visit.service
        visit.leg_time = driving_time(instance.table, visit.site, visit.next_site, time)
        time, index = time + visit.leg_time, visit.next
    refresh_all(instance, solution, route)
