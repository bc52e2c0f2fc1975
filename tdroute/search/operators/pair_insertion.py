"""Finds the cheapest insertion of a shipment, given a position for its pickup.

Trying every two positions of a route would take quadratic time. So one pass backwards first gives each position a lower
bound on the delivery there, and on the delivery anywhere later on its trip. With the pickup's own bound, those rule out
most pickups at once, and end the walk from the others early. Each step of a walk takes constant time.
"""

import math
from typing import NamedTuple

from tdroute.search.data import time_segments
from tdroute.search.data.instance import EPSILON
from tdroute.search.data.random_state import uniform
from tdroute.search.data.solution import own_segment, window_on, window_to_hold
from tdroute.search.data.state import Search, add
from tdroute.search.evaluation.distance_budget import detour_penalty, has_daily_budget
from tdroute.search.evaluation.loads import shipment_overload
from tdroute.search.evaluation.margins import estimated_margin
from tdroute.search.evaluation.routes import beyond_limits, excess, penalty
from tdroute.search.operators.placing import (
    DIRECT,
    InsertionParameters,
    added_stay,
    least_time_score,
    may_follow,
    partner_visit,
    probe,
)
from tdroute.support.arrays import NONE, Record
from tdroute.support.jit import helper, inline


class Ride(NamedTuple):
    """A route with the pickup inserted, up to one visit. Its additions count the leg from there as removed."""

    head: time_segments.TimeWindowSegment
    site: int
    detour: float
    driving: float
    stay: float
    overload: float


@helper
def evaluate_pair_position(
    search: Search, index: int, after: int, bound: float, weights: Record, parameters: InsertionParameters, best: Record
) -> None:
    """Update `best` if a pickup behind `after` is cheaper. `bound` is a lower bound on the pickup's own score."""
    instance, visits, scratch = search.instance, search.trial.visits, search.scratch
    pickup, predecessor, delivery = visits[index], visits[after], visits[partner_visit(search, index)]
    route, stop, candidate = search.trial.routes[predecessor.route], instance.stops[pickup.stop], scratch.candidate[0]
    if not scratch.bounded_routes.contains[predecessor.route]:
        add(scratch.bounded_routes, predecessor.route)
        _bound_deliveries(search, route, instance.stops[delivery.stop], weights, best.score)
    closes = _last_closing(search, instance.stops[delivery.stop], route.day)
    longest = instance.ties.stops[pickup.stop].longest_ride
    for window in range(stop.first_window, stop.first_window + _window_choices(search, stop)):
        candidate.after, candidate.window, candidate.reload, candidate.delivery_after = after, window, DIRECT, index
        ride, last, riding = _pick_up(search, pickup, after, window), after, 0.0
        while True:
            time_warp = ride.head.time_warp + max(ride.head.earliest_end - closes, 0.0) - route.time_warp
            if min(bound, 0.0) + penalty(weights, ride.overload, excess(time_warp), 0.0) >= best.score:
                break
            if last == after or bound + scratch.delivery_bounds[last].here < best.score:
                if may_follow(search, partner_visit(search, index), last):
                    _deliver(search, index, last, ride, weights, parameters, best)
            following = visits[visits[last].next]
            if following.stop == NONE or bound + scratch.delivery_bounds[visits[last].next].onward >= best.score:
                break
            if longest < math.inf:
                riding += instance.table.least_time[ride.site, visits[last].next_site]
                riding += instance.stops[following.stop].service
                if riding > longest + EPSILON:
                    break
            ride = _drive_on(search, pickup, last, ride, last == after)
            last = candidate.delivery_after = visits[last].next


@inline
def _window_choices(search: Search, stop: Record) -> int:
    return 1 if search.instance.features.scheduled else stop.window_count


@inline
def _last_closing(search: Search, stop: Record, day: int) -> float:
    return window_on(search.instance, stop.first_window + stop.window_count - 1, day)[1]


@inline
def _segment_of(
    search: Search, visit: Record, predecessor: Record, window: int, stay: float
) -> time_segments.TimeWindowSegment:
    instance, stop, day = search.instance, search.instance.stops[visit.stop], search.trial.routes[predecessor.route].day
    opens, closes = window_to_hold(instance, stop, window, day)
    if instance.features.has_margins:
        closes -= estimated_margin(instance, search.trial, stop, predecessor, day)
    return time_segments.single(opens, closes, stay)


@inline
def _pick_up(search: Search, pickup: Record, after: int, window: int) -> Ride:
    instance, predecessor = search.instance, search.trial.visits[after]
    route = search.trial.routes[predecessor.route]
    column = instance.vehicles[route.vehicle].first_column + pickup.site
    stay = added_stay(search, pickup, route.vehicle, predecessor.site, predecessor.next)
    own, head = _segment_of(search, pickup, predecessor, window, stay), time_segments.read(predecessor.head)
    head, travel = time_segments.advance(instance.table, head, predecessor.site, own, column, route.departure)
    for dimension in range(len(search.scratch.overloads)):
        search.scratch.overloads[dimension] = 0.0
    overload = shipment_overload(instance, search.trial, route.vehicle, pickup.stop, after, search.scratch.overloads)
    detour = instance.legs.distance[predecessor.site, column] - predecessor.leg_distance
    return Ride(head, int(pickup.site), detour, travel - predecessor.leg_time, stay, excess(overload))


@inline
def _drive_on(search: Search, pickup: Record, last: int, ride: Ride, from_pickup: bool) -> Ride:
    """Extend the ride over the visit that follows `last` in the route."""
    instance, visit = search.instance, search.trial.visits[last]
    following, route = search.trial.visits[visit.next], search.trial.routes[visit.route]
    soonest = time_segments.driving_time(instance.table, ride.site, visit.next_site, ride.head.earliest_end)
    usual, distance = visit.leg_time, visit.leg_distance
    if from_pickup:
        leaving = time_segments.usual_departure(ride.head, own_segment(following), soonest, route.departure)
        usual = time_segments.driving_time(instance.table, ride.site, visit.next_site, leaving)
        distance = instance.legs.distance[ride.site, visit.next_site]
    head = time_segments.forwards(ride.head, own_segment(following), usual, soonest)
    overload = shipment_overload(
        instance, search.trial, route.vehicle, pickup.stop, visit.next, search.scratch.overloads
    )
    detour, driving = ride.detour + distance - following.leg_distance, ride.driving + usual - following.leg_time
    return Ride(head, int(following.site), detour, driving, ride.stay, excess(overload))


@helper
def _deliver(
    search: Search, index: int, last: int, ride: Ride, weights: Record, parameters: InsertionParameters, best: Record
) -> None:
    """Update `best` if it is cheaper to deliver at the end of this ride, and go on to the visit after `last`."""
    instance, visits, candidate = search.instance, search.trial.visits, search.scratch.candidate[0]
    delivery, predecessor = visits[partner_visit(search, index)], visits[last]
    route, stop, table = search.trial.routes[predecessor.route], instance.stops[delivery.stop], instance.table
    vehicle, tail = instance.vehicles[route.vehicle], time_segments.read(visits[predecessor.next].tail)
    column, distance = vehicle.first_column + delivery.site, instance.legs.distance
    detour = ride.detour + distance[ride.site, column] + distance[delivery.site, predecessor.next_site]
    stay = added_stay(search, delivery, route.vehicle, ride.site, predecessor.next)
    untimed = vehicle.distance_cost * detour + (vehicle.fixed_cost if route.size == 0 else 0.0)
    untimed += weights.overload * ride.overload + instance.terms[route.vehicle].service_cost * (ride.stay + stay)
    if has_daily_budget(search):
        untimed += detour_penalty(search, route, detour)
    for window in range(stop.first_window, stop.first_window + _window_choices(search, stop)):
        own, candidate.delivery_window = _segment_of(search, delivery, predecessor, window, stay), window
        head, inbound = time_segments.advance(table, ride.head, ride.site, own, column, route.departure)
        whole, onward = time_segments.advance(table, head, delivery.site, tail, predecessor.next_site, route.departure)
        driving, time_warp = ride.driving + inbound + onward, excess(whole.time_warp) - route.time_warp
        busy, duration = driving + ride.stay + stay, time_segments.duration(whole)
        score = untimed + vehicle.driving_cost * driving + weights.time_warp * time_warp
        if instance.features.scheduled or instance.features.probed:
            score += vehicle.time_cost * least_time_score(search, route, duration, busy, parameters.waiting_weight)
            if score < best.score:
                score = probe(search, index, candidate, weights, parameters.waiting_weight)
        else:
            overtime = excess(duration + route.extra_duration - vehicle.max_duration) - route.overtime
            overtime += beyond_limits(instance, route, detour, driving, 2)
            score += vehicle.time_cost * (busy + parameters.waiting_weight * (duration - route.duration - busy))
            score += weights.overtime * overtime
        if score < best.score and uniform(search.random_state) >= parameters.blink:
            best.score, best.after, best.window, best.reload = score, candidate.after, candidate.window, DIRECT
            best.delivery_after, best.delivery_window = candidate.delivery_after, window


@helper
def _bound_deliveries(search: Search, route: Record, stop: Record, weights: Record, to_beat: float) -> None:
    """Fill `scratch.delivery_bounds` for the route. Where the delivery alone is too late to pay, it is infinite."""
    instance, visits, vehicle = search.instance, search.trial.visits, search.instance.vehicles[route.vehicle]
    distance_to, distance_from = instance.legs.distance_to[stop.site], instance.legs.distance[stop.site]
    time_to, time_from = instance.legs.least_time_to[stop.site], instance.table.least_time[stop.site]
    opens, closes = window_on(instance, stop.first_window, route.day)[0], _last_closing(search, stop, route.day)
    index, onward = visits[route.start + 1].previous, math.inf
    while index != route.start:
        visit = visits[index]
        column, tail = vehicle.first_column + visit.site, visits[visit.next].tail
        inbound, outbound = time_to[column], time_from[visit.next_site]
        arrival, driving = visit.head.earliest_end + inbound, inbound + outbound - visit.leg_time
        time_warp = visit.head.time_warp + tail.time_warp + max(arrival - closes, 0.0)
        time_warp += max(min(max(arrival, opens), closes) + stop.service + outbound - tail.latest_start, 0.0)
        here = vehicle.distance_cost * (distance_to[column] + distance_from[visit.next_site] - visit.leg_distance)
        here += vehicle.driving_cost * driving + vehicle.time_cost * (driving + stop.service)
        least = here - vehicle.time_cost * route.waiting + weights.time_warp * excess(time_warp - route.time_warp)
        here = here if least < to_beat else math.inf
        onward = math.inf if visit.stop == NONE else min(onward, here)
        bounds = search.scratch.delivery_bounds[index]
        bounds.here, bounds.onward, index = here, onward, visit.previous
