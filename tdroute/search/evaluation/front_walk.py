"""The scheduler's walk under soft limits and break rules, which extends a front of undominated labels.

A timed break starts on a leg as soon as it may, or at the leg's end. The break of a rule is taken where a limit is
reached, or before a service that would pass it. It may also be taken early, where the driver stands idle anyway.
"""

import math
from typing import NamedTuple

from tdroute.model.breaks import MOST_ON_A_LEG
from tdroute.search.data import front_labels
from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.solution import Solution, first_open_window, window_on_arrival
from tdroute.search.data.time_segments import driving_time
from tdroute.search.evaluation.loads import breaks_allowed
from tdroute.search.evaluation.rides import leave_trail
from tdroute.search.evaluation.scheduler import JUST_AFTER, break_rows
from tdroute.support.arrays import NONE, Record, Records
from tdroute.support.jit import helper, inline

SPARE = 2  # the row of `Solution.fronts` that holds the label on its leg; the other two are fronts in turn


class Walk(NamedTuple):
    row: int  # of the last front
    size: int
    retry: float  # these two are as in a label, but over all labels, even those that were dropped
    overrun: float


@helper
def walk_front(
    instance: Instance, solution: Solution, route: Record, rule: Record, count: int, most_warp: float
) -> Walk:
    """Extend the first label of `solution.fronts` over `solution.sequence`, but none with more than `most_warp`."""
    fronts, break_count = solution.fronts, instance.vehicles[route.vehicle].break_count
    site, row, size, retry, overrun = solution.visits[route.start].site, 0, 1, math.inf, 0.0
    if rule.duration == math.inf and fronts[0, 0].taken == break_count:
        size = _walk_alone(instance, solution, route, count, most_warp)
        return Walk(row, size, retry, fronts[0, 0].overrun)
    arrived, first_column = fronts[SPARE, 0], instance.vehicles[route.vehicle].first_column
    for position in range(1, count):
        visit, new, new_size = solution.visits[solution.sequence[position]], fronts[1 - row], 0
        is_end = position + 1 == count
        for k in range(size):
            label = fronts[row, k]
            overrun = max(overrun, label.overrun)
            if label.time_warp > most_warp + EPSILON:
                continue
            travel, most = driving_time(instance.table, site, first_column + visit.site, label.ready), break_count
            if instance.features.has_break_loads:
                most = breaks_allowed(instance, solution, route, visit.previous, label.taken)
            for last in range(label.taken, most + 1):
                for prolongs in range(2 if last > label.taken and rule.duration < math.inf else 1):
                    fronts[SPARE, 0] = label
                    if _drive(instance, route, rule, arrived, travel, last, prolongs == 1):
                        new_size = _call(instance, route, rule, fronts[SPARE], visit, is_end, most, new, new_size)
                        retry = min(retry, arrived.retry)
        site, row, size = visit.site, 1 - row, new_size
        if instance.features.has_rides:
            leave_trail(solution, position, new, size)
        if size == 0:
            break
    return Walk(row, size, retry, overrun)


@inline
def _walk_alone(instance: Instance, solution: Solution, route: Record, count: int, most_warp: float) -> int:
    """With no break to place, there is only one label."""
    label, site = solution.fronts[0, 0], solution.visits[route.start].site
    first_column = instance.vehicles[route.vehicle].first_column
    for position in range(1, count):
        visit = solution.visits[solution.sequence[position]]
        travel = driving_time(instance.table, site, first_column + visit.site, label.ready)
        label.driving += travel
        front_labels.spend(label, travel)
        _begin_service(instance, route, label, visit)
        front_labels.spend(label, visit.service)
        if label.time_warp > most_warp + EPSILON:
            return 0
        if instance.features.has_rides:
            leave_trail(solution, position, solution.fronts[0], 1)
        site = visit.site
    return 1


@inline
def _begin_service(instance: Instance, route: Record, label: Record, visit: Record) -> float:
    """Returns when the window opens."""
    if instance.features.has_rides:  # a pickup may have been put off
        label.ready = max(label.ready, visit.earliest)
    if visit.stop != NONE and instance.soft.late_rates[visit.stop] > 0:
        stop, midnight = instance.stops[visit.stop], route.day * instance.days.length
        window, last = stop.first_window, stop.first_window + stop.window_count - 1
        while window < last and label.ready > midnight + instance.windows[window].latest + EPSILON:
            window += 1
        opens = midnight + instance.windows[window].earliest
        front_labels.wait_for(label, opens, midnight + instance.windows[window].latest)
        late_from = midnight + instance.soft.late_from[window]
        front_labels.pay_lateness(label, late_from, instance.soft.late_rates[visit.stop])
        return max(opens, visit.earliest)
    opens, closes = window_on_arrival(instance, visit, route.day, label.ready)
    front_labels.wait_for(label, opens, closes)
    return max(opens, visit.earliest)


@helper
def _call(
    instance: Instance,
    route: Record,
    rule: Record,
    spare: Records,
    visit: Record,
    is_end: bool,
    most_breaks: int,
    front: Records,
    size: int,
) -> int:
    """Offer each way to serve the visit, with up to `most_breaks` timed breaks over. Returns the front's new size."""
    arrived = spare[0]
    while True:
        front[size] = arrived
        served = front[size]
        opens = _begin_service(instance, route, served, visit)
        front_labels.spend(served, visit.service)
        is_due = not is_end and served.ready > max(served.due, served.idle_since) + EPSILON
        if is_due:
            _note_retries(instance, route, rule, arrived, served.ready, served.prompt, arrived.prompt)
        else:
            front_labels.end_work(served)
            size = front_labels.offer(front, size)
        if is_end:
            return size
        is_idle = arrived.ready > arrived.idle_since or opens >= arrived.ready - EPSILON
        if rule.duration < math.inf and (is_due or is_idle):
            front[size] = arrived
            _serve_after_break(instance, route, rule, front[size], visit)
            size = front_labels.offer(front, size)
        if arrived.taken == most_breaks:
            return size
        _take_timed_break(instance, route, arrived)


@helper
def _serve_after_break(instance: Instance, route: Record, rule: Record, label: Record, visit: Record) -> None:
    label.ready = max(label.ready, label.idle_since + rule.duration)
    label.prompt += front_labels.uncovered(label, rule)
    _begin_service(instance, route, label, visit)
    front_labels.restart_counts(label, rule, label.prompt)
    label.time_warp += max(visit.service - rule.after_work, 0.0)
    front_labels.spend(label, visit.service)
    front_labels.end_work(label)


@helper
def _take_timed_break(instance: Instance, route: Record, label: Record) -> None:
    pause = instance.breaks[instance.vehicles[route.vehicle].first_break + label.taken]
    opens, closes = first_open_window(instance, pause, route.day, label.ready)
    front_labels.wait_for(label, opens, closes)
    front_labels.spend(label, pause.duration)
    label.covered += pause.duration
    label.taken += 1


@inline
def _drive(
    instance: Instance, route: Record, rule: Record, label: Record, travel: float, last: int, prolongs: bool
) -> bool:
    """With the timed breaks up to `last` on the way. Returns False if the leg ends before they can start.

    If it `prolongs` them, each is made long enough for the rule.
    """
    driven = 0.0
    if label.taken < last or min(label.driving_left, label.due - label.ready) < travel - EPSILON:
        driven = _drive_to_last_break(instance, route, rule, label, travel, last, prolongs)
    label.ready += travel - driven
    label.prompt += travel
    label.driving += travel
    label.driving_left -= travel - driven
    front_labels.end_work(label)
    return label.taken == last


@helper
def _drive_to_last_break(
    instance: Instance, route: Record, rule: Record, label: Record, travel: float, last: int, prolongs: bool
) -> float:
    """Returns the time driven. `prompt` leaves it out, as a later departure drives less before a timed break."""
    driven, is_pinned = 0.0, False
    for _ in range(MOST_ON_A_LEG):
        if label.ready >= label.idle_since + rule.duration - EPSILON:
            _resume(rule, label, driven, is_pinned)
        timed = math.inf
        if label.taken < last:
            pause = instance.breaks[instance.vehicles[route.vehicle].first_break + label.taken]
            timed = max(first_open_window(instance, pause, route.day, label.ready)[0], label.ready)
        limit = max(min(label.ready + label.driving_left, label.due), label.ready)
        if prolongs and label.covered:
            limit = label.ready
        stretch = min(timed, limit) - label.ready
        if driven + stretch >= travel - EPSILON:
            return driven
        if stretch > 0:
            driven, is_pinned = driven + stretch, timed <= limit
            label.ready, label.driving_left = min(timed, limit), label.driving_left - stretch
            label.idle_since, label.covered = label.ready, 0.0
        if limit < timed:
            end, prompt = label.ready + travel - driven, label.prompt
            _note_retries(instance, route, rule, label, end, prompt + travel, prompt + driven)
            label.ready = min(label.idle_since + rule.duration, timed)
            label.slack = min(label.slack, timed - prompt - driven)  # any later, and the timed break comes first
        else:
            _take_timed_break(instance, route, label)
    label.time_warp += travel - driven
    return driven


@inline
def _resume(rule: Record, label: Record, driven: float, is_pinned: bool) -> None:
    """Drive on after a standstill that was long enough. A break of the rule alone moves with the limit that set it."""
    is_alone, pinned, delay = label.covered == 0, label.pinned, label.due - label.prompt_due
    by_work = label.idle_since >= label.due - EPSILON and label.driving_left > EPSILON
    label.prompt += front_labels.uncovered(label, rule)
    front_labels.restart_counts(label, rule, label.prompt + driven)
    if is_alone:
        label.pinned = pinned
        if by_work:
            label.prompt_due = label.due - delay
    elif is_pinned:
        label.pinned = max(label.ready - label.prompt - driven, 0.0)


@helper
def _note_retries(
    instance: Instance, route: Record, rule: Record, label: Record, end: float, prompt_end: float, prompt: float
) -> None:
    """A break is due before some work ends. Less waiting may put it off, or a timed break may stand in for it."""
    if label.due < end and prompt_end <= label.prompt_due + EPSILON:
        free = 0.0 if label.late_rate else min(end - prompt_end, label.slack)
        _note_retry(label, max(end - label.prompt_due, free))
    breaks, midnight = instance.breaks[break_rows(instance, route)], route.day * instance.days.length
    for window in range(breaks[label.taken].first_window, breaks[len(breaks) - 1].first_window):
        delay = midnight + instance.windows[window].earliest - prompt
        _note_retry(label, delay - rule.duration + JUST_AFTER)
        _note_retry(label, delay)


@inline
def _note_retry(label: Record, delay: float) -> None:
    if delay > EPSILON:
        label.retry = min(label.retry, delay)
