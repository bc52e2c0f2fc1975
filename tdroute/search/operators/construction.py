"""Builds initial solutions. Every step keeps the solution feasible, so the penalty weights must be strict."""

import numpy as np

from tdroute.search.data.solution import is_feasible, visit_of, window_to_hold
from tdroute.search.data.state import Search, add
from tdroute.search.evaluation.exact import choose_windows
from tdroute.search.evaluation.routes import refresh_all
from tdroute.search.evaluation.ties import is_delivery, is_on_trip, keeps_relations, partner_of
from tdroute.search.operators.edits import (
    connect,
    drop_empty_trips,
    empty_route,
    evaluate_changes,
    insert,
    keep,
    undo,
    unused_reload,
)
from tdroute.search.operators.placing import DIRECT, RELOAD_BEFORE, InsertionParameters, apply_insertion
from tdroute.search.operators.recreate import insert_stop, queue, withdraw
from tdroute.support.arrays import NONE, BoolArray, IntArray, Record
from tdroute.support.jit import helper, inline, kernel

MARGIN_ATTEMPTS = 12  # a position may fail once the margins are renewed; each further attempt skips half of them


@kernel
def insert_greedily(search: Search, stops: IntArray, only_route: int, keep_result: bool, fits: BoolArray) -> None:
    """Insert each stop at its cheapest position, and write into `fits` whether it had a feasible one.

    Each insertion is undone again unless `keep_result` is set.
    """
    for k in range(len(stops)):
        for attempt in range(MARGIN_ATTEMPTS if search.instance.features.has_margins else 1):
            queue(search, stops[k])
            found = insert_stop(search, stops[k], InsertionParameters(0.5 * (attempt > 0), 0.5, True, only_route))
            evaluate_changes(search)
            fits[k] = found and is_feasible(search.trial.totals[0])
            if fits[k] and keep_result:
                keep(search)
            else:
                undo(search)
            if fits[k] or not (found or attempt):
                break


@kernel
def fill_route(search: Search, day: int, vehicle: int, stops: IntArray) -> None:
    """Give an empty route these stops, with NONE for a reload. Stops that make it infeasible are skipped."""
    index = empty_route(search, day, vehicle)
    if index != NONE and not _fill_at_once(search, search.trial.routes[index], stops):
        _fill_one_by_one(search, search.trial.routes[index], stops)


@helper
def _fill_at_once(search: Search, route: Record, stops: IntArray) -> bool:
    instance, visits = search.instance, search.trial.visits
    for stop in stops:
        last = visits[route.start + 1].previous
        if stop == NONE and route.reloads_left:
            insert(search, unused_reload(search, route), last)
        elif stop != NONE and _may_join(search, stop, route):
            insert_after(search, stop, last)
    drop_empty_trips(search, route)
    refresh_all(instance, search.trial, route)
    if (
        route.size
        and instance.features.several_windows
        and not (instance.features.zoned or instance.features.scheduled)
    ):
        choose_windows(instance, search.trial, route, search.scratch.functions)
    return _keep_if_feasible(search, route)


@helper
def insert_after(search: Search, stop: int, after: int) -> int:
    """Insert the stop behind the visit `after`, in its first window, feasible or not. Returns its visit."""
    instance, day = search.instance, search.trial.routes[search.trial.visits[after].route].day
    index = visit_of(instance, stop, day)
    visit, details = search.trial.visits[index], instance.stops[stop]
    visit.earliest, visit.latest = window_to_hold(instance, details, details.first_window, day)
    add(search.changed.stops, stop)
    insert(search, index, after)
    return index


@helper
def _fill_one_by_one(search: Search, route: Record, stops: IntArray) -> None:
    instance, insertion = search.instance, search.scratch.insertions[0]
    insertion.reload = DIRECT
    for stop in stops:
        if stop == NONE:
            insertion.reload = RELOAD_BEFORE if route.size and route.reloads_left else DIRECT
        elif _may_join(search, stop, route) and not (insertion.reload != DIRECT and is_delivery(instance, stop)):
            details = instance.stops[stop]
            for window in range(details.first_window, details.first_window + details.window_count):
                insertion.after, insertion.window = search.trial.visits[route.start + 1].previous, window
                add(search.changed.stops, stop)
                apply_insertion(search, visit_of(instance, stop, route.day), insertion)
                if _keep_if_feasible(search, route):
                    insertion.reload = DIRECT
                    break


@inline
def _may_join(search: Search, stop: int, route: Record) -> bool:
    """Whether the stop may become the route's last. A pickup may, though it must go again if no delivery follows."""
    instance, trial, last = search.instance, search.trial, search.trial.visits[route.start + 1].previous
    if is_delivery(instance, stop) and not is_on_trip(trial, partner_of(instance, stop), last):
        return False
    if instance.features.has_relations and not keeps_relations(instance, trial, stop, last):
        return False
    return instance.admits[stop, route.vehicle] and trial.visits[visit_of(instance, stop, route.day)].route == NONE


@helper
def _keep_if_feasible(search: Search, route: Record) -> bool:
    evaluate_changes(search)
    feasible = is_feasible(search.trial.totals[0]) and route.cost < np.inf
    if feasible:
        keep(search)
    else:
        undo(search)
    return feasible


@kernel
def withdraw_stops(search: Search, stops: IntArray) -> None:
    """Remove these stops from the solution, and keep the result."""
    for stop in stops:
        queue(search, stop)
        withdraw(search, stop)
    evaluate_changes(search)
    keep(search)


@kernel
def reevaluate(search: Search) -> None:
    """Evaluate every route anew, after a change of objective."""
    visits = search.trial.visits
    for index in range(len(search.trial.routes)):
        route = search.trial.routes[index]
        if route.size:
            add(search.changed.routes, index)
            visit, route.distance = route.start, 0.0
            while visit != route.start + 1:
                connect(search, route, visit, visits[visit].next)
                visit = visits[visit].next
            refresh_all(search.instance, search.trial, route)
    evaluate_changes(search)
    keep(search)
