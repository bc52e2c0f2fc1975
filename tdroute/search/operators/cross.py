"""CROSS exchange: two routes swap segments of consecutive stops (Taillard et al. 1997).

Each segment is given by its predecessor and its length. A move is evaluated in constant time (Gmira et al. 2019,
section 6). The test of time windows is exact: each route is driven from the predecessor through the new segment, and
the arrival is compared with the latest that the rest of the route allows. So is the test that no shipment is split:
each segment counts those of which it holds one end. Rich rules, positions and changes of margins or stays are left to
the exact evaluation that follows.
"""

import math

import numpy as np

from tdroute.search.data import time_segments
from tdroute.search.data.solution import may_move, own_segment
from tdroute.search.data.state import CURRENT, Search, add, clear
from tdroute.search.evaluation.loads import trip_overload
from tdroute.search.evaluation.routes import beyond_limits, excess, penalised, penalty, refresh_all, zone_penalty
from tdroute.search.evaluation.ties import partner_of
from tdroute.search.evaluation.trips import TripTotals, cost_of, evaluate_change_in_zones
from tdroute.search.operators.edits import drop_empty_trips, insert, remove
from tdroute.support.arrays import NONE, Record, Records, record
from tdroute.support.jit import helper, inline

SEGMENT = record(  # the consecutive stops that follow a predecessor
    following=np.int64,  # the visit after the segment
    load=np.float64,
    service=np.float64,
    old_distance=np.float64,  # from the predecessor to `following`
    time_segment=time_segments.TIME_WINDOW_SEGMENT,  # the other route's head, extended by these stops
    site=np.uint32,  # where `time_segment` ends
    split_pairs=np.int32,  # shipments with one end among these stops, and the other elsewhere
    new_distance=np.float64,  # from the predecessor in the other route to `site`
)
MOVE = record(
    change=np.float64,  # the estimated change in penalised cost; infinite if there is no move
    first=np.int32,  # the predecessor of the first segment
    second=np.int32,  # the predecessor of the second segment
    first_length=np.int32,  # the number of stops in the first segment, which may be 0
    second_length=np.int32,
)


@helper
def describe_segments(search: Search, predecessor: int, other: int, segments: Records) -> int:
    """Fill in the segments after `predecessor`, by length, as they would follow `other`. Returns the longest length."""
    instance, visits = search.instance, search.trial.visits
    source, target = search.trial.routes[visits[predecessor].route], search.trial.routes[visits[other].route]
    time_segment, site, visit = time_segments.read(visits[other].head), visits[other].site, visits[predecessor]
    load = service = old_distance = new_distance = 0.0
    first_column, split_pairs = instance.vehicles[target.vehicle].first_column, 0
    clear(search.scratch.in_segment)
    for length in range(len(segments)):
        segment = segments[length]
        old_distance += visit.leg_distance
        segment.following, segment.load, segment.service, segment.site = visit.next, load, service, site
        segment.old_distance, segment.new_distance, segment.split_pairs = old_distance, new_distance, split_pairs
        time_segments.write(segment.time_segment, time_segment)
        visit = visits[visit.next]
        if length + 1 == len(segments) or visit.stop == NONE or not may_move(instance, visit.stop, source, target):
            return length
        if partner_of(instance, visit.stop) != NONE:
            split_pairs += -1 if search.scratch.in_segment.contains[partner_of(instance, visit.stop)] else 1
            add(search.scratch.in_segment, visit.stop)
        if instance.features.timed and not instance.features.zoned:
            time_segment, _ = time_segments.advance(
                instance.table, time_segment, site, own_segment(visit), first_column + visit.site, target.departure
            )
        load, service = load + instance.stops[visit.stop].demand, service + visit.service
        new_distance += instance.legs.distance[site, first_column + visit.site]
        site = visit.site
    return 0


@inline
def evaluate_exchange(search: Search, segments: Records, move: Record, bound: float) -> float:
    """The move's change in penalised cost. The evaluation stops early once the change reaches `bound`.

    `segments` is indexed by side and length.
    """
    visits, weights = search.trial.visits, search.weights[CURRENT]
    first, second = search.trial.routes[visits[move.first].route], search.trial.routes[visits[move.second].route]
    given, taken = segments[0, move.first_length], segments[1, move.second_length]
    if given.split_pairs or taken.split_pairs:
        return math.inf
    growth = move.second_length - move.first_length
    change = -penalised(weights, first) - penalised(weights, second)
    change += _untimed_cost(search, first, given, taken, growth) + _untimed_cost(search, second, taken, given, -growth)
    if search.instance.features.zoned:
        return _evaluate_in_zones(search, move) if change < bound else change
    if not search.instance.features.plain_loads and change < bound:
        one, one_length, other, other_length = move.first, move.first_length, move.second, move.second_length
        change += weights.overload * _overload_after(search, one, one_length, given, other, other_length)
        change += weights.overload * _overload_after(search, other, other_length, taken, one, one_length)
    if search.instance.features.timed and change < bound and first.size + growth:
        change += _timed_cost(search, first, given, taken)
    if search.instance.features.timed and change < bound and second.size - growth:
        change += _timed_cost(search, second, taken, given)
    return change


@inline
def _untimed_cost(search: Search, route: Record, given: Record, taken: Record, growth: int) -> float:
    if route.size + growth == 0:
        return 0.0
    instance, vehicle = search.instance, search.instance.vehicles[route.vehicle]
    closing_leg = instance.legs.distance[taken.site, vehicle.first_column + search.trial.visits[given.following].site]
    distance = route.distance + route.extra_distance - given.old_distance + taken.new_distance + closing_leg
    overload = excess(route.load - given.load + taken.load - vehicle.capacity) if instance.features.plain_loads else 0.0
    overtime = beyond_limits(
        instance, route, taken.new_distance + closing_leg - given.old_distance, -route.driving, growth
    )
    violations = penalty(search.weights[CURRENT], overload, 0.0, overtime)
    return vehicle.fixed_cost + vehicle.distance_cost * distance + violations


@helper
def _overload_after(
    search: Search, predecessor: int, length: int, given: Record, other: int, other_length: int
) -> float:
    """The overload of the predecessor's route once it has swapped its segment for the one after `other`."""
    instance, trial = search.instance, search.trial
    route, head = trial.routes[trial.visits[predecessor].route], predecessor
    own, new = trial.visits[predecessor].next, trial.visits[other].next
    before = trip_overload(instance, trial, route.vehicle, head, own, length, given.following)
    after = trip_overload(instance, trial, route.vehicle, head, new, other_length, given.following)
    return excess(route.overload - before + after)


@inline
def _timed_cost(search: Search, route: Record, given: Record, taken: Record) -> float:
    following, vehicle = search.trial.visits[given.following], search.instance.vehicles[route.vehicle]
    head, tail = time_segments.read(taken.time_segment), time_segments.read(following.tail)
    column = vehicle.first_column + following.site
    whole, _ = time_segments.advance(search.instance.table, head, taken.site, tail, column, route.departure)
    duration = time_segments.duration(whole) + route.extra_duration
    driving = whole.busy + whole.time_warp - route.service + given.service - taken.service
    overtime = excess(duration - vehicle.max_duration)
    overtime += excess(driving - search.instance.terms[route.vehicle].max_driving)
    violations = penalty(search.weights[CURRENT], 0.0, excess(whole.time_warp), overtime)
    return vehicle.time_cost * duration + vehicle.driving_cost * driving + violations


@helper
def _evaluate_in_zones(search: Search, move: Record) -> float:
    change = _side_in_zones(search, move.first, move.first_length, move.second, move.second_length)
    return change + _side_in_zones(search, move.second, move.second_length, move.first, move.first_length)


@inline
def _side_in_zones(search: Search, predecessor: int, length: int, other: int, other_length: int) -> float:
    route = search.trial.routes[search.trial.visits[predecessor].route]
    vehicle, added = (
        search.instance.vehicles[route.vehicle],
        exchange_totals(search, predecessor, length, other, other_length),
    )
    growth = other_length - length
    change = cost_of(vehicle, added) + vehicle.fixed_cost * (int(route.size + growth > 0) - (route.size > 0))
    return change + zone_penalty(search.instance, search.weights[CURRENT], route, added, growth)


@helper
def exchange_totals(search: Search, predecessor: int, length: int, other: int, other_length: int) -> TripTotals:
    """In zones, what the predecessor's route gains by swapping its segment for the one after `other`."""
    visits, before = search.trial.visits, search.trial.visits[predecessor].next
    for _ in range(length):
        before = visits[before].next
    for k in range(other_length):
        other = visits[other].next
        search.scratch.moved[k] = other
    return evaluate_change_in_zones(
        search.instance, search.trial, predecessor, search.scratch.moved[:other_length], before
    )


@helper
def exchange(search: Search, first: int, first_length: int, second: int, second_length: int) -> None:
    """Swap the segments that follow the visits `first` and `second` in the trial solution."""
    visits, moved = search.trial.visits, search.scratch.moved
    count = first_length + second_length
    for k in range(count):
        moved[k] = visits[first if k < first_length else second].next
        remove(search, moved[k])
    for k in range(count - 1, -1, -1):
        insert(search, moved[k], second if k < first_length else first)
    for index in (visits[first].route, visits[second].route):
        drop_empty_trips(search, search.trial.routes[index])
        refresh_all(search.instance, search.trial, search.trial.routes[index])
