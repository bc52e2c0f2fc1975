"""Removal of strings of consecutive stops from neighbouring routes (Christiaens and Vanden Berghe 2020)."""

import numpy as np
from numpy.typing import NDArray

from tdroute.search.data.instance import EPSILON
from tdroute.search.data.random_state import below, uniform
from tdroute.search.data.solution import days_served, may_move, visit_of
from tdroute.search.data.state import Search, add
from tdroute.search.evaluation.loads import trip_overload
from tdroute.search.evaluation.routes import refresh_all
from tdroute.search.evaluation.ties import partner_of
from tdroute.search.operators.edits import drop_empty_trips, empty_route, insert, remove, unused_reload
from tdroute.search.operators.recreate import queue
from tdroute.search.operators.two_opt import two_opt
from tdroute.support.arrays import NONE, Record
from tdroute.support.jit import helper, inline

RETRIED = 4  # unserved stops that one iteration tries to insert, besides those near the ruin
INFEASIBLE_RETRY = 0.02  # the probability that a stop which is infeasible alone is among them


@helper
def ruin(search: Search, settings: Record, seed: int) -> None:
    """Remove strings around the stop `seed`. The removed stops and some unserved ones go into `changed.stops`."""
    instance, random_state, visits = search.instance, search.random_state, search.trial.visits
    if search.kept.totals[0].unserved:
        seed = _retry_some(search, seed)
    day = _served_day(search, seed)
    repatterns = instance.days.total > 1 and uniform(random_state) < settings.repattern
    removed = settings.mean_repatterned if repatterns else settings.mean_removed
    longest = min(settings.longest_string, 2 * removed - 1)
    string_count = int(1 + uniform(random_state) * (4 * removed / (1 + longest) - 1))
    one_day, revisits = (
        not repatterns or uniform(random_state) < settings.one_day,
        uniform(random_state) < settings.revisit,
    )
    first_gap = last_gap = NONE
    for stop in instance.neighbourhood.related[seed]:
        if string_count <= 0:
            break
        if search.kept.totals[0].unserved and search.changed.stops.size[0] < 2 * settings.mean_removed:
            _retry_if_absent(search, stop)
        index = visit_of(instance, stop, day if one_day else _served_day(search, stop))
        if visits[index].route != NONE and (revisits or not search.changed.routes.contains[visits[index].route]):
            last_gap = _remove_string(search, index, longest, settings)
            add(search.changed.gaps, last_gap)
            first_gap = last_gap if first_gap == NONE else first_gap
            string_count -= 1
    if instance.features.has_relations:
        _remove_relatives(search, settings.mean_removed)
    if instance.features.has_shipments:
        _remove_partners(search)
    if repatterns:
        _free_patterns(search, instance.depot_count > 1 and uniform(random_state) < settings.redepot)
    if len(instance.vehicles) > 1 and search.changed.routes.size[0] and uniform(random_state) < settings.vehicle_swap:
        _swap_vehicle(search, search.changed.routes.members[0])
    for index in search.changed.routes.members[: search.changed.routes.size[0]]:
        route = search.trial.routes[index]
        drop_empty_trips(search, route)
        refresh_all(instance, search.trial, route)
        if route.reloads_left < instance.vehicles[route.vehicle].reload_count and uniform(random_state) < 0.5:
            _merge_trips(search, route)
    if first_gap != last_gap and uniform(random_state) < settings.two_opt:
        two_opt(search, first_gap, last_gap)


@helper
def _retry_some(search: Search, seed: int) -> int:
    """Queue a few unserved stops for insertion. Returns the seed of the ruin, which is often one of them."""
    stop_count = len(search.instance.stops)
    first = below(search.random_state, stop_count)
    for k in range(stop_count):
        _retry_if_absent(search, (first + k) % stop_count)
        if search.changed.stops.size[0] == RETRIED:
            break
    return (
        search.changed.stops.members[0] if search.changed.stops.size[0] and uniform(search.random_state) < 0.5 else seed
    )


@helper
def _retry_if_absent(search: Search, stop: int) -> None:
    if days_served(search.instance, search.trial, stop) == 0:
        if not search.infeasible_alone[stop] or uniform(search.random_state) < INFEASIBLE_RETRY:
            add(search.changed.stops, stop)


@inline
def _served_day(search: Search, stop: int) -> int:
    """A random day on which the stop is served, or any day if it is unserved."""
    day_count = search.instance.days.total
    day = below(search.random_state, day_count) if day_count > 1 else 0
    for _ in range(day_count - 1):
        if search.trial.visits[visit_of(search.instance, stop, day)].route != NONE:
            break
        day = (day + 1) % day_count
    return day


@helper
def _remove_string(search: Search, index: int, longest: float, settings: Record) -> int:
    """Remove a string that holds this visit, and return the visit before it. A split string keeps its middle."""
    random_state, visits = search.random_state, search.trial.visits
    route = search.trial.routes[visits[index].route]
    length = min(int(1 + uniform(random_state) * min(route.size, longest)), route.size)
    spared = 0
    if 1 < length < route.size and uniform(random_state) < settings.split:
        spared = 1
        while length + spared < route.size and uniform(random_state) > settings.split_end:
            spared += 1
    first, last, size = index, index, 1
    behind = below(random_state, length + spared)
    while size < length + spared:  # grow back as far as drawn and then ahead, turning round at the route's ends
        if visits[last].next == route.start + 1 or (size <= behind and visits[first].previous != route.start):
            first = visits[first].previous
            size += visits[first].stop != NONE
        else:
            last = visits[last].next
            size += visits[last].stop != NONE
    gap, first_spared, position = visits[first].previous, 1 + below(random_state, length - 1), 0
    while position < size:
        stop, following = visits[first].stop, visits[first].next
        if stop != NONE and not first_spared <= position < first_spared + spared:
            add(search.changed.stops, stop)
            remove(search, first)
        position, first = position + (stop != NONE), following
    return gap


@helper
def _remove_relatives(search: Search, mean_removed: float) -> None:
    """A relation can change its route only if all its stops are out at once. The larger it is, the rarer that is."""
    instance, ties, changed = search.instance, search.instance.ties, search.changed.stops
    largest, k = mean_removed / 2 * (1 / (1 - uniform(search.random_state)) - 1), 0
    while k < changed.size[0]:  # it grows, as relations may overlap
        tie = ties.stops[changed.members[k]]
        if tie.is_related:
            queue(search, changed.members[k])
        for membership in ties.memberships[tie.first_membership :][: tie.membership_count]:
            first, end = ties.first_member[membership.relation], ties.first_member[membership.relation + 1]
            for member in ties.members[first : end if end - first <= largest else first]:
                add(changed, member)
                _remove_visit(search, visit_of(instance, member, _served_day(search, member)))
        k += 1


@helper
def _remove_partners(search: Search) -> None:
    """Remove the other end of each shipment that has lost one."""
    instance, visits = search.instance, search.trial.visits
    for stop in search.changed.stops.members[: search.changed.stops.size[0]]:
        queue(search, stop)
        partner = partner_of(instance, stop)
        for day in range(instance.days.total if partner != NONE else 0):
            if visits[visit_of(instance, stop, day)].route == NONE:
                _remove_visit(search, visit_of(instance, partner, day))


@inline
def _remove_visit(search: Search, index: int) -> None:
    if search.trial.visits[index].route != NONE:
        add(search.changed.gaps, search.trial.visits[index].previous)
        remove(search, index)


@helper
def _free_patterns(search: Search, all_stops: bool) -> None:
    """Remove the other visits of the removed stops too, so that they choose their days and depot anew."""
    instance = search.instance
    for stop in search.changed.stops.members[: search.changed.stops.size[0]]:
        if all_stops or instance.stops[stop].pattern_count > 1:
            for day in range(instance.days.total):
                if search.trial.visits[visit_of(instance, stop, day)].route != NONE:
                    remove(search, visit_of(instance, stop, day))


@helper
def _merge_trips(search: Search, route: Record) -> None:
    """Remove the reloads that the load no longer needs."""
    instance, trial = search.instance, search.trial
    for reload in range(route.start + 2, route.start + 2 + instance.vehicles[route.vehicle].reload_count):
        visit = trial.visits[reload]
        if visit.route != NONE:
            head, tail = visit.previous, visit.next
            if trip_overload(instance, trial, route.vehicle, head, reload, 0, tail) < EPSILON:
                remove(search, reload)
                refresh_all(instance, trial, route)


@helper
def _swap_vehicle(search: Search, index: int) -> None:
    """Exchange this route's stops with those of a route of another vehicle group.

    Stops that the other vehicle may not serve are queued for insertion.
    """
    routes, visits = search.trial.routes, search.trial.visits
    vehicle = below(search.random_state, len(search.instance.vehicles))
    route_range = search.fleet.route_ranges[routes[index].day, vehicle]
    if vehicle == routes[index].vehicle or route_range.count == 0:
        return
    moved = search.scratch.moved
    own_count = count = _take_all(search, routes[index], moved)
    other = empty_route(search, routes[index].day, vehicle)
    if other == NONE:
        other = route_range.first_route + below(search.random_state, route_range.count)
        other = other if routes[other].size else index
        count += _take_all(search, routes[other], moved[own_count:])
    for k in range(count):
        source, target = (routes[index], routes[other]) if k < own_count else (routes[other], routes[index])
        visit, last = moved[k], visits[target.start + 1].previous
        if visits[visit].stop == NONE:
            if target.reloads_left:
                insert(search, unused_reload(search, target), last)
        elif may_move(search.instance, visits[visit].stop, source, target):
            insert(search, visit, last)
        else:
            add(search.changed.stops, visits[visit].stop)


@helper
def _take_all(search: Search, route: Record, taken: NDArray[np.uint32]) -> int:
    count = 0
    while search.trial.visits[route.start].next != route.start + 1:
        taken[count] = search.trial.visits[route.start].next
        remove(search, taken[count])
        count += 1
    return count
