"""2-opt* and 2-opt at the two gaps that a ruin has left. They move long segments, which insertion alone cannot."""

from tdroute.search.data.random_state import uniform
from tdroute.search.data.solution import may_move
from tdroute.search.data.state import Search
from tdroute.search.evaluation.routes import refresh_all
from tdroute.search.evaluation.ties import carries_shipments
from tdroute.search.operators.cross import exchange
from tdroute.search.operators.edits import drop_empty_trips, insert, remove
from tdroute.support.arrays import NONE, Record
from tdroute.support.jit import helper, inline


@helper
def two_opt(search: Search, first: int, second: int) -> None:
    """Reconnect the gaps that follow these two visits.

    In different routes, the tails are swapped (2-opt*). In one route, the segment between the gaps is reversed (2-opt).
    """
    visits, routes = search.trial.visits, search.trial.routes
    if visits[first].route == NONE or visits[second].route == NONE:
        return
    route, other = routes[visits[first].route], routes[visits[second].route]
    if route.start == other.start:
        if search.instance.features.reversible:
            first, second = (first, second) if _precedes(search, route, first, second) else (second, first)
            _reverse(search, route, first, visits[second].next)
    elif route.day == other.day and (search.fleet.limit[0] == NONE or min(route.size, other.size) > 0):
        if search.instance.features.reversible and other.size and uniform(search.random_state) < 0.5:
            second = other.start if visits[second].next == other.start + 1 else visits[second].next
            _reverse(search, other, other.start, other.start + 1)
        _swap_tails(search, route, first, other, second)


@inline
def _precedes(search: Search, route: Record, visit: int, later: int) -> bool:
    while visit != later and visit != route.start + 1:
        visit = search.trial.visits[visit].next
    return visit == later


@helper
def _reverse(search: Search, route: Record, after: int, before: int) -> None:
    visits = search.trial.visits
    old_first = visits[after].next
    while old_first != before and visits[old_first].next != before:
        moved = visits[old_first].next
        remove(search, moved)
        insert(search, moved, after)
    drop_empty_trips(search, route)
    refresh_all(search.instance, search.trial, route)


@inline
def _swap_tails(search: Search, route: Record, first: int, other: Record, second: int) -> None:
    """Make the 2-opt* move, unless it would make a route late or overloaded."""
    if _in_time(search, first, second) and _in_time(search, second, first):
        first_length, first_load = _tail(search, first, route, other)
        second_length, second_load = _tail(search, second, other, route)
        vehicles, shifted = search.instance.vehicles, first_load - second_load
        fits = route.load - shifted <= vehicles[route.vehicle].capacity
        fits &= other.load + shifted <= vehicles[other.vehicle].capacity
        if first_length != NONE and second_length != NONE and (fits or not search.instance.features.plain_loads):
            exchange(search, first, first_length, second, second_length)


@inline
def _in_time(search: Search, predecessor: int, other: int) -> bool:
    """Whether the tail after `other` could follow `predecessor`."""
    visits = search.trial.visits
    visit, following = visits[predecessor], visits[visits[other].next]
    column = search.instance.vehicles[search.trial.routes[visit.route].vehicle].first_column + following.site
    arrival = visit.head.earliest_end + search.instance.table.least_time[visit.site, column]
    return not search.instance.features.timed or arrival <= following.tail.latest_start


@helper
def _tail(search: Search, predecessor: int, source: Record, target: Record) -> tuple[int, float]:
    """The number of stops after `predecessor`, and their load. The number is NONE if they cannot all move."""
    visits, length, load = search.trial.visits, 0, 0.0
    if search.instance.features.has_shipments and carries_shipments(search.instance, search.trial, predecessor):
        return NONE, load
    while visits[predecessor].next != source.start + 1:
        predecessor = visits[predecessor].next
        stop = visits[predecessor].stop
        if stop == NONE or not may_move(search.instance, stop, source, target):
            return NONE, load
        length, load = length + 1, load + search.instance.stops[stop].demand
    return length, load
