"""Keeps a route's time-window segments, loads and cost in step with its visits."""

import math

from tdroute.paths.table.path_table import time_arriving_at, time_leaving_at, varies
from tdroute.search.data import time_segments
from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.solution import Solution, own_segment
from tdroute.search.evaluation.first_and_last import count_misplaced
from tdroute.search.evaluation.loads import refresh_loads
from tdroute.search.evaluation.scheduler import schedule_route
from tdroute.search.evaluation.soft_schedules import SoftSchedule, schedule_softly
from tdroute.search.evaluation.trips import TripTotals, evaluate_trips
from tdroute.support.arrays import NONE, Record
from tdroute.support.jit import helper, inline

UNKNOWN = -1.0  # the time of a leg that is new, until the next `refresh`


@inline
def excess(amount: float) -> float:
    return amount if amount > EPSILON else 0.0


@inline
def penalty(weights: Record, overload: float, time_warp: float, overtime: float) -> float:
    return weights.overload * overload + weights.time_warp * time_warp + weights.overtime * overtime


@inline
def penalised(weights: Record, evaluated: Record) -> float:
    """The cost of a route or of totals, with the penalties for its violations."""
    return evaluated.cost + penalty(weights, evaluated.overload, evaluated.time_warp, evaluated.overtime)


@inline
def beyond_limits(instance: Instance, route: Record, detour: float, driving: float, growth: int) -> float:
    """The excess over the limits on distance, driving and stops, as a time, if the route grew by so much of each.

    A stop that is not first or last as it should be counts as one stop too many.
    """
    return _beyond_limits(instance, route, detour, driving, growth) if instance.features.limited else 0.0


@helper
def _beyond_limits(instance: Instance, route: Record, detour: float, driving: float, growth: int) -> float:
    vehicle = instance.vehicles[route.vehicle]
    too_far = excess(route.distance + route.extra_distance + detour - vehicle.max_distance)
    too_many = excess(route.size + growth - vehicle.max_stops) + route.misplaced
    too_long = excess(route.driving + driving - instance.terms[route.vehicle].max_driving)
    return instance.scale.leg_time * (too_far / instance.scale.leg_distance + too_many) + too_long


@inline
def zone_penalty(instance: Instance, weights: Record, route: Record, added: TripTotals, growth: int) -> float:
    """The penalty for the violations that these totals, with so many more stops, add to the route."""
    limit = instance.vehicles[route.vehicle].max_duration
    overtime = excess(route.duration + added.duration - limit) - route.overtime
    overtime += beyond_limits(instance, route, added.distance, added.driving, growth)
    return penalty(weights, added.overload, added.time_warp, overtime)


@helper
def refresh(instance: Instance, solution: Solution, route: Record, after: int, before: int) -> None:
    """Update a route that has changed only between these two visits."""
    if instance.features.limited:
        _count_misfits(instance, solution, route)
    if instance.features.zoned:
        _refresh_in_zones(instance, solution, route)
        return
    if instance.features.plain_loads:
        route.overload = excess(route.load - instance.vehicles[route.vehicle].capacity)
    else:
        route.overload = excess(refresh_loads(instance, solution, route))
    if instance.features.timed:
        _refresh_heads(instance, solution, route, after)
        if instance.features.varied_stays and before != route.start + 1:  # its setup may have changed too
            before = solution.visits[before].next
        refresh_tails(instance, solution, route, before)
        whole = time_segments.read(solution.visits[route.start + 1].head)
        if instance.features.pays_for_driving:
            route.driving = whole.busy + whole.time_warp - route.service
        if instance.features.soft:
            follow(route, schedule_softly(instance, solution, route, NONE, NONE, NONE, math.inf))
        elif instance.features.has_breaks:
            schedule = schedule_route(instance, solution, route, NONE, NONE, NONE)
            route.departure, route.duration, route.waiting = schedule.departure, schedule.duration, schedule.waiting
            route.time_warp = excess(schedule.time_warp)
        else:
            route.waiting, route.duration = time_segments.waiting(whole), time_segments.duration(whole)
            route.time_warp = excess(whole.time_warp)
    update_cost(instance, route)


@helper
def _count_misfits(instance: Instance, solution: Solution, route: Record) -> None:
    route.misplaced = count_misplaced(instance, solution, route) if instance.features.has_positions else 0
    if len(instance.legs.lengths):
        route.misplaced += _excess_length(instance, solution, route)


@inline
def _excess_length(instance: Instance, solution: Solution, route: Record) -> int:
    """Where distances stand for costs: by about how many of its legs the route is longer than its limit."""
    length, index = 0.0, route.start
    while index != route.start + 1:
        visit = solution.visits[index]
        length, index = length + instance.legs.lengths[visit.site, visit.next_site], visit.next
    too_far = excess(length - instance.terms[route.vehicle].max_length)
    return math.ceil(min(too_far / length, 1.0) * route.size) if 0 < too_far < math.inf else int(too_far > 0)


@inline
def follow(route: Record, schedule: SoftSchedule) -> None:
    route.departure, route.duration, route.waiting = schedule.departure, schedule.duration, schedule.waiting
    route.time_warp, route.driving, route.soft_cost = excess(schedule.time_warp), schedule.driving, schedule.soft_cost


@helper
def _refresh_in_zones(instance: Instance, solution: Solution, route: Record) -> None:
    totals = evaluate_trips(instance, solution, route)
    route.distance, route.duration, route.waiting = totals.distance, totals.duration, totals.waiting
    route.driving, route.time_warp, route.overload = totals.driving, excess(totals.time_warp), excess(totals.overload)
    update_cost(instance, route)
    route.cost += totals.surcharge


@inline
def refresh_all(instance: Instance, solution: Solution, route: Record) -> None:
    refresh(instance, solution, route, route.start, route.start + 1)


@inline
def update_cost(instance: Instance, route: Record) -> None:
    if route.size == 0:
        route.cost = route.overtime = route.time_warp = route.waiting = route.duration = route.soft_cost = 0.0
        route.distance = route.extra_distance = route.extra_duration = route.departure = route.driving = 0.0
        return
    vehicle = instance.vehicles[route.vehicle]
    distance, duration = route.distance + route.extra_distance, route.duration + route.extra_duration
    route.cost = vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.time_cost * duration
    route.cost += route.soft_cost
    if instance.features.pays_for_driving:
        route.cost += vehicle.driving_cost * route.driving
    if instance.features.varied_stays:
        reloading = (vehicle.reload_count - route.reloads_left) * vehicle.reload_time
        route.cost += instance.terms[route.vehicle].service_cost * (route.service - reloading)
    route.overtime = excess(duration - vehicle.max_duration) + beyond_limits(instance, route, 0.0, 0.0, 0)


@inline
def _refresh_heads(instance: Instance, solution: Solution, route: Record, index: int) -> None:
    table, visit = instance.table, solution.visits[index]
    head = time_segments.read(visit.head)
    while index != route.start + 1:
        index = visit.next
        following = solution.visits[index]
        own, soonest = own_segment(following), visit.leg_time
        if varies(table):
            soonest = time_leaving_at(table, visit.site, visit.next_site, head.earliest_end)
            if visit.leg_time == UNKNOWN:
                departure = time_segments.usual_departure(head, own, soonest, route.departure)
                visit.leg_time = time_leaving_at(table, visit.site, visit.next_site, departure)
        head = time_segments.forwards(head, own, visit.leg_time, soonest)
        time_segments.write(following.head, head)
        visit = following


@inline
def refresh_tails(instance: Instance, solution: Solution, route: Record, index: int) -> None:
    table, tail = instance.table, time_segments.read(solution.visits[index].tail)
    while index != route.start:
        index = solution.visits[index].previous
        visit = solution.visits[index]
        last = visit.leg_time
        if varies(table):
            last = time_arriving_at(table, visit.site, visit.next_site, tail.latest_start)
        tail = time_segments.backwards(own_segment(visit), tail, visit.leg_time, last)
        time_segments.write(visit.tail, tail)
