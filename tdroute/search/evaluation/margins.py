"""Safety margins: how long before its window closes a route must reach each stop, to be on time on most days.

The margin is a multiple of the standard deviation of the delay that has built up on the way. That grows with each leg
and service, and shrinks where the vehicle must wait. So the first stops of a route need little, and the last the most.

Margins follow from the order of the visits alone, as they are taken from the earliest schedule.
"""

import math
from typing import NamedTuple

from tdroute.paths.table.path_table import time_leaving_at, varies
from tdroute.search.data import time_segments
from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.solution import Solution, held_closing
from tdroute.support.arrays import NONE, Record
from tdroute.support.jit import helper, inline


class Delay(NamedTuple):
    """The two parts of a delay, which are independent of each other."""

    of_day: float  # the deviation that the day's factor causes; it acts on all legs alike, so deviations add up
    variance: float  # of the single legs and services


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
def _in_changing_traffic(
    instance: Instance, delay: Delay, origin: int, destination: int, departure: float, travel: float
) -> Delay:
    """A vehicle that is late as the rush hour begins falls further behind. As it ends, the vehicle catches up."""
    margin = instance.spreads.largest_factor * _deviation(delay)
    if margin < EPSILON or travel == math.inf:
        return delay
    slower_by = time_leaving_at(instance.table, origin, destination, departure + margin) - travel
    return _scaled(delay, 1 + slower_by / margin)


@helper
def walk_with_margins(instance: Instance, solution: Solution, route: Record, count: int, recording: bool) -> float:
    """The time warp of `solution.sequence`, with each window closed early by its margin.

    If `recording`, the visits keep these windows. A visit that is in no route yet always does.
    """
    spreads, previous = instance.spreads, solution.visits[route.start]
    head, delay = time_segments.read(previous.head), Delay(0.0, 0.0)
    for position in range(1, count):
        visit = solution.visits[solution.sequence[position]]
        travel = time_segments.driving_time(instance.table, previous.site, visit.site, head.earliest_end)
        if varies(instance.table):
            delay = _in_changing_traffic(instance, delay, previous.site, visit.site, head.earliest_end, travel)
        delay = Delay(delay.of_day + spreads.day * travel, delay.variance + (spreads.leg * travel) ** 2)
        latest = visit.latest
        if visit.stop != NONE and instance.stops[visit.stop].margin_factor > 0:
            stop = instance.stops[visit.stop]
            margin = max(stop.margin_factor * _deviation(delay) - stop.least_margin, 0.0)
            latest = held_closing(instance, visit, route.day) - margin
            if recording or visit.route == NONE:
                visit.latest = latest
        waited_before = time_segments.waiting(head)
        head = time_segments.forwards(head, time_segments.single(visit.earliest, latest, visit.service), travel, travel)
        if time_segments.waiting(head) > waited_before:
            delay = _after_waiting(delay, time_segments.waiting(head) - waited_before, spreads.largest_factor)
        delay, previous = Delay(delay.of_day, delay.variance + (spreads.service * visit.service) ** 2), visit
    return head.time_warp
