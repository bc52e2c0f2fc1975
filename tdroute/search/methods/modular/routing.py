"""The third module: a giant tour through a depot's stops of a day is split into routes, which are then improved."""

import math

import numpy as np

from tdroute.search.data.instance import EPSILON
from tdroute.search.data.random_state import below
from tdroute.search.data.state import CURRENT, Search, add
from tdroute.search.evaluation.distance_budget import EXCESS_DISTANCE_WEIGHT
from tdroute.search.evaluation.routes import penalised, refresh_all
from tdroute.search.methods.parts import geni
from tdroute.search.methods.parts.penalties import accept_move
from tdroute.search.operators.construction import insert_after
from tdroute.search.operators.edits import empty_route, evaluate_changes, insert, keep, remove, undo
from tdroute.search.operators.placing import InsertionParameters
from tdroute.search.operators.recreate import insert_stop, withdraw
from tdroute.support.arrays import NONE, IntArray, Record, Records, record
from tdroute.support.jit import helper, inline, kernel

LABEL = record(routes=np.int64, length=np.float64, cut=np.int64)  # the best split of the tour up to some position


@kernel
def route_first_split_second(
    search: Search, cycle: geni.Cycle, labels: Records, day: int, vehicle: int, stops: IntArray
) -> None:
    """Build a giant tour by GENIUS, and split it into routes. If the vehicles run out, the last takes the rest."""
    instance, cycle.sites[0] = search.instance, search.instance.vehicles[vehicle].depot
    geni.set_size(cycle, 1)
    for stop in stops:
        if geni.best_insertion(cycle, instance.stops[stop].site) < math.inf:
            geni.apply_move(cycle, instance.stops[stop].site)
    geni.reinsert_all(cycle)
    _split(search, cycle, labels, instance.vehicles[vehicle].capacity)
    end, index = cycle.size[0] - 1, NONE
    while end:
        index = index if empty_route(search, day, vehicle) == NONE else empty_route(search, day, vehicle)
        route = search.trial.routes[index]
        for position in range(end, labels[end].cut, -1):
            insert_after(search, cycle.sites[position] - instance.depot_count, route.start)
        _swap_within(search, cycle, route)
        refresh_all(instance, search.trial, route)
        end = labels[end].cut
    evaluate_changes(search)
    keep(search)


@helper
def _split(search: Search, cycle: geni.Cycle, labels: Records, capacity: float) -> None:
    """Split the tour into the fewest routes that hold their loads, and among those the shortest (Prins 2004)."""
    sites, lengths, instance = cycle.sites, cycle.lengths, search.instance
    labels[0].routes, labels[0].length = 0, 0.0
    for end in range(1, cycle.size[0]):
        best, load, length = labels[end], 0.0, lengths[sites[end], sites[0]]
        for first in range(end, 0, -1):
            load += instance.stops[sites[first] - instance.depot_count].demand
            if first < end and load > capacity + EPSILON:
                break
            before = labels[first - 1]
            routes, total = before.routes + 1, before.length + lengths[sites[0], sites[first]] + length
            if first == end or (routes, total) < (best.routes, best.length):
                best.routes, best.length, best.cut = routes, total, first - 1
            length += lengths[sites[first - 1], sites[first]]


@helper
def _swap_within(search: Search, cycle: geni.Cycle, route: Record) -> None:
    """Exchange two stops of the route, for as long as that shortens it."""
    visits, first = search.trial.visits, search.trial.visits[route.start].next
    while first != route.start + 1:
        second, following = visits[first].next, visits[first].next
        while second != route.start + 1 and _swap_gain(search, cycle, first, second) < EPSILON:
            second = visits[second].next
        if second != route.start + 1:
            predecessor = visits[first].previous
            remove(search, first)
            insert(search, first, second)
            remove(search, second)
            insert(search, second, predecessor)
            following = visits[route.start].next
        first = following


@inline
def _swap_gain(search: Search, cycle: geni.Cycle, first: int, second: int) -> float:
    one, other, lengths = search.trial.visits[first], search.trial.visits[second], cycle.lengths
    before, between = search.trial.visits[one.previous].site, search.trial.visits[other.previous].site
    gain = lengths[before, one.site] - lengths[before, other.site]
    gain += lengths[other.site, other.next_site] - lengths[one.site, other.next_site]
    if one.next == second:
        gain += lengths[one.site, other.site] - lengths[other.site, one.site]
    else:
        gain += lengths[one.site, one.next_site] - lengths[other.site, one.next_site]
        gain += lengths[between, other.site] - lengths[between, one.site]
    return gain if gain < math.inf else 0.0


@kernel
def improve(search: Search, steps: int, growth: float) -> None:
    """In each step, move a stop to its cheapest positions at any depot and on any days, unless that is worse."""
    for _ in range(steps):
        stop = _draw_stop(search)
        add(search.changed.stops, stop)
        withdraw(search, stop)
        placed = insert_stop(search, stop, InsertionParameters(0.0, 1.0, True, NONE))
        evaluate_changes(search)
        if not placed or _score(search, search.trial.totals[0]) > _score(search, search.kept.totals[0]):
            undo(search)
        accept_move(search, growth)


@inline
def _score(search: Search, totals: Record) -> float:
    return penalised(search.weights[CURRENT], totals) + EXCESS_DISTANCE_WEIGHT * totals.excess_distance


@helper
def _draw_stop(search: Search) -> int:
    """A random stop. While any route has overtime, it comes from the longest route of some depot and day."""
    visits, routes = search.trial.visits, search.trial.routes
    drawn = visits[below(search.random_state, search.instance.days.total * len(search.instance.stops))]
    if drawn.route == NONE or search.kept.totals[0].overtime == 0:
        return drawn.stop
    longest = routes[drawn.route]
    route_range = search.fleet.route_ranges[longest.day, longest.vehicle]
    for route in routes[route_range.first_route :][: route_range.count]:
        if (route.duration, route.distance) > (longest.duration, longest.distance):
            longest = route
    visit = visits[longest.start]
    for _ in range(1 + below(search.random_state, longest.size)):
        visit = visits[visit.next]
    return drawn.stop if visit.stop == NONE else visit.stop
