"""The route scheduler: the second tier of evaluation, for the rules that segments cannot express.

Those rules are breaks, and appointments at supply points. A route lists only its stops, so both are implied, and its
segments serve as lower bounds.

For one departure, `walk` goes along the route with one label for each number of breaks taken: the one that is ready
soonest. A label also knows its forward time slack (Savelsbergh 1992), so one walk covers a whole range of departures,
and the next walk begins where that range ends. With constant travel times the result is optimal. Where they vary, the
time warp is exact and the duration an estimate, which `exact.py` corrects. With zones, the first appointment fixes the
departure.

Under soft limits and break rules one label for each number of breaks is not enough. `front_walk.py` then takes over.
"""

import math
from typing import NamedTuple

from tdroute.paths.table.path_table import varies
from tdroute.search.data import labels
from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.labels import UNREACHED, Label
from tdroute.search.data.solution import Solution, first_open_window, window_on_arrival
from tdroute.search.data.time_segments import driving_time
from tdroute.search.evaluation.transfers import departure_for, transfer
from tdroute.support.arrays import NONE, Record
from tdroute.support.jit import helper, inline

JUST_AFTER = 100 * EPSILON  # a delay that is enough to miss a window
MOST_TIME_WARP = 1e15  # stands for a route that cannot leave at all


class Schedule(NamedTuple):
    departure: float
    duration: float
    waiting: float
    time_warp: float


NO_SCHEDULE = Schedule(0.0, 0.0, 0.0, MOST_TIME_WARP)


@helper
def schedule_route(
    instance: Instance, solution: Solution, route: Record, after: int, first: int, second: int
) -> Schedule:
    """The shortest schedule of a route without zones, if two more visits followed `after`. Each may be NONE."""
    count, best = list_visits(solution, route, after, first, second), NO_SCHEDULE
    start, breaks = solution.visits[route.start], instance.breaks[break_rows(instance, route)]
    if varies(instance.table) and route.departure > start.earliest:  # times are known best around the usual departure
        before = breaks_before(instance, route, route.departure)
        best, _ = _best_from(instance, solution, route, count, route.departure, before, best)
        if best.time_warp < EPSILON:
            return best
    for before in range(len(breaks)):
        departure, until = departures_after(instance, solution, route, before)
        while departure < until and departure <= start.latest:
            best, departure = _best_from(instance, solution, route, count, departure, before, best)
            if best.time_warp < EPSILON and not instance.features.counts_time:
                return best
    return best


@helper
def schedule_trips(
    instance: Instance, solution: Solution, route: Record, count: int, recording: bool
) -> tuple[float, Label]:
    """With zones: the departure and the best last label of `solution.sequence`, which begins with the route's start.

    The route leaves just in time for its first appointment, or earlier if breaks must be taken on the way there.
    """
    breaks, vehicle = instance.breaks[break_rows(instance, route)], instance.vehicles[route.vehicle]
    zone = instance.zones.zone_at[solution.visits[solution.sequence[1]].site]
    best, chosen, resting = UNREACHED, 0.0, 0.0
    for number in range(breaks_before(instance, route, departure_for(instance, route, zone, 0.0)), len(breaks)):
        departure = departure_for(instance, route, zone, resting)
        before = breaks_before(instance, route, departure)
        start = start_label(solution, route, departure)
        walk(instance, solution, route, slice(1, count), start, before, math.inf, recording and resting == 0)
        for taken in range(before, len(breaks)):
            label = _finish(instance, route, labels.read(solution.labels[taken]), taken)
            if labels.is_cheaper(vehicle, label, best):
                best, chosen = label, departure
        if best.time_warp < EPSILON:
            break
        resting += breaks[number].duration
    return chosen, best


@inline
def break_rows(instance: Instance, route: Record) -> slice:
    """The breaks of the route's vehicle, and one more record for when all are over."""
    vehicle = instance.vehicles[route.vehicle]
    return slice(vehicle.first_break, vehicle.first_break + vehicle.break_count + 1)


@inline
def departures_after(instance: Instance, solution: Solution, route: Record, before: int) -> tuple[float, float]:
    """The range of departures for which exactly this many breaks fit in before the route."""
    breaks, midnight = instance.breaks[break_rows(instance, route)], route.day * instance.days.length
    until = midnight + breaks[before + 1].ready if before + 1 < len(breaks) else math.inf
    return max(solution.visits[route.start].earliest, midnight + breaks[before].ready), until


@helper
def breaks_before(instance: Instance, route: Record, departure: float) -> int:
    breaks, midnight = instance.breaks[break_rows(instance, route)], route.day * instance.days.length
    before = len(breaks) - 1
    while before and midnight + breaks[before].ready > departure + EPSILON:
        before -= 1
    return before


@helper
def list_visits(solution: Solution, route: Record, after: int, first: int, second: int) -> int:
    """Write the route's visits into `solution.sequence`, with two more behind `after`. Returns their count."""
    count, index, solution.sequence[0] = 1, route.start, route.start
    while index != route.start + 1:
        for visit in (first, second):
            if index == after and visit != NONE:
                solution.sequence[count], count = visit, count + 1
        index = solution.visits[index].next
        solution.sequence[count], count = index, count + 1
    return count


@helper
def _best_from(
    instance: Instance, solution: Solution, route: Record, count: int, departure: float, before: int, best: Schedule
) -> tuple[Schedule, float]:
    """Improve `best` by one walk. Also returns the next departure that is worth a walk, or infinity."""
    walk(
        instance,
        solution,
        route,
        slice(1, count),
        start_label(solution, route, departure),
        before,
        best.time_warp,
        False,
    )
    next_departure = math.inf
    for taken in range(before, instance.vehicles[route.vehicle].break_count + 1):
        label = _finish(instance, route, labels.read(solution.labels[taken]), taken)
        delay = max(min(label.waited, label.slack), 0.0)
        duration, waiting = label.ready + label.time_warp - departure - delay, label.waited - delay
        if label.time_warp < best.time_warp + EPSILON:
            if label.time_warp < best.time_warp - EPSILON or duration < best.duration - EPSILON:
                best = Schedule(departure + delay, duration, waiting, label.time_warp)
        if label.time_warp < EPSILON and duration - waiting < best.duration - EPSILON:
            next_departure = min(next_departure, departure + delay + JUST_AFTER)
    return best, next_departure


@inline
def _finish(instance: Instance, route: Record, label: Label, taken: int) -> Label:
    """The route must end in time for the breaks that are left."""
    due = instance.breaks[instance.vehicles[route.vehicle].first_break + taken].due
    return labels.serve(label, 0.0, route.day * instance.days.length + due, 0.0)


@inline
def start_label(solution: Solution, route: Record, departure: float) -> Label:
    return Label(departure, 0.0, solution.visits[route.start].latest - departure, 0.0, 0.0, 0.0, 0.0)


@helper
def walk(
    instance: Instance,
    solution: Solution,
    route: Record,
    part: slice,
    label: Label,
    before: int,
    most_warp: float,
    recording: bool,
) -> None:
    """Extend the label over this part of `solution.sequence`, and leave the last labels in `solution.labels`.

    The label has taken `before` breaks, and `solution.break_legs` tells on which legs the others are taken. Labels
    with more time warp than `most_warp` are not extended. If `recording`, each visit is left with its label and its
    leg, as they are without further breaks.
    """
    zones, break_count = instance.zones, instance.vehicles[route.vehicle].break_count
    site, first_column = (
        solution.visits[solution.sequence[part.start - 1]].site,
        instance.vehicles[route.vehicle].first_column,
    )
    for taken in range(before + 1, break_count + 1):
        labels.write(solution.labels[taken], UNREACHED)
    for position in range(part.start, part.stop):
        visit, leaving, loading = solution.visits[solution.sequence[position]], label, 0.0
        if instance.features.zoned and visit.stop != NONE and zones.zone_at[visit.site] != zones.zone_at[site]:
            zone = zones.zone_at[visit.site]
            if before < break_count:
                _load_with_breaks(instance, solution, route, label, before, site, position, zone)
            label = _load(instance, route, label, label, 0.0, site, zone)
            site, loading = zones.points[zone].site, zones.points[zone].service
        if before < break_count:
            if not _extend_with_breaks(instance, solution, route, label, before, most_warp, site, position, NONE):
                break
        travel = driving_time(instance.table, site, first_column + visit.site, label.ready)
        label, site = _visit(instance, route, label, label, travel, site, visit), visit.site
        if recording:
            labels.write(solution.visit_labels[solution.sequence[position]], label)
            previous, visit.head.earliest_end = solution.visits[visit.previous], label.ready
            previous.leg_distance = label.distance - leaving.distance
            previous.leg_time = label.driving - leaving.driving + loading
    labels.write(solution.labels[before], label)


@inline
def _extend_with_breaks(
    instance: Instance,
    solution: Solution,
    route: Record,
    unrested: Label,
    before: int,
    most_warp: float,
    site: int,
    position: int,
    zone: int,
) -> bool:
    """Extend the labels that have taken a break on the route, or take one now. Returns whether any is alive.

    The leg leads to this zone's supply point or, if the zone is NONE, to the visit at this position.
    """
    breaks, visit = instance.breaks[break_rows(instance, route)], solution.visits[solution.sequence[position]]
    destination, alive = visit.site if zone == NONE else instance.zones.points[zone].site, False
    destination += instance.vehicles[route.vehicle].first_column
    for taken in range(len(breaks) - 1, before - 1, -1):  # downwards, so that no label drives this leg twice
        label = rested = unrested if taken == before else labels.read(solution.labels[taken])
        if label.time_warp > most_warp + EPSILON or label.ready == math.inf:
            continue
        travel, paused, alive = driving_time(instance.table, site, destination, label.ready), 0.0, True
        for number in range(max(taken, before + 1), len(breaks)):  # of the breaks that are over after this leg
            if number > taken:
                opens, closes = first_open_window(instance, breaks[number - 1], route.day, rested.ready)
                rested = labels.serve(rested, opens, closes, breaks[number - 1].duration)
                paused += breaks[number - 1].duration if rested.waited - label.waited <= travel else 0.0
            if zone == NONE:
                served = _visit(instance, route, label, rested, travel, site, visit)
            else:
                served = _load(instance, route, label, rested, paused, site, zone)
            rival = labels.read(solution.labels[number])
            if number == taken or labels.is_sooner(instance.vehicles[route.vehicle], served, rival):
                labels.write(solution.labels[number], served)
                for own in range(before, number):
                    solution.break_legs[number, own] = solution.break_legs[taken, own] if own < taken else position - 1
    return alive


@helper
def _load_with_breaks(
    instance: Instance,
    solution: Solution,
    route: Record,
    label: Label,
    before: int,
    site: int,
    position: int,
    zone: int,
) -> None:
    """A helper of its own, so that the walk holds only one copy of the loop over labels."""
    _extend_with_breaks(instance, solution, route, label, before, math.inf, site, position, zone)


@inline
def _visit(
    instance: Instance, route: Record, label: Label, rested: Label, travel: float, site: int, visit: Record
) -> Label:
    """Drive to the visit and serve it. Outside zones the segments know the distance, so it is not looked up."""
    distance = instance.table.distance[site, visit.site] if instance.features.zoned else 0.0
    arrived = labels.drive(label, rested, travel, distance)
    opens, closes = window_on_arrival(instance, visit, route.day, arrived.ready)
    return labels.serve(arrived, opens, closes, visit.service)


@helper
def _load(instance: Instance, route: Record, label: Label, rested: Label, paused: float, site: int, zone: int) -> Label:
    """Go to the zone's supply point, and load at its appointment. Breaks delay the arrival by `paused`."""
    way, point = transfer(instance, route, site, label.ready + paused, zone), instance.zones.points[zone]
    arrived = labels.drive(label, rested, way.driving, way.distance)
    appointment = route.day * instance.days.length + point.appointment
    time_warp = arrived.time_warp + max(way.time_warp, arrived.ready - appointment)
    waited, surcharge = arrived.waited + max(appointment - arrived.ready, 0.0), arrived.surcharge + way.surcharge
    return Label(appointment + point.service, waited, 0.0, time_warp, arrived.distance, arrived.driving, surcharge)
