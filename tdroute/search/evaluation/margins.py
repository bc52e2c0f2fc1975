"""Safety margins: how long before its window closes a route must reach each stop, to be on time on most days.

The margin is a multiple of the standard deviation of the delay that has built up on the way. That grows with each leg
and service, and shrinks where the vehicle must wait. So the first stops of a route need little, and the last the most.

Moves leave the margins as they are, and estimate that of a new visit. The exact evaluation renews them.
"""

import math
from typing import NamedTuple

from tdroute.paths.table.path_table import time_leaving_at, varies
from tdroute.search.data import time_segments
from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.solution import Solution, has_margin, held_closing
from tdroute.search.evaluation.routes import refresh_all, refresh_tails
from tdroute.support.arrays import Record
from tdroute.support.jit import helper, inline

ROUNDS = 2  # the margins and the latest departure depend on each other


class Delay(NamedTuple):
    """The two parts of a delay, which are independent of each other."""

    of_day: float  # the deviation that the day's factor causes; it acts on all legs alike, so deviations add up
    variance: float  # of the single legs and services


@helper
def estimated_margin(instance: Instance, solution: Solution, stop: Record, predecessor: Record, day: int) -> float:
    """The stop's margin if it followed this visit."""
    carried, spreads = 0.0, instance.spreads
    if has_margin(instance, predecessor):
        head, earlier = predecessor.head, solution.visits[predecessor.previous].head
        waited = time_segments.waiting(time_segments.read(head)) - time_segments.waiting(time_segments.read(earlier))
        carried = max(held_closing(instance, predecessor, day) - predecessor.latest - waited, 0.0)
    column = instance.vehicles[solution.routes[predecessor.route].vehicle].first_column + stop.site
    travel = stop.margin_factor * instance.table.least_time[predecessor.site, column]
    if stop.margin_factor == 0 or travel == math.inf:
        return 0.0
    return max(math.sqrt((carried + spreads.day * travel) ** 2 + (spreads.leg * travel) ** 2) - stop.least_margin, 0.0)


@helper
def renew_margins(instance: Instance, solution: Solution, route: Record) -> None:
    """Margins bind when the route leaves as late as it can, so they are taken from that schedule.

    They follow from the order of the visits alone, so a route that is feasible stays so when it is loaded again.
    """
    start = visit = solution.visits[route.start]
    while visit.next != route.start + 1:
        visit = solution.visits[visit.next]
        if has_margin(instance, visit):
            visit.latest = held_closing(instance, visit, route.day)
    for _ in range(ROUNDS):
        refresh_tails(instance, solution, route, route.start + 1)
        if start.tail.latest_start < math.inf:
            _set_margins(instance, solution, route, max(start.tail.latest_start, start.earliest))
    refresh_all(instance, solution, route)


@inline
def _set_margins(instance: Instance, solution: Solution, route: Record, time: float) -> None:
    spreads, visit, delay = instance.spreads, solution.visits[route.start], Delay(0.0, 0.0)
    while visit.next != route.start + 1:
        travel = time_segments.driving_time(instance.table, visit.site, visit.next_site, time)
        if varies(instance.table):
            delay = _in_changing_traffic(instance, delay, visit, time, travel)
        delay = Delay(delay.of_day + spreads.day * travel, delay.variance + (spreads.leg * travel) ** 2)
        visit, time = solution.visits[visit.next], time + travel
        if has_margin(instance, visit) and travel < math.inf:
            stop = instance.stops[visit.stop]
            margin = max(stop.margin_factor * _deviation(delay) - stop.least_margin, 0.0)
            visit.latest = held_closing(instance, visit, route.day) - margin
        time = min(time, visit.latest)
        if time < visit.earliest:
            delay, time = _after_waiting(delay, visit.earliest - time, spreads.largest_factor), visit.earliest
        delay, time = Delay(delay.of_day, delay.variance + (spreads.service * visit.service) ** 2), time + visit.service


@inline
def _deviation(delay: Delay) -> float:
    return math.sqrt(delay.of_day**2 + delay.variance)


@inline
def _scaled(delay: Delay, factor: float) -> Delay:
    return Delay(factor * delay.of_day, factor**2 * delay.variance)


@inline
def _after_waiting(delay: Delay, waited: float, factor: float) -> Delay:
    """A wait absorbs as much of a bad day's delay as it lasts."""
    margin = factor * _deviation(delay)
    return _scaled(delay, 1 - waited / margin if waited < margin else 0.0)


@inline
def _in_changing_traffic(instance: Instance, delay: Delay, visit: Record, departure: float, travel: float) -> Delay:
    """A vehicle that is late as the rush hour begins falls further behind. As it ends, the vehicle catches up."""
    margin = instance.spreads.largest_factor * _deviation(delay)
    if not EPSILON < margin < math.inf or travel == math.inf:
        return delay
    slower_by = time_leaving_at(instance.table, visit.site, visit.next_site, departure + margin) - travel
    return _scaled(delay, 1 + slower_by / margin)
