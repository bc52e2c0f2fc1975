"""Elementary changes to the trial solution, and keeping or undoing them. The caller must `refresh` after an edit."""

import math

from tdroute.paths.table.path_table import varies
from tdroute.search.data.instance import EPSILON
from tdroute.search.data.solution import (
    Solution,
    column_of,
    copy_route,
    copy_solution,
    copy_visit,
    days_served,
    is_feasible,
    visit_of,
)
from tdroute.search.data.state import Search, add, clear
from tdroute.search.data.stays import stay_after
from tdroute.search.evaluation.distance_budget import excess_distance, has_daily_budget
from tdroute.search.evaluation.exact import duration_matters, evaluate_exactly, needs_exact_evaluation, reschedule
from tdroute.search.evaluation.routes import UNKNOWN
from tdroute.support.arrays import NONE, Record
from tdroute.support.jit import helper, inline, kernel


@inline
def connect(search: Search, route: Record, first: int, second: int) -> None:
    """Make `second` follow `first` in the route."""
    table, visit, following = search.instance.table, search.trial.visits[first], search.trial.visits[second]
    column = column_of(search.instance, route, following.site)
    visit.next, visit.next_site, following.previous = second, column, first
    idle = first == route.start and second == route.start + 1
    visit.leg_distance = 0.0 if idle else search.instance.legs.distance[visit.site, column]
    if search.instance.features.timed:
        visit.leg_time = 0.0 if idle else UNKNOWN if varies(table) else table.least_time[visit.site, column]
    route.distance += visit.leg_distance
    if search.instance.features.varied_stays and following.stop != NONE:
        _update_stay(search, route, visit, following)


@helper
def _update_stay(search: Search, route: Record, previous: Record, visit: Record) -> None:
    stay = stay_after(search.instance.stays, visit.stop, visit.site, route.vehicle, previous.site)
    route.service, visit.service = route.service + stay - visit.service, stay


@inline
def _update_counts(search: Search, route: Record, visit: Record, change: int) -> None:
    route.service += change * visit.service
    if visit.stop == NONE:
        route.reloads_left -= change
    else:
        search.trial.used[route.day, route.vehicle] += int(route.size + change > 0) - int(route.size > 0)
        route.size += change
        route.load += change * search.instance.stops[visit.stop].demand


@helper
def insert(search: Search, index: int, after: int) -> None:
    """Put the visit `index` behind the visit `after`."""
    visit, predecessor = search.trial.visits[index], search.trial.visits[after]
    route = search.trial.routes[predecessor.route]
    add(search.changed.routes, predecessor.route)
    visit.route = predecessor.route
    route.distance -= predecessor.leg_distance
    _update_counts(search, route, visit, 1)
    connect(search, route, index, predecessor.next)
    connect(search, route, after, index)


@helper
def remove(search: Search, index: int) -> None:
    """Take the visit out of its route."""
    visit = search.trial.visits[index]
    route = search.trial.routes[visit.route]
    add(search.changed.routes, visit.route)
    route.distance -= visit.leg_distance + search.trial.visits[visit.previous].leg_distance
    connect(search, route, visit.previous, visit.next)
    _update_counts(search, route, visit, -1)
    _mark_if_empty(search, visit.route)
    visit.route = NONE


@inline
def _mark_if_empty(search: Search, index: int) -> None:
    route = search.trial.routes[index]
    if route.size == 0:
        route_range = search.fleet.route_ranges[route.day, route.vehicle]
        route_range.spare = min(route_range.spare, index)


@inline
def empty_route(search: Search, day: int, vehicle: int) -> int:
    """An unused route of this vehicle group on this day, or NONE if there is none or the fleet is at its limit."""
    route_range = search.fleet.route_ranges[day, vehicle]
    if search.fleet.limit[0] != NONE and fleet_size_with(search, day, vehicle) > search.fleet.limit[0]:
        return NONE
    while route_range.spare < route_range.first_route + route_range.count:
        if search.trial.routes[route_range.spare].size == 0:
            return route_range.spare
        route_range.spare += 1
    return NONE


@helper
def fleet_size_with(search: Search, new_day: int, new_vehicle: int) -> int:
    """The trial's fleet size with one more route on this day and vehicle group, or as it is if they are NONE.

    Each group counts with the number of routes on its busiest day.
    """
    used, size = search.trial.used, 0
    for vehicle in range(used.shape[1]):
        most = 0
        for day in range(used.shape[0]):
            most = max(most, used[day, vehicle] + (day == new_day and vehicle == new_vehicle))
        size += most
    return size


@inline
def unused_reload(search: Search, route: Record) -> int:
    reload = route.start + 2
    while search.trial.visits[reload].route != NONE:
        reload += 1
    return reload


@helper
def drop_empty_trips(search: Search, route: Record) -> None:
    """Remove the reloads that begin or end a trip with no stops."""
    visits = search.trial.visits
    for reload in range(route.start + 2, route.start + 2 + search.instance.vehicles[route.vehicle].reload_count):
        visit = visits[reload]
        if visit.route != NONE and (visits[visit.previous].stop == NONE or visits[visit.next].stop == NONE):
            remove(search, reload)


@helper
def evaluate_changes(search: Search) -> None:
    """Make the costs of the changed routes, and the totals, exact."""
    if needs_exact_evaluation(search.instance):
        for index in search.changed.routes.members[: search.changed.routes.size[0]]:
            evaluate_exactly(
                search.instance,
                search.trial,
                search.trial.routes[index],
                search.scratch.functions,
                search.scratch.path_labels,
            )
    update_totals(search)


@helper
def drop_unchanged(search: Search) -> None:
    """Unmark the changed routes that have come out as they were, and restore their exact costs."""
    changed, count = search.changed.routes, 0
    for index in changed.members[: changed.size[0]]:
        if _is_unchanged(search, search.trial.routes[index]):
            copy_route(search.instance, search.kept, search.trial, index)
            changed.contains[index] = False
        else:
            changed.members[count] = index
            count += 1
    changed.size[0] = count


@inline
def _is_unchanged(search: Search, route: Record) -> bool:
    index = route.start
    while index != route.start + 1:
        new, old = search.trial.visits[index], search.kept.visits[index]
        if new.next != old.next or new.earliest != old.earliest:
            return False
        index = new.next
    return True


@helper
def update_totals(search: Search) -> None:
    """Compute the trial's totals from those of the kept solution and the changes."""
    instance = search.instance
    search.trial.totals[0] = search.kept.totals[0]
    totals = search.trial.totals[0]
    for index in search.changed.routes.members[: search.changed.routes.size[0]]:
        new, old = search.trial.routes[index], search.kept.routes[index]
        totals.cost += new.cost - old.cost
        totals.overload = _without_drift(totals.overload + new.overload - old.overload)
        totals.time_warp = _without_drift(totals.time_warp + new.time_warp - old.time_warp)
        totals.overtime = _without_drift(totals.overtime + new.overtime - old.overtime)
    for stop in search.changed.stops.members[: search.changed.stops.size[0]]:
        change = absence_change(search, stop)
        totals.unserved += change
        totals.uncollected_prize = _without_drift(totals.uncollected_prize + change * instance.stops[stop].prize)
    if has_daily_budget(search):
        totals.excess_distance = excess_distance(search)


@helper
def absence_change(search: Search, stop: int) -> int:
    """1 if the trial newly leaves this stop out, and -1 if it newly serves it."""
    unserved = days_served(search.instance, search.trial, stop) == 0
    return int(unserved) - int(days_served(search.instance, search.kept, stop) == 0)


@inline
def _without_drift(amount: float) -> float:
    return 0.0 if abs(amount) < EPSILON / 2 else amount


@inline
def improves(totals: Record, best: Record) -> bool:
    """Whether these totals are feasible and better than `best`.

    Uncollected prize counts first, then the distance beyond the budgets, and then cost.
    """
    if (
        not (is_feasible(totals) and totals.cost < math.inf)
        or totals.uncollected_prize > best.uncollected_prize + EPSILON
    ):
        return False
    if (
        totals.uncollected_prize < best.uncollected_prize - EPSILON
        or totals.excess_distance < best.excess_distance - EPSILON
    ):
        return True
    return totals.excess_distance <= best.excess_distance + EPSILON and totals.cost < best.cost - EPSILON


@helper
def keep(search: Search) -> None:
    """Accept the trial, after `evaluate_changes`."""
    if needs_exact_evaluation(search.instance) and varies(search.instance.table):
        for index in search.changed.routes.members[: search.changed.routes.size[0]]:
            route = search.trial.routes[index]
            if route.size and duration_matters(search.instance, route):
                reschedule(search.instance, search.trial, route)
    _copy_changes(search, search.trial, search.kept)


@inline
def undo(search: Search) -> None:
    """Restore the trial from the kept solution."""
    _copy_changes(search, search.kept, search.trial)


@kernel
def note_best(search: Search) -> bool:
    """Record the trial as the best solution if it is feasible and improves on it. Returns whether it did."""
    if not improves(search.trial.totals[0], search.best.totals[0]):
        return False
    copy_solution(search.trial, search.best)
    return True


@helper
def _copy_changes(search: Search, source: Solution, target: Solution) -> None:
    for index in search.changed.routes.members[: search.changed.routes.size[0]]:
        copy_route(search.instance, source, target, index)
        route = source.routes[index]
        target.used[route.day, route.vehicle] = source.used[route.day, route.vehicle]
        _mark_if_empty(search, index)
    for stop in search.changed.stops.members[: search.changed.stops.size[0]]:
        for day in range(search.instance.days.total):
            visit = visit_of(search.instance, stop, day)
            if source.visits[visit].route == NONE:
                copy_visit(source, target, visit)
    target.totals[0] = source.totals[0]
    clear(search.changed.routes)
    clear(search.changed.stops)
    clear(search.changed.gaps)
