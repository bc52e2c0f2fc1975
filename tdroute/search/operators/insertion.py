"""Finds the cheapest insertion of one visit on one day, or of a pickup with its delivery.

Each position is evaluated in constant time, or by walking the route if the problem has rich rules.
"""

import math

from tdroute.search.data import time_segments
from tdroute.search.data.instance import ANYWHERE, EPSILON
from tdroute.search.data.random_state import uniform
from tdroute.search.data.solution import column_of, own_segment, visit_of, window_to_hold
from tdroute.search.data.state import AFFORDABLE, CURRENT, STRICT, Search, clear
from tdroute.search.evaluation.distance_budget import detour_penalty, has_daily_budget
from tdroute.search.evaluation.loads import trip_overload
from tdroute.search.evaluation.margins import estimated_margin
from tdroute.search.evaluation.routes import beyond_limits, excess, penalty, zone_penalty
from tdroute.search.evaluation.scheduler import schedule_route
from tdroute.search.evaluation.soft_schedules import least_late_cost, schedule_softly
from tdroute.search.evaluation.ties import carries_shipments, is_pickup, partner_of, route_of_relatives
from tdroute.search.evaluation.trips import cost_of, evaluate_change_in_zones
from tdroute.search.operators.pair_insertion import evaluate_pair_position
from tdroute.search.operators.placing import (
    DIRECT,
    RELOAD_AFTER,
    RELOAD_BEFORE,
    InsertionParameters,
    added_stay,
    least_time_score,
    may_follow,
    probe,
)
from tdroute.search.operators.positions import (
    bound_positions,
    list_all_positions,
    list_granular_positions,
    list_route_positions,
)
from tdroute.support.arrays import NONE, Record
from tdroute.support.jit import helper, inline


@helper
def find_insertion(
    search: Search, stop: int, day: int, depot: int, parameters: InsertionParameters, best: Record
) -> None:
    """Write the stop's cheapest insertion on this day into `best`. `depot` may be NONE, for any depot."""
    index, weights = (
        visit_of(search.instance, stop, day),
        search.weights[STRICT if search.infeasible_alone[stop] else CURRENT],
    )
    only_route, best.score = parameters.only_route, AFFORDABLE
    if search.instance.features.has_relations and search.instance.ties.stops[stop].is_related:
        only_route = _route_to_join(search, stop, only_route)
    is_pair = is_pickup(search.instance, stop)
    if is_pair:
        clear(search.scratch.bounded_routes)
    one_route = only_route != NONE and search.trial.routes[only_route].day == day
    all_positions = parameters.all_positions or one_route or search.instance.stops[stop].position != ANYWHERE
    while True:
        if one_route:
            count = list_route_positions(search, search.trial.routes[only_route])
        else:
            count = list_all_positions(search, day) if all_positions else list_granular_positions(search, stop, day)
        lowest = bound_positions(
            search, search.instance.stops[stop], day, count, depot, weights, parameters.waiting_weight
        )
        positions, bounds = search.scratch.positions, search.scratch.bounds
        positions[0], positions[lowest], bounds[0], bounds[lowest] = (
            positions[lowest],
            positions[0],
            bounds[lowest],
            bounds[0],
        )
        for k in range(count):  # the position with the lowest bound comes first, as it mostly prunes the rest
            if bounds[k] < best.score and may_follow(search, index, positions[k]):
                if is_pair:
                    evaluate_pair_position(search, index, positions[k], bounds[k], weights, parameters, best)
                elif search.instance.features.zoned:
                    _evaluate_in_zones(search, index, positions[k], weights, parameters, best)
                else:
                    _evaluate_position(search, index, positions[k], weights, parameters, best)
        if all_positions or best.score < AFFORDABLE:
            return
        all_positions = True


@helper
def _route_to_join(search: Search, stop: int, otherwise: int) -> int:
    """The route of the relatives of the stop, or of its partner, if any is served."""
    route, partner = route_of_relatives(search.instance, search.trial, stop), partner_of(search.instance, stop)
    if route == NONE and partner != NONE:
        route = route_of_relatives(search.instance, search.trial, partner)
    return otherwise if route == NONE else route


@helper
def _evaluate_position(
    search: Search, index: int, after: int, weights: Record, parameters: InsertionParameters, best: Record
) -> None:
    """Update `best` if the position behind `after` is cheaper. If the load would not fit, also try a reload."""
    instance, visit, predecessor = search.instance, search.trial.visits[index], search.trial.visits[after]
    stop, route = instance.stops[visit.stop], search.trial.routes[predecessor.route]
    vehicle = instance.vehicles[route.vehicle]
    stay = added_stay(search, visit, route.vehicle, predecessor.site, predecessor.next)
    for reload in range(DIRECT, RELOAD_AFTER + 1):
        if (
            reload != DIRECT
            and (predecessor if reload == RELOAD_BEFORE else search.trial.visits[predecessor.next]).stop == NONE
        ):
            continue  # it would begin an empty trip
        overload = _added_overload(search, route, index, after, reload)
        detour = _detour(search, visit, predecessor, route, reload)
        untimed = vehicle.distance_cost * detour
        if has_daily_budget(search):
            untimed += detour_penalty(search, route, detour)
        if instance.features.varied_stays:
            untimed += instance.terms[route.vehicle].service_cost * stay
        untimed += weights.overload * overload + (vehicle.fixed_cost if route.size == 0 else 0.0)
        for window in range(
            stop.first_window, stop.first_window + (1 if instance.features.scheduled else stop.window_count)
        ):
            score, time_warp, duration = untimed, 0.0, route.duration
            if instance.features.timed:
                opens, closes = window_to_hold(instance, stop, window, route.day)
                if instance.features.has_margins:
                    closes -= estimated_margin(instance, search.trial, stop, predecessor, route.day)
                own = time_segments.single(opens, closes, stay)
                whole, busy = _segment_with(search, visit, own, predecessor, reload)
                duration, time_warp = time_segments.duration(whole), excess(whole.time_warp) - route.time_warp
                driving = busy - stay - (reload != DIRECT) * vehicle.reload_time
                if instance.features.probed:
                    least = vehicle.time_cost * least_time_score(
                        search, route, duration, busy, parameters.waiting_weight
                    )
                    if least + untimed + vehicle.driving_cost * driving + weights.time_warp * time_warp < best.score:
                        _probe_position(search, index, after, window, reload, weights, parameters, best)
                    continue
                if instance.features.scheduled:
                    absorbed, least = route.waiting, untimed
                    if instance.features.soft:
                        absorbed = min(absorbed, max(busy, 0.0))
                        least += least_late_cost(instance, visit, predecessor, route)
                    least += vehicle.time_cost * (busy - parameters.waiting_weight * absorbed)
                    if least + weights.time_warp * time_warp >= best.score:
                        continue  # the segments rule it out, which spares the walk
                    visit.earliest, visit.latest = opens, closes
                    most_warp = route.time_warp + max(best.score - least, 0.0) / weights.time_warp
                    duration, time_warp, soft_cost = _schedule_with(search, route, index, after, reload, most_warp)
                    score += soft_cost
                overtime = excess(duration + route.extra_duration - vehicle.max_duration) - route.overtime
                overtime += beyond_limits(instance, route, detour, driving, 1)
                if instance.features.pays_for_driving:
                    score += vehicle.driving_cost * driving
                score += vehicle.time_cost * (busy + parameters.waiting_weight * (duration - route.duration - busy))
                score += penalty(weights, 0.0, time_warp, overtime)
            if score < best.score and uniform(search.random_state) >= parameters.blink:
                best.score, best.after, best.window, best.reload = score, after, window, reload
                best.overload, best.time_warp, best.duration = overload, time_warp, duration - route.duration
        if route.reloads_left == 0 or (reload == DIRECT and overload <= 0):
            return
        if instance.features.has_shipments and carries_shipments(instance, search.trial, after):
            return  # a reload would split a shipment


@helper
def _probe_position(
    search: Search,
    index: int,
    after: int,
    window: int,
    reload: int,
    weights: Record,
    parameters: InsertionParameters,
    best: Record,
) -> None:
    candidate = search.scratch.candidate[0]
    candidate.after, candidate.window, candidate.reload = after, window, reload
    score = probe(search, index, candidate, weights, parameters.waiting_weight)
    if score < best.score and uniform(search.random_state) >= parameters.blink:
        best.score, best.after, best.window, best.reload = score, after, window, reload


@helper
def _evaluate_in_zones(
    search: Search, index: int, after: int, weights: Record, parameters: InsertionParameters, best: Record
) -> None:
    instance, predecessor, middle = search.instance, search.trial.visits[after], search.scratch.moved[:1]
    route, middle[0] = search.trial.routes[predecessor.route], index
    vehicle, added = (
        instance.vehicles[route.vehicle],
        evaluate_change_in_zones(instance, search.trial, after, middle, predecessor.next),
    )
    score = cost_of(vehicle, added) + (vehicle.fixed_cost if route.size == 0 else 0.0)
    if has_daily_budget(search):
        score += detour_penalty(search, route, added.distance)
    score -= vehicle.time_cost * (1 - parameters.waiting_weight) * added.waiting
    score += zone_penalty(instance, weights, route, added, 1)
    if score < best.score and uniform(search.random_state) >= parameters.blink:
        best.score, best.after, best.reload = score, after, DIRECT
        best.window = instance.stops[search.trial.visits[index].stop].first_window


@helper
def _schedule_with(
    search: Search, route: Record, index: int, after: int, reload: int, most_warp: float
) -> tuple[float, float, float]:
    """The route's duration with the visit inserted, and the time warp and soft cost added."""
    depot = NONE if reload == DIRECT else route.start + 2
    first, second = (depot, index) if reload == RELOAD_BEFORE else (index, depot)
    if search.instance.features.soft:
        soft = schedule_softly(search.instance, search.trial, route, after, first, second, most_warp)
        soft_cost = soft.soft_cost if soft.time_warp <= most_warp + EPSILON else math.inf
        return soft.duration, excess(soft.time_warp) - route.time_warp, soft_cost - route.soft_cost
    schedule = schedule_route(search.instance, search.trial, route, after, first, second)
    return schedule.duration, excess(schedule.time_warp) - route.time_warp, 0.0


@inline
def _detour(search: Search, visit: Record, predecessor: Record, route: Record, reload: int) -> float:
    instance, distance = search.instance, search.instance.legs.distance
    inbound = instance.legs.distance_to[visit.site, column_of(instance, route, predecessor.site)]
    onward, depot = distance[visit.site, predecessor.next_site], instance.vehicles[route.vehicle].depot
    if reload == RELOAD_BEFORE:
        inbound = distance[predecessor.site, column_of(instance, route, depot)]
        inbound += distance[depot, column_of(instance, route, visit.site)]
    if reload == RELOAD_AFTER:
        onward = distance[visit.site, column_of(instance, route, depot)] + distance[depot, predecessor.next_site]
    return inbound + onward - predecessor.leg_distance


@inline
def _added_overload(search: Search, route: Record, index: int, after: int, reload: int) -> float:
    instance, trial, before = search.instance, search.trial, search.trial.visits[after].next
    if instance.features.plain_loads:
        load = route.load + instance.stops[trial.visits[index].stop].demand
        return excess(load - instance.vehicles[route.vehicle].capacity) - route.overload
    head, tail = NONE if reload == RELOAD_BEFORE else after, NONE if reload == RELOAD_AFTER else before
    added = excess(trip_overload(instance, trial, route.vehicle, head, index, 1, tail))
    if route.overload > 0:
        added -= excess(trip_overload(instance, trial, route.vehicle, after, index, 0, before))
        if reload != DIRECT:  # the part of the trip on the far side of the reload
            head, tail = after if reload == RELOAD_BEFORE else NONE, before if reload == RELOAD_AFTER else NONE
            added += excess(trip_overload(instance, trial, route.vehicle, head, index, 0, tail))
    return added


@inline
def _segment_with(
    search: Search, visit: Record, own: time_segments.TimeWindowSegment, predecessor: Record, reload: int
) -> tuple[time_segments.TimeWindowSegment, float]:
    """The time-window segment of the whole route with the visit inserted, and the driving and service added."""
    table, visits, route = search.instance.table, search.trial.visits, search.trial.routes[predecessor.route]
    whole, site, busy = time_segments.read(predecessor.head), predecessor.site, -predecessor.leg_time
    for step in range(1 + (reload != DIRECT)):
        reloading = reload != DIRECT and step == (reload == RELOAD_AFTER)
        onward = own_segment(visits[route.start + 2]) if reloading else own
        destination = visits[route.start + 2].site if reloading else visit.site
        column = column_of(search.instance, route, destination)
        whole, travel = time_segments.advance(table, whole, site, onward, column, route.departure)
        site, busy = destination, busy + travel + onward.busy
    tail = time_segments.read(visits[predecessor.next].tail)
    whole, travel = time_segments.advance(table, whole, site, tail, predecessor.next_site, route.departure)
    return whole, busy + travel
