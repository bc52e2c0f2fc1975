"""The best departure of a route, from the exact time at which it is ready as a function of its departure.

That function is piecewise linear as long as the route uses the same windows and takes its breaks on the same legs. So
it is built for one such range of departures after another. Most routes have a single range.
"""

import math
from typing import NamedTuple

from tdroute.paths.functions import ARRIVAL, DEPARTURE, identity, link, put
from tdroute.paths.table.path_table import points_of, varies
from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.solution import Solution, first_open_window, window_on_arrival
from tdroute.search.evaluation.scheduler import JUST_AFTER, break_rows, departures_after, list_visits, start_label, walk
from tdroute.support.arrays import NONE, FloatArray, Record
from tdroute.support.jit import helper, inline

NOT_DRIVING = 2  # a third column, where driving has a cost: the time of day less the driving so far


class Timing(NamedTuple):
    departure: float
    duration: float
    driving: float  # 0 unless it has a cost


NO_TIMING = Timing(0.0, math.inf, 0.0)


@helper
def best_departure(
    instance: Instance, solution: Solution, route: Record, buffers: FloatArray, any_window: bool
) -> Timing:
    """The earliest of the cheapest departures. Unless `any_window`, each visit keeps its chosen window.

    Under soft limits it ignores the break rule, and takes only departures that add no lateness and no overtime.
    """
    start, breaks, best = solution.visits[route.start], instance.breaks[break_rows(instance, route)], NO_TIMING
    horizon = instance.days.horizon + route.day * instance.days.length
    last = min(start.latest if any_window else start.tail.latest_start, horizon)
    count = list_visits(solution, route, NONE, NONE, NONE) if len(breaks) > 1 else 0
    for before in range(len(breaks)):
        first, until = departures_after(instance, solution, route, before)
        while first < until and first <= max(last, start.earliest):
            if len(breaks) > 1:
                walk(
                    instance, solution, route, slice(1, count), start_label(solution, route, first), before, 0.0, False
                )
            covered = math.inf
            for taken in range(before, len(breaks)):
                if len(breaks) == 1 or solution.labels[taken].time_warp < EPSILON:
                    size = identity(first, min(last, until), buffers[0])
                    size = _link_route(instance, solution, route, before, taken, any_window, buffers, size)
                    if size:
                        best = _cheapest(instance.vehicles[route.vehicle], buffers[0, :size], best)
                        covered = min(covered, buffers[0, size - 1, DEPARTURE])
            is_stuck = instance.features.soft and covered < first + JUST_AFTER
            first = math.inf if is_stuck else covered + JUST_AFTER
    return best


@inline
def _link_route(
    instance: Instance,
    solution: Solution,
    route: Record,
    number: int,
    taken: int,
    any_window: bool,
    buffers: FloatArray,
    size: int,
) -> int:
    """Turn the departures in `buffers[0]` into the times of return, and drop those that are late.

    The breaks from `number` up to `taken` are on the legs where the scheduler's last walk put them.
    """
    ready, arriving, breaks = buffers[0], buffers[1], instance.breaks[break_rows(instance, route)]
    visit, counts_driving = solution.visits[route.start], ready.shape[1] > NOT_DRIVING
    for k in range(size * counts_driving):
        ready[k, NOT_DRIVING] = ready[k, DEPARTURE]
    for leg in range(route.size + 1 + instance.vehicles[route.vehicle].reload_count - route.reloads_left):
        resting, rested_by = 0.0, -math.inf
        while number < taken and solution.break_legs[taken, number] == leg and size:
            free = max(ready[0, ARRIVAL] + resting, rested_by)
            opens, closes = first_open_window(instance, breaks[number], route.day, free)
            size = _until(ready[:size], closes - resting)
            resting, rested_by = resting + breaks[number].duration, max(rested_by, opens) + breaks[number].duration
            number += 1
        if size == 0:
            return 0
        size = _drive(instance, visit, ready[:size], arriving)
        visit = solution.visits[visit.next]
        opens = visit.earliest
        if any_window:
            opens, closes = window_on_arrival(
                instance, visit, route.day, max(arriving[0, ARRIVAL] + resting, rested_by)
            )
            if instance.features.soft:
                soonest = max(arriving[0, ARRIVAL] + resting, rested_by)
                closes = min(closes, max(_late_from(instance, route, visit, opens), soonest))
            size = _until(arriving[:size], closes - resting)
        if size == 0:
            return 0
        if counts_driving:
            size = _serve_all(arriving[:size], max(opens, rested_by) - resting, resting + visit.service, ready)
        else:
            size = _serve(arriving[:size], max(opens, rested_by) - resting, resting + visit.service, ready)
    return _until(ready[:size], route.day * instance.days.length + breaks[taken].due) if len(breaks) > 1 else size


@helper
def _late_from(instance: Instance, route: Record, visit: Record, opens: float) -> float:
    """From when on lateness in this window, or overtime at a depot, has a cost."""
    midnight = route.day * instance.days.length
    if visit.stop == NONE:
        return midnight + instance.soft.hours[route.vehicle].deadline
    window = instance.stops[visit.stop].first_window
    while midnight + instance.windows[window].earliest < opens:
        window += 1
    return midnight + instance.soft.late_from[window]


@inline
def _drive(instance: Instance, visit: Record, ready: FloatArray, out: FloatArray) -> int:
    table, size, first, end = instance.table, len(ready), 0, 0
    if varies(table):
        first, end = points_of(table, visit.site, visit.next_site)
    if first == end:
        for k in range(size):
            put(out, k, ready[k, DEPARTURE], ready[k, ARRIVAL] + table.least_time[visit.site, visit.next_site])
    else:
        size = link(ready, table.points[first:end], out)
    if ready.shape[1] > NOT_DRIVING:
        _carry_over(ready, out[:size])
    return size


@helper
def _carry_over(old: FloatArray, new: FloatArray) -> None:
    """Interpolate the third column at the departures of the new points."""
    left = 0
    for k in range(len(new)):
        while left + 1 < len(old) and old[left + 1, DEPARTURE] <= new[k, DEPARTURE]:
            left += 1
        new[k, NOT_DRIVING] = old[left, NOT_DRIVING]
        if left + 1 < len(old):
            share = (new[k, DEPARTURE] - old[left, DEPARTURE]) / (old[left + 1, DEPARTURE] - old[left, DEPARTURE])
            new[k, NOT_DRIVING] += share * (old[left + 1, NOT_DRIVING] - old[left, NOT_DRIVING])


@inline
def _put_crossing(function: FloatArray, right: int, time: float, out: FloatArray, index: int) -> int:
    """Write the point at which the function reaches this time, on its way to point `right`."""
    share = (time - function[right - 1, ARRIVAL]) / (function[right, ARRIVAL] - function[right - 1, ARRIVAL])
    for column in range(function.shape[1]):
        out[index, column] = function[right - 1, column] * (1 - share) + function[right, column] * share
    return index + 1


@helper
def _until(function: FloatArray, closes: float) -> int:
    """Cut off the departures that come too late, in place. Returns the number of points left."""
    size = len(function)
    while size and function[size - 1, ARRIVAL] > closes + EPSILON:
        size -= 1
    if 0 < size < len(function) and function[size - 1, ARRIVAL] < closes:
        return _put_crossing(function, size, closes, function, size)
    return size


@inline
def _serve(arriving: FloatArray, opens: float, service: float, out: FloatArray) -> int:
    """Wait for the window, then serve. Of the departures that must wait, only the last can be the quickest."""
    early = size = 0
    while early < len(arriving) and arriving[early, ARRIVAL] < opens:
        early += 1
    if early == len(arriving):
        return put(out, 0, arriving[-1, DEPARTURE], opens + service)
    if early and arriving[early, ARRIVAL] > opens:
        size = _put_crossing(arriving, early, opens, out, 0)
        out[0, ARRIVAL] = opens + service
    for k in range(early, len(arriving)):
        size = put(out, size, arriving[k, DEPARTURE], arriving[k, ARRIVAL] + service)
    return size


@helper
def _serve_all(arriving: FloatArray, opens: float, service: float, out: FloatArray) -> int:
    """Like `_serve`, but keep the departures that wait, since they may meet less traffic."""
    size = 0
    for k in range(len(arriving)):
        if k and arriving[k - 1, ARRIVAL] < opens < arriving[k, ARRIVAL]:
            size = _put_crossing(arriving, k, opens, out, size)
        out[size, NOT_DRIVING] = arriving[k, NOT_DRIVING]
        size = put(out, size, arriving[k, DEPARTURE], arriving[k, ARRIVAL])
    for k in range(size):
        standing = max(opens - out[k, ARRIVAL], 0.0) + service
        out[k, ARRIVAL] += standing
        out[k, NOT_DRIVING] += standing
    return size


@inline
def _cheapest(vehicle: Record, returning: FloatArray, best: Timing) -> Timing:
    if returning.shape[1] > NOT_DRIVING:
        return _cheapest_with_driving(vehicle, returning, best)
    for k in range(len(returning)):
        if returning[k, ARRIVAL] - returning[k, DEPARTURE] < best.duration - EPSILON:
            best = Timing(returning[k, DEPARTURE], returning[k, ARRIVAL] - returning[k, DEPARTURE], 0.0)
    return best


@helper
def _cheapest_with_driving(vehicle: Record, returning: FloatArray, best: Timing) -> Timing:
    """The optimum lies at a point of the function, or where the duration meets its limit."""
    previous, limit = NO_TIMING, vehicle.max_duration
    for k in range(len(returning)):
        departure, end = returning[k, DEPARTURE], returning[k, ARRIVAL]
        timing = Timing(departure, end - departure, end - returning[k, NOT_DRIVING])
        if k and (previous.duration < limit) != (timing.duration < limit):
            share = (limit - previous.duration) / (timing.duration - previous.duration)
            driving = previous.driving + share * (timing.driving - previous.driving)
            at_limit = Timing(previous.departure + share * (departure - previous.departure), limit, driving)
            best = _cheaper(vehicle, best, at_limit)
        best, previous = _cheaper(vehicle, best, timing), timing
    return best


@inline
def _cheaper(vehicle: Record, best: Timing, other: Timing) -> Timing:
    if max(best.duration, other.duration) > min(vehicle.max_duration + EPSILON, 1e300):
        return other if other.duration < best.duration else best
    saving = vehicle.time_cost * (best.duration - other.duration)
    saving += vehicle.driving_cost * (best.driving - other.driving)
    return other if saving > EPSILON or (saving > -EPSILON and other.duration < best.duration - EPSILON) else best
