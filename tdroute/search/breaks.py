"""Routes whose drivers take breaks.

Such a route lists only its stops, and its visits' spans leave the breaks out, so they serve as lower bounds. The whole
is judged by a walk that carries, for each number of breaks taken, the way to be ready soonest.
"""

import math

from tdroute.search import spans
from tdroute.search.instance import EPSILON, Instance
from tdroute.search.solution import Solution, own_span, window_on
from tdroute.search.spans import Span
from tdroute.support.arrays import NONE, Record, Records
from tdroute.support.jit import helper, inline

NO_WAY = Span(0.0, 0.0, math.inf, 1e15)
PASSING = Span(0.0, 0.0, math.inf, 0.0)


@helper
def span_with_breaks(
    instance: Instance, solution: Solution, route: Record, after: int, first: int, second: int
) -> Span:
    """Of the whole route, if these two visits followed `after`. Any of the three may be NONE."""
    count, index = 0, route.start
    while index != route.start + 1:
        solution.stretch[count], count = index, count + (index != route.start)
        for visit in (first, second):
            if index == after and visit != NONE:
                solution.stretch[count], count = visit, count + 1
        index = solution.visits[index].next
    vehicle, best = instance.vehicles[route.vehicle], NO_WAY
    for taken in range(vehicle.break_count + 1):
        breaks = instance.breaks[vehicle.first_break + taken : vehicle.first_break + vehicle.break_count + 1]
        best = _quicker(best, _walk(instance, solution, route, count, breaks))
    return best


@inline
def _walk(instance: Instance, solution: Solution, route: Record, count: int, breaks: Records) -> Span:
    """If these breaks are still to come at the departure."""
    table, ways, previous = instance.table, solution.ways[: len(breaks)], solution.visits[route.start]
    midnight, end = route.day * instance.day_length, solution.visits[route.start + 1]
    ready = max(previous.earliest, midnight + breaks[0].ready)
    if ready > previous.latest:
        return NO_WAY
    for taken in range(len(ways)):
        spans.write(ways[taken], NO_WAY if taken else spans.single(ready, previous.latest, 0.0))
    for index in solution.stretch[:count]:
        visit = solution.visits[index]
        for way in ways:
            _, usual = spans.advance(table, spans.read(way), previous.site, own_span(visit), visit.site, 0.0)
            soonest = spans.driving_time(table, previous.site, visit.site, way.earliest_end)
            spans.write(way, spans.forwards(spans.read(way), PASSING, usual, soonest))
        _rest(instance, route.day, breaks, ways)
        for way in ways:
            spans.write(way, spans.forwards(spans.read(way), own_span(visit), 0.0, 0.0))
        _rest(instance, route.day, breaks, ways)
        previous = visit
    best = NO_WAY
    for taken in range(len(ways)):
        arrival = spans.single(end.earliest, min(end.latest, midnight + breaks[taken].due), 0.0)
        best = _quicker(best, spans.advance(table, spans.read(ways[taken]), previous.site, arrival, end.site, 0.0)[0])
    return best


@inline
def _rest(instance: Instance, day: int, breaks: Records, ways: Records) -> None:
    """Take each break here, if that is better than having taken it before."""
    for taken in range(len(ways) - 1):
        pause, way = breaks[taken], spans.read(ways[taken])
        opens = closes = 0.0
        for window in range(pause.first_window, pause.first_window + pause.window_count):
            opens, closes = window_on(instance, window, day)
            if way.earliest_end <= closes + EPSILON:
                break
        rested = spans.forwards(way, spans.single(opens, closes, pause.duration), 0.0, 0.0)
        if _is_sooner(rested, spans.read(ways[taken + 1])):
            spans.write(ways[taken + 1], rested)


@inline
def _is_sooner(one: Span, other: Span) -> bool:
    if abs(one.lateness - other.lateness) > EPSILON:
        return one.lateness < other.lateness
    if abs(one.earliest_end - other.earliest_end) > EPSILON:
        return one.earliest_end < other.earliest_end
    return one.latest_start > other.latest_start


@inline
def _quicker(best: Span, other: Span) -> Span:
    if abs(other.lateness - best.lateness) > EPSILON:
        return other if other.lateness < best.lateness else best
    return other if spans.duration(other) < spans.duration(best) else best
