"""Caches what it costs to insert each stop into each trip, and to remove each visit.

A route's entries are valid until it changes. Without GENI, a whole route counts as one trip.
"""

import math
from typing import NamedTuple

import numpy as np

from tdroute.search.data.solution import visit_of
from tdroute.search.data.state import AFFORDABLE, CURRENT, Search, add
from tdroute.search.evaluation.loads import trip_overload
from tdroute.search.evaluation.routes import excess, penalty, refresh_all
from tdroute.search.methods.parts import geni
from tdroute.search.operators.construction import insert_after
from tdroute.search.operators.edits import drop_empty_trips, insert, remove, undo, unused_reload
from tdroute.search.operators.insertion import find_insertion
from tdroute.search.operators.placing import InsertionParameters, apply_insertion
from tdroute.support.arrays import NONE, BoolArray, IntArray, Record, Records, record
from tdroute.support.bundle import bundle
from tdroute.support.jit import helper, inline

# What an insertion or a removal adds to its route.
MOVE_COST = record(cost=np.float64, overload=np.float64, time_warp=np.float64, duration=np.float64)


@bundle
class MoveCosts(NamedTuple):
    insertions: Records  # by route, trip and stop; the cost is infinite if the stop may not go there
    removals: Records  # by visit
    trip_of: IntArray  # by visit: the number of its trip within its route
    outdated: BoolArray  # by route: whether its entries must be evaluated anew
    by_geni: bool  # whether moves use GENI or plain insertion
    cycle: geni.Cycle  # scratch: the trip that `load_trip` loaded last
    pace: float  # the mean travel time for one unit of the cycle's lengths


def new_move_costs(search: Search, geni_size: int) -> MoveCosts:
    """`geni_size` is the size of GENI's neighbourhoods, or 0 for plain insertion."""
    instance, route_count = search.instance, len(search.trial.routes)
    cycle = geni.new_cycle(instance, geni_size)
    trip_count = 1 + instance.vehicles["reload_count"].max() * (geni_size > 0)
    ways = np.isfinite(cycle.lengths + instance.table.least_time)
    return MoveCosts(
        insertions=np.zeros((route_count, trip_count, len(instance.stops)), MOVE_COST),
        removals=np.zeros(len(search.trial.visits), MOVE_COST),
        trip_of=np.zeros(len(search.trial.visits), np.int64),
        outdated=np.ones(route_count, np.bool_),
        by_geni=geni_size > 0,
        cycle=cycle,
        pace=float(instance.table.least_time[ways].sum() / (cycle.lengths[ways].sum() or 1)),
    )


def invalidate(costs: MoveCosts) -> None:
    """Call this whenever the solution has changed by other means."""
    costs.outdated[:] = True


@inline
def trip_count(search: Search, costs: MoveCosts, route: Record) -> int:
    """The route's number of trips, with one more, empty trip if it may have it."""
    reloads = search.instance.vehicles[route.vehicle].reload_count
    return 1 + min(reloads - route.reloads_left + (route.size > 0), reloads) if costs.by_geni else 1


@inline
def added_overtime(search: Search, route: Record, duration: float) -> float:
    limit = search.instance.vehicles[route.vehicle].max_duration
    return excess(route.duration + route.extra_duration + duration - limit) - route.overtime


@inline
def penalised_change(search: Search, route: Record, change: Record) -> float:
    """The move's change in penalised cost, at the current penalty weights."""
    overtime = added_overtime(search, route, change.duration)
    return change.cost + penalty(search.weights[CURRENT], change.overload, change.time_warp, overtime)


@helper
def evaluate_route_moves(search: Search, costs: MoveCosts, index: int) -> None:
    instance, visits, route = search.instance, search.trial.visits, search.trial.routes[index]
    visit, trip = visits[route.start].next, 0
    while visit != route.start + 1:
        trip += costs.by_geni and visits[visit].stop == NONE
        costs.trip_of[visit] = trip
        if visits[visit].stop != NONE:
            _evaluate_removal(search, costs, visit)
        visit = visits[visit].next
    for trip in range(trip_count(search, costs, route)):
        last = load_trip(search, costs, route, trip)
        for stop in range(len(instance.stops)):
            own = visit_of(instance, stop, route.day)
            if visits[own].route == index and costs.trip_of[own] == trip:
                costs.insertions[index, trip, stop].cost = math.inf
            else:
                evaluate_insertion(search, costs, stop, index, last, costs.insertions[index, trip, stop])
    costs.outdated[index] = False


@helper
def load_trip(search: Search, costs: MoveCosts, route: Record, trip: int) -> int:
    """With GENI, copy the trip into the cycle. Returns the trip's last visit, or NONE for a new trip."""
    visits, cycle, size, last = search.trial.visits, costs.cycle, 1, NONE
    visit, cycle.sites[0] = route.start, visits[route.start].site
    while costs.by_geni and visit != route.start + 1:
        trip -= visits[visit].stop == NONE
        if trip == -1:
            last = visit
            if visits[visit].stop != NONE:
                cycle.sites[size], size = visits[visit].site, size + 1
        visit = visits[visit].next
    geni.set_size(cycle, size)
    return last


@helper
def evaluate_insertion(search: Search, costs: MoveCosts, stop: int, index: int, last: int, change: Record) -> None:
    """Write the cost of inserting the stop into `change`. `load_trip` must have run, and returned `last`."""
    instance, route, change.cost = search.instance, search.trial.routes[index], math.inf
    details, vehicle = instance.stops[stop], instance.vehicles[route.vehicle]
    if search.infeasible_alone[stop] or not (instance.admits[stop, route.vehicle] and details.days >> route.day & 1):
        return
    if costs.by_geni:
        detour = geni.best_insertion(costs.cycle, details.site)
        _write_detour(
            search, costs, route, detour, details.service + (vehicle.reload_time if last == NONE else 0.0), change
        )
        change.cost += vehicle.fixed_cost if route.size == 0 else 0.0
        change.overload = _overload_with(search, route, last, visit_of(instance, stop, route.day), NONE)
    elif _find_in_route(search, stop, index):
        insertion, change.cost = search.scratch.insertions[0], 0.0
        change.overload, change.time_warp, change.duration = insertion.overload, insertion.time_warp, insertion.duration
        change.cost = insertion.score - penalised_change(search, route, change)


@helper
def _evaluate_removal(search: Search, costs: MoveCosts, index: int) -> None:
    visit, change = search.trial.visits[index], costs.removals[index]
    route, old = search.trial.routes[visit.route], search.kept.routes[visit.route]
    if costs.by_geni and route.size > 1:
        load_trip(search, costs, route, costs.trip_of[index])
        detour = geni.best_removal(costs.cycle, _position_of(costs.cycle, visit.site))
        _write_detour(search, costs, route, detour, -visit.service, change)
        change.overload = -_overload_with(search, route, visit.previous, index, visit.next)
    else:
        add(search.changed.stops, visit.stop)
        remove(search, index)
        drop_empty_trips(search, route)
        refresh_all(search.instance, search.trial, route)
        change.cost, change.duration = route.cost - old.cost, route.duration - old.duration
        change.overload, change.time_warp = route.overload - old.overload, route.time_warp - old.time_warp
        undo(search)


@inline
def _write_detour(
    search: Search, costs: MoveCosts, route: Record, detour: float, service: float, change: Record
) -> None:
    vehicle = search.instance.vehicles[route.vehicle]
    change.duration, change.time_warp = costs.pace * detour + service, 0.0
    cost = (vehicle.distance_cost + vehicle.driving_cost * costs.pace) * detour + vehicle.time_cost * change.duration
    change.cost = cost if detour < math.inf else math.inf


@inline
def _overload_with(search: Search, route: Record, head: int, index: int, tail: int) -> float:
    """What this visit adds to the overload of the trip that runs up to `head` and on from `tail`."""
    instance, trial = search.instance, search.trial
    if not instance.features.plain_loads:
        without = trip_overload(instance, trial, route.vehicle, head, index, 0, tail)
        return excess(trip_overload(instance, trial, route.vehicle, head, index, 1, tail)) - excess(without)
    demand = instance.stops[trial.visits[index].stop].demand
    over = route.load - (0.0 if tail == NONE else demand) - instance.vehicles[route.vehicle].capacity
    return excess(over + demand) - excess(over)


@helper
def remove_visit(search: Search, costs: MoveCosts, index: int) -> None:
    """Remove the visit. An empty trip stays, so that the others keep their numbers."""
    visit = search.trial.visits[index]
    route = search.trial.routes[visit.route]
    add(search.changed.stops, visit.stop)
    last = load_trip(search, costs, route, costs.trip_of[index])
    if costs.by_geni:
        geni.best_removal(costs.cycle, _position_of(costs.cycle, visit.site))
        geni.apply_move(costs.cycle, NONE)
        _copy_cycle_to_trip(search, costs.cycle, last)
    else:
        remove(search, index)


@helper
def insert_visit(search: Search, costs: MoveCosts, stop: int, index: int, trip: int) -> bool:
    """Insert the stop into this trip of the route `index`. Returns False if there is no position for it."""
    route, site = search.trial.routes[index], search.instance.stops[stop].site
    add(search.changed.stops, stop)
    if not costs.by_geni:
        found = _find_in_route(search, stop, index)
        if found:
            apply_insertion(search, visit_of(search.instance, stop, route.day), search.scratch.insertions[0])
        return found
    last = load_trip(search, costs, route, trip)
    if geni.best_insertion(costs.cycle, site) == math.inf:
        return False
    if last == NONE:
        last = unused_reload(search, route)
        insert(search, last, search.trial.visits[route.start + 1].previous)
    geni.apply_move(costs.cycle, site)
    _copy_cycle_to_trip(search, costs.cycle, last)
    return True


@helper
def reoptimise_route(search: Search, costs: MoveCosts, index: int) -> None:
    """Reinsert each of the route's stops at its cheapest position there, one after another."""
    visits, route, count = search.trial.visits, search.trial.routes[index], 0
    visit = visits[route.start].next
    while visit != route.start + 1:
        search.scratch.moved[count] = visit
        visit, count = visits[visit].next, count + (visits[visit].stop != NONE)
    for visit in search.scratch.moved[:count]:
        remove(search, visit)
        drop_empty_trips(search, route)
        refresh_all(search.instance, search.trial, route)
        if not insert_visit(search, costs, visits[visit].stop, index, 0):
            undo(search)
            return


@inline
def _find_in_route(search: Search, stop: int, index: int) -> bool:
    find_insertion(
        search,
        stop,
        search.trial.routes[index].day,
        NONE,
        InsertionParameters(0.0, 1.0, False, index),
        search.scratch.insertions[0],
    )
    return search.scratch.insertions[0].score < AFFORDABLE


@inline
def _position_of(cycle: geni.Cycle, site: int) -> int:
    position = 1
    while cycle.sites[position] != site:
        position += 1
    return position


@helper
def _copy_cycle_to_trip(search: Search, cycle: geni.Cycle, last: int) -> None:
    """Replace the stops of the trip that ends in the visit `last` by those of the cycle."""
    while search.trial.visits[last].stop != NONE:
        gone, last = last, search.trial.visits[last].previous
        remove(search, gone)
    for site in cycle.sites[1 : cycle.size[0]]:
        last = insert_after(search, site - search.instance.depot_count, last)
