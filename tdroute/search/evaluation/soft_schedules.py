"""The cheapest departure of a route under soft limits and break rules.

One walk covers a range of departures, in which less waiting trades against more lateness at a fixed rate. With constant
travel times, the ranges are tried in turn. In traffic a walk holds only near its departure, so the search stays near a
route's usual one, until `exact.py` suggests another.
"""

import math
from typing import NamedTuple

from tdroute.paths.table.path_table import varies
from tdroute.search.data import front_labels
from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.solution import Solution
from tdroute.search.evaluation.front_walk import Walk, walk_front
from tdroute.search.evaluation.loads import breaks_allowed
from tdroute.search.evaluation.rides import SPARE_PASSES, postpone_pickups, restore_pickups
from tdroute.search.evaluation.scheduler import (
    JUST_AFTER,
    MOST_TIME_WARP,
    break_rows,
    breaks_before,
    departures_after,
    list_visits,
)
from tdroute.support.arrays import Record
from tdroute.support.jit import helper, inline

MOST_RANGES, MOST_RANGES_IN_TRAFFIC = 60, 3
STEP_BACK = 1.25  # times a lateness, by which to leave earlier in traffic; the walk finds any that is too much


class SoftSchedule(NamedTuple):
    departure: float
    duration: float
    waiting: float
    time_warp: float
    driving: float
    soft_cost: float  # of lateness and overtime


NO_SCHEDULE = SoftSchedule(0.0, 0.0, 0.0, MOST_TIME_WARP, 0.0, 0.0)


@helper
def schedule_softly(
    instance: Instance, solution: Solution, route: Record, after: int, first: int, second: int, most_warp: float
) -> SoftSchedule:
    """The cheapest schedule of a route, if two more visits followed `after`. Each may be NONE.

    If it has more time warp than `most_warp`, the result only tells that.
    """
    to_beat = SoftSchedule(0.0, 0.0, 0.0, min(most_warp + JUST_AFTER, MOST_TIME_WARP), 0.0, 0.0)
    count, rules = list_visits(solution, route, after, first, second), instance.soft.rules
    rule = rules[route.vehicle]
    if rule.duration < math.inf and _needs_no_break(rule, route.driving, route.duration):
        best = _schedule(
            instance, solution, route, rules[len(rules) - 1], count, to_beat
        )  # far quicker, with a single label
        if _needs_no_break(rule, best.driving, best.duration):
            return best
    return _schedule(instance, solution, route, rule, count, to_beat)


@helper
def schedule_anew(instance: Instance, solution: Solution, route: Record, count: int, hint: float) -> SoftSchedule:
    """In traffic: the cheapest schedule of `solution.sequence`, given its best departure if no rule asks for breaks."""
    rule = instance.soft.rules[route.vehicle]
    best, _ = _best_near(instance, solution, route, rule, count, hint, math.inf, NO_SCHEDULE)
    has_choices = instance.features.several_windows or not _needs_no_break(rule, best.driving, best.duration)
    if best.time_warp > EPSILON or has_choices:
        for departure in (route.departure, _best_of_ranges(instance, solution, route, rule, count, best).departure):
            best, _ = _best_near(instance, solution, route, rule, count, departure, 0.0, best)
    return best


@inline
def least_late_cost(instance: Instance, visit: Record, predecessor: Record, route: Record) -> float:
    """A lower bound on the cost of the stop's own lateness, if it follows this visit."""
    stop, column = instance.stops[visit.stop], instance.vehicles[route.vehicle].first_column + predecessor.site
    arrival = predecessor.head.earliest_end + instance.legs.least_time_to[visit.site, column]
    late_from = route.day * instance.days.length + instance.soft.late_from[stop.first_window + stop.window_count - 1]
    return instance.soft.late_rates[visit.stop] * (arrival - late_from) if late_from < arrival < math.inf else 0.0


@helper
def _is_better(instance: Instance, route: Record, one: SoftSchedule, other: SoftSchedule) -> bool:
    """Time warp counts first, then any duration beyond the limit, then cost, and then duration."""
    vehicle = instance.vehicles[route.vehicle]
    if abs(one.time_warp - other.time_warp) > EPSILON:
        return one.time_warp < other.time_warp
    shorter = other.duration - one.duration
    if max(one.duration, other.duration) > vehicle.max_duration + EPSILON and abs(shorter) > EPSILON:
        return shorter > 0
    saving = other.soft_cost - one.soft_cost + vehicle.time_cost * shorter
    saving += vehicle.driving_cost * (other.driving - one.driving)
    return saving > EPSILON or (saving > -EPSILON and shorter > EPSILON and instance.features.counts_time)


@inline
def _needs_no_break(rule: Record, driving: float, duration: float) -> bool:
    return rule.driven + driving <= rule.after_driving and rule.worked + duration <= rule.after_work


@helper
def _schedule(
    instance: Instance, solution: Solution, route: Record, rule: Record, count: int, best: SoftSchedule
) -> SoftSchedule:
    if varies(instance.table) and route.departure > solution.visits[route.start].earliest:
        best, overrun = _best_near(instance, solution, route, rule, count, route.departure, route.soft_cost, best)
        if best.time_warp < EPSILON or overrun == 0:
            return best
    return _best_of_ranges(instance, solution, route, rule, count, best)


@helper
def _best_near(
    instance: Instance,
    solution: Solution,
    route: Record,
    rule: Record,
    count: int,
    departure: float,
    usual_cost: float,
    best: SoftSchedule,
) -> tuple[SoftSchedule, float]:
    """Improve `best` from this departure on, and from an earlier one if that may help. Also returns the overrun."""
    earliest, overrun = solution.visits[route.start].earliest, 0.0
    for _attempt in range(2):
        before = breaks_before(instance, route, departure)
        best, _step, overrun = _best_from(instance, solution, route, rule, count, departure, before, best)
        if departure <= earliest:
            return best, 0.0
        if overrun == 0 or (best.time_warp < EPSILON and best.soft_cost <= usual_cost + EPSILON):
            break
        departure = max(departure - STEP_BACK * overrun, earliest)
    return best, overrun


@helper
def _best_of_ranges(
    instance: Instance, solution: Solution, route: Record, rule: Record, count: int, best: SoftSchedule
) -> SoftSchedule:
    latest = solution.visits[route.start].latest
    for before in range(instance.vehicles[route.vehicle].break_count + 1):
        departure, until = departures_after(instance, solution, route, before)
        for _ in range(MOST_RANGES_IN_TRAFFIC if varies(instance.table) else MOST_RANGES):
            if departure >= until or departure > latest:
                break
            best, step, _overrun = _best_from(instance, solution, route, rule, count, departure, before, best)
            if best.time_warp + best.soft_cost < EPSILON and not instance.features.counts_time:
                return best
            departure += step
    return best


@helper
def _best_from(
    instance: Instance,
    solution: Solution,
    route: Record,
    rule: Record,
    count: int,
    departure: float,
    before: int,
    best: SoftSchedule,
) -> tuple[SoftSchedule, float, float]:
    """Improve `best` by one walk. Also returns the next delay that is worth a walk or infinity, and the overrun."""
    row, size, step, overrun = _walk_to_end(instance, solution, route, rule, count, departure, before, best.time_warp)
    if instance.features.has_rides:
        passes = SPARE_PASSES + count // 2
        for attempt in range(passes + 1):
            if not postpone_pickups(instance, solution, route, count, solution.fronts[row, :size], attempt):
                break
            if attempt < passes:
                row, size, step, overrun = _walk_to_end(
                    instance, solution, route, rule, count, departure, before, best.time_warp
                )
        restore_pickups(instance, solution, route, count)
    front = solution.fronts[row]
    for k in range(size):
        label = front[k]
        overrun = max(overrun, label.overrun)
        own = _delayed(instance, route, label, departure, max(label.slack, 0.0))
        best = own if own.duration < math.inf and _is_better(instance, route, own, best) else best
    for k in range(size):
        label = front[k]
        if label.time_warp < EPSILON and label.slack < step:
            if instance.features.several_windows:  # a later window may end the lateness
                label.late_cost = label.late_rate = 0.0
            if _is_better(instance, route, _delayed(instance, route, label, departure, math.inf), best):
                step = max(label.slack, 0.0) + JUST_AFTER
    return best, step, overrun


@helper
def _walk_to_end(
    instance: Instance,
    solution: Solution,
    route: Record,
    rule: Record,
    count: int,
    departure: float,
    before: int,
    most_warp: float,
) -> Walk:
    """One walk. Its last labels must leave time for the breaks that follow the route, and carry little enough."""
    if instance.features.has_break_loads:
        before = min(before, breaks_allowed(instance, solution, route, route.start, 0))
    front_labels.depart(solution.fronts[0, 0], rule, departure, solution.visits[route.start].latest - departure, before)
    walk = walk_front(instance, solution, route, rule, count, most_warp)
    breaks, midnight = instance.breaks[break_rows(instance, route)], route.day * instance.days.length
    for label in solution.fronts[walk.row, : walk.size]:
        front_labels.wait_for(label, 0.0, midnight + breaks[label.taken].due)
        front_labels.note_overrun(label, midnight + instance.soft.hours[route.vehicle].deadline)
        if instance.features.has_break_loads:
            allowed = breaks_allowed(instance, solution, route, solution.sequence[count - 2], label.taken)
            label.time_warp += (len(breaks) - 1 - allowed) * instance.scale.leg_time
    return walk


@helper
def _delayed(instance: Instance, route: Record, label: Record, departure: float, slack: float) -> SoftSchedule:
    """The last label's schedule, with the departure delayed as far as that pays or the limit on duration asks."""
    vehicle, hours = instance.vehicles[route.vehicle], instance.soft.hours[route.vehicle]
    waited, duration = max(label.ready - label.prompt, 0.0), label.ready + label.time_warp - departure
    past_deadline = max(label.ready - route.day * instance.days.length - hours.deadline, 0.0)
    delay = max(duration - vehicle.max_duration, 0.0)
    if vehicle.time_cost + hours.overtime_rate > label.late_rate:
        delay = max(delay, duration - hours.max_duration - past_deadline)
    if vehicle.time_cost >= label.late_rate and instance.features.counts_time:
        delay = waited
    delay = min(delay, waited, slack)
    overtime = max(past_deadline, duration - label.time_warp - delay - hours.max_duration)
    soft_cost = label.late_cost + label.late_rate * delay + hours.overtime_rate * overtime
    return SoftSchedule(departure + delay, duration - delay, waited - delay, label.time_warp, label.driving, soft_cost)
