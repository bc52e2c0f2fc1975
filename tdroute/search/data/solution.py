"""Routes as linked lists of visits, with what is known about each.

Visit `day * stop_count + stop` is that stop on that day. After all of those, each route owns a start, an end and its
reloads, in this order.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.time_segments import TIME_WINDOW_SEGMENT, TimeWindowSegment, single
from tdroute.support.arrays import NONE, IntArray, Record, Records, record
from tdroute.support.bundle import bundle
from tdroute.support.jit import helper, inline, kernel

VIOLATIONS = ("overload", "time_warp", "overtime")

VISIT = record(
    route=np.int32,  # NONE while it is in none
    stop=np.int32,  # NONE at a depot
    previous=np.uint32,
    next=np.uint32,
    site=np.uint32,
    next_site=np.uint32,  # as a column of the table, so with its vehicle's `first_column` added
    leg_distance=np.float64,  # to the next visit
    leg_time=np.float64,  # to the next visit, on the route's usual schedule
    earliest=np.float64,  # the window chosen for it
    latest=np.float64,  # less its safety margin, so it may come before `earliest`
    service=np.float64,
    head=TIME_WINDOW_SEGMENT,  # from the route's start through this visit
    tail=TIME_WINDOW_SEGMENT,  # from this visit through the route's end
)
ROUTE = record(  # 128 bytes, as is a visit: two cache lines
    vehicle=np.uint32,
    day=np.uint8,
    reloads_left=np.int8,
    misplaced=np.int16,  # stops that should be first or last and are not, and legs beyond a `max_length`
    start=np.int32,  # a visit; the end is the next one
    size=np.int32,  # stops
    load=np.float64,
    service=np.float64,
    driving=np.float64,
    distance=np.float64,  # with every leg on its shortest path
    departure=np.float64,  # the best, when it was last evaluated exactly
    waiting=np.float64,
    duration=np.float64,  # as its segments estimate it
    extra_duration=np.float64,  # what exact evaluation added to the two estimates
    extra_distance=np.float64,
    soft_cost=np.float64,  # of the lateness and the overtime that are allowed; it is part of `cost`
    cost=np.float64,
    overload=np.float64,
    time_warp=np.float64,
    overtime=np.float64,  # with any excess of distance or of stops, and misplaced stops, as if it were time
)
CARGO = record(delivery=np.float64, pickup=np.float64, peak=np.float64)
LOAD = record(head=CARGO, tail=CARGO)  # within the visit's trip
TOTALS = record(
    cost=np.float64,
    overload=np.float64,
    time_warp=np.float64,
    overtime=np.float64,
    uncollected_prize=np.float64,  # of the stops left out
    unserved=np.int64,  # their number
    excess_distance=np.float64,  # the distance beyond the daily budgets
)


@bundle
class Solution(NamedTuple):
    visits: Records
    routes: Records
    loads: Records  # by visit and dimension; no dimensions if loads are plain, or in zones
    visit_labels: Records  # by visit: the scheduler's label after it; empty without zones
    used: IntArray  # routes, by day and vehicle
    totals: Records  # one record
    sequence: NDArray[np.uint32]  # scratch for the scheduler: the visits to walk along
    labels: Records  # scratch for the scheduler, by the number of breaks taken
    break_legs: IntArray  # scratch, by label and break: the leg on which it is taken
    fronts: Records  # scratch, in place of `labels` under soft limits and break rules
    trail: Records  # scratch under ride limits, by position and label
    ends: Records  # scratch under ride limits, by stop: its step of one trail


def fleet_size(solution: Solution) -> int:
    """The vehicles needed: each type counts as often as on its busiest day."""
    return int(solution.used.max(axis=0).sum())


@inline
def own_segment(visit: Record) -> TimeWindowSegment:
    return single(visit.earliest, visit.latest, visit.service)


@inline
def window_on(instance: Instance, window: int, day: int) -> tuple[float, float]:
    """The window's opening and closing on that day, on the table's clock."""
    midnight = day * instance.days.length
    return midnight + instance.windows[window].earliest, midnight + instance.windows[window].latest


@inline
def first_open_window(instance: Instance, owner: Record, day: int, time: float) -> tuple[float, float]:
    """The first window of this stop or break that has not closed by then, or else its last."""
    opens = closes = 0.0
    for window in range(owner.first_window, owner.first_window + owner.window_count):
        opens, closes = window_on(instance, window, day)
        if time <= closes + EPSILON:
            break
    return opens, closes


@inline
def window_on_arrival(instance: Instance, visit: Record, day: int, arrival: float) -> tuple[float, float]:
    if visit.stop == NONE:
        return visit.earliest, visit.latest
    margin = held_closing(instance, visit, day) - visit.latest if has_margin(instance, visit) else 0.0
    opens, closes = first_open_window(instance, instance.stops[visit.stop], day, arrival + margin)
    return opens, closes - margin


@inline
def has_margin(instance: Instance, visit: Record) -> bool:
    """Whether the visit's window closes early, by a margin that depends on its route."""
    if not instance.features.has_margins or visit.stop == NONE:
        return False
    stop = instance.stops[visit.stop]
    return stop.margin_factor > 0 and visit.latest < math.inf


@helper
def held_closing(instance: Instance, visit: Record, day: int) -> float:
    """When the window that this visit of a stop holds would close without a margin."""
    stop, closes = instance.stops[visit.stop], 0.0
    for window in range(stop.first_window, stop.first_window + stop.window_count):
        opens, closes = window_to_hold(instance, stop, window, day)
        if opens >= visit.earliest:
            break
    return closes


@inline
def window_to_hold(instance: Instance, stop: Record, window: int, day: int) -> tuple[float, float]:
    """The window that a visit holds. If the scheduler chooses, it covers all the stop's windows."""
    if not instance.features.scheduled:
        return window_on(instance, window, day)
    last = stop.first_window + stop.window_count - 1
    return window_on(instance, stop.first_window, day)[0], window_on(instance, last, day)[1]


@inline
def column_of(instance: Instance, route: Record, site: int) -> int:
    """The table's column for the legs of this route that lead to the site."""
    if instance.table.distance.shape[1] == len(instance.table.distance):  # the test is quicker than the vehicle's load
        return np.uint32(site)  # type: ignore[return-value]
    return np.uint32(instance.vehicles[route.vehicle].first_column + site)  # type: ignore[return-value]


@inline
def visit_of(instance: Instance, stop: int, day: int) -> int:
    return day * len(instance.stops) + stop


@inline
def days_served(instance: Instance, solution: Solution, stop: int) -> int:
    """The days on which the stop is visited, with a bit for each."""
    days = 0
    for day in range(instance.days.total):
        days |= (solution.visits[visit_of(instance, stop, day)].route != NONE) << day
    return days


@inline
def may_move(instance: Instance, stop: int, source: Record, target: Record) -> bool:
    """Whether one visit of the stop may change between these routes of a day."""
    same_depot = instance.vehicles[source.vehicle].depot == instance.vehicles[target.vehicle].depot
    if instance.features.has_relations and instance.ties.stops[stop].is_related:
        return False
    return instance.admits[stop, target.vehicle] and (same_depot or not instance.stops[stop].repeats)


@inline
def is_feasible(evaluated: Record) -> bool:
    """Whether a route, or a solution's totals, has no violation."""
    return evaluated.overload + evaluated.time_warp + evaluated.overtime < EPSILON


@inline
def copy_visit(source: Solution, target: Solution, visit: int) -> None:
    target.visits[visit] = source.visits[visit]
    if source.loads.shape[1]:
        _copy_loads(source, target, visit)
    if len(source.visit_labels):
        target.visit_labels[visit] = source.visit_labels[visit]


@helper
def _copy_loads(source: Solution, target: Solution, visit: int) -> None:
    for dimension in range(source.loads.shape[1]):
        target.loads[visit, dimension] = source.loads[visit, dimension]


@helper
def copy_route(instance: Instance, source: Solution, target: Solution, index: int) -> None:
    route = source.routes[index]
    target.routes[index] = route
    for visit in range(route.start, route.start + 2 + instance.vehicles[route.vehicle].reload_count):
        copy_visit(source, target, visit)
    visit = source.visits[route.start].next
    while visit != route.start + 1:
        copy_visit(source, target, visit)
        visit = source.visits[visit].next


@kernel
def copy_solution(source: Solution, target: Solution) -> None:
    for visit in range(len(source.visits)):
        copy_visit(source, target, visit)
    for index in range(len(source.routes)):
        route = source.routes[index]
        target.routes[index] = route
        target.used[route.day, route.vehicle] = source.used[route.day, route.vehicle]
    target.totals[0] = source.totals[0]
