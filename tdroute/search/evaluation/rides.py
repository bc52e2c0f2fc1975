"""Limits on ride times. A ride that waiting makes too long is mended by picking up later, and walking again.

With constant travel times and no breaks, that finds the earliest schedule that keeps every limit. A later departure
only takes up waiting, so it lengthens no ride. A ride that is too long even with no waiting needs other traffic, so
its pickup leaps ahead, twice as far each time.
"""

import math

from tdroute.paths.table.path_table import varies
from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.solution import Solution, window_to_hold
from tdroute.support.arrays import NONE, Record, Records
from tdroute.support.jit import helper, inline

SPARE_PASSES = 5  # a pass for each ride settles all, and breaks or traffic may take these more


@inline
def leave_trail(solution: Solution, position: int, front: Records, size: int) -> None:
    """Record the labels after a visit, so that the times of a last label can be traced back."""
    for k in range(size):
        label, step = front[k], solution.trail[position, k]
        step.ready, step.prompt, step.parent = label.ready, label.prompt, label.trail
        label.trail = k


@helper
def postpone_pickups(
    instance: Instance, solution: Solution, route: Record, count: int, front: Records, attempt: int
) -> bool:
    """Count each last label's excess ride time as time warp. Returns whether another walk may find one with none.

    If so, the pickups open later, until `restore_pickups`.
    """
    chosen = NONE
    for k in range(len(front)):
        label = front[k]
        is_on_time = label.time_warp < EPSILON
        label.time_warp += _excess(instance, solution, count, label.trail)
        if label.time_warp < EPSILON:
            chosen = len(front)
        elif is_on_time and (chosen == NONE or (chosen < len(front) and label.taken < front[chosen].taken)):
            chosen = k
    if chosen == NONE or chosen == len(front):
        return False
    _excess(instance, solution, count, front[chosen].trail)
    may_rest = instance.vehicles[route.vehicle].break_count or instance.soft.rules[route.vehicle].duration < math.inf
    for index in solution.sequence[1 : count - 1]:
        visit = solution.visits[index]
        if visit.stop != NONE and instance.ties.stops[visit.stop].is_delivery:
            tie = instance.ties.stops[visit.stop]
            pickup = solution.visits[index - visit.stop + tie.partner]
            picked_up, delivered = solution.ends[tie.partner], solution.ends[visit.stop]
            excess = delivered.ready - visit.service - picked_up.ready - tie.longest_ride
            if delivered.prompt - visit.service - picked_up.prompt > tie.longest_ride + EPSILON:
                if varies(instance.table):
                    excess = max(excess, tie.longest_ride * 2.0 ** (attempt - 1))
                elif not may_rest:
                    return False
            if excess > EPSILON:
                pickup.earliest = picked_up.ready - pickup.service + excess
    return True


@helper
def restore_pickups(instance: Instance, solution: Solution, route: Record, count: int) -> None:
    for index in solution.sequence[1 : count - 1]:
        visit = solution.visits[index]
        if visit.stop != NONE:
            stop = instance.stops[visit.stop]
            visit.earliest = window_to_hold(instance, stop, stop.first_window, route.day)[0]


@helper
def _excess(instance: Instance, solution: Solution, count: int, trail: int) -> float:
    """The excess ride time of a last label. It leaves the end of each stop's service in `solution.ends`."""
    excess = 0.0
    for position in range(count - 1, 0, -1):
        step, index = solution.trail[position, trail], solution.sequence[position]
        stop, trail = solution.visits[index].stop, step.parent
        if stop != NONE:
            solution.ends[stop] = step
            tie = instance.ties.stops[stop]
            delivery = solution.visits[index - stop + tie.partner] if tie.is_pickup else solution.visits[index]
            if tie.is_pickup and delivery.route != NONE:
                excess += max(solution.ends[tie.partner].ready - delivery.service - step.ready - tie.longest_ride, 0.0)
    return excess
