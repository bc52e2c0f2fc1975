"""Stops that must be the first or the last of their route."""

from tdroute.search.data.instance import AT_END, AT_START, Instance
from tdroute.search.data.solution import Solution
from tdroute.support.arrays import NONE, Record
from tdroute.support.jit import helper, inline


@inline
def _must_be(instance: Instance, visit: Record, position: int) -> bool:
    return visit.stop != NONE and instance.stops[visit.stop].position == position


@helper
def count_misplaced(instance: Instance, solution: Solution, route: Record) -> int:
    count, visit = 0, solution.visits[solution.visits[route.start].next]
    for _ in range(route.size + instance.vehicles[route.vehicle].reload_count - route.reloads_left):
        count += _must_be(instance, visit, AT_START) and visit.previous != route.start
        count += _must_be(instance, visit, AT_END) and visit.next != route.start + 1
        visit = solution.visits[visit.next]
    return count


@helper
def keeps_positions(instance: Instance, solution: Solution, index: int, after: int) -> bool:
    """Whether the visit can go behind `after`, with neither itself nor a neighbour out of place."""
    visit, predecessor = solution.visits[index], solution.visits[after]
    start = solution.routes[predecessor.route].start
    if _must_be(instance, predecessor, AT_END) or _must_be(instance, solution.visits[predecessor.next], AT_START):
        return False
    if _must_be(instance, visit, AT_START):
        return after == start
    return predecessor.next == start + 1 or not _must_be(instance, visit, AT_END)
