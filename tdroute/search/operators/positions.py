"""Lists the insertion positions of a stop, each with a lower bound on its score.

A position is given by the visit before it. Each `list_*` function fills `search.scratch.positions`, and returns the
number of positions. These loops are the hottest in the search. They are written without unpredictable branches.
"""

import math

import numpy as np

from tdroute.search.data.solution import column_of, visit_of, window_on
from tdroute.search.data.state import Search
from tdroute.search.evaluation.routes import excess
from tdroute.search.operators.edits import empty_route
from tdroute.support.arrays import NONE, Record
from tdroute.support.jit import helper


@helper
def list_route_positions(search: Search, route: Record) -> int:
    """List every position in one route."""
    visit, count = route.start, 0
    while visit != route.start + 1:
        search.scratch.positions[count] = visit
        visit, count = search.trial.visits[visit].next, count + 1
    return count


@helper
def list_all_positions(search: Search, day: int) -> int:
    """List every position on this day."""
    instance, visits, positions = search.instance, search.trial.visits, search.scratch.positions
    count, first_depot_visit = 0, visit_of(instance, 0, instance.days.total)
    for index in range(visit_of(instance, 0, day), visit_of(instance, 0, day + 1)):
        visit = visits[np.uint64(index)]
        placed, previous = visit.route != NONE, visit.previous
        positions[np.uint64(count)] = index  # written in any case, and counted only if it is wanted
        count += placed
        positions[np.uint64(count)] = previous
        count += placed & (previous >= first_depot_visit)
    return _add_empty_routes(search, day, count)


@helper
def list_granular_positions(search: Search, stop: int, day: int) -> int:
    """List the positions beside the stop's neighbours, in the ruin's gaps, and at the ends of changed routes."""
    instance, visits, positions = search.instance, search.trial.visits, search.scratch.positions
    predecessors, successors, is_predecessor = (
        instance.neighbourhood.predecessors[stop],
        instance.neighbourhood.successors[stop],
        instance.neighbourhood.is_predecessor[stop],
    )
    count, first_visit = 0, np.uint32(visit_of(instance, 0, day))
    for k in range(len(predecessors)):
        predecessor, successor = first_visit + predecessors[k], visits[first_visit + successors[k]]
        positions[np.uint64(count)] = predecessor
        count += visits[predecessor].route != NONE
        positions[np.uint64(count)] = successor.previous
        count += (successor.route != NONE) & (not is_predecessor[visits[successor.previous].site])
    for gap in search.changed.gaps.members[: search.changed.gaps.size[0]]:
        if visits[gap].route != NONE:
            route, positions[count] = search.trial.routes[visits[gap].route], gap
            count += route.day == day and (route.size > 0 or search.fleet.limit[0] == NONE)
    for index in search.changed.routes.members[: search.changed.routes.size[0]]:
        route = search.trial.routes[index]
        positions[count], positions[count + 1] = route.start, visits[route.start + 1].previous
        count += 2 * ((route.day == day) & (route.size > 0))
    return _add_empty_routes(search, day, count)


@helper
def _add_empty_routes(search: Search, day: int, count: int) -> int:
    for vehicle in range(len(search.instance.vehicles)):
        index = empty_route(search, day, vehicle)
        if index != NONE:
            search.scratch.positions[count] = search.trial.routes[index].start
            count += 1
    return count


@helper
def bound_positions(
    search: Search, stop: Record, day: int, count: int, depot: int, weights: Record, waiting_weight: float
) -> int:
    """Fill `search.scratch.bounds`, from the least travel times. Returns the index of the lowest bound."""
    instance, positions, bounds = search.instance, search.scratch.positions, search.scratch.bounds
    visits, routes, vehicles = search.trial.visits, search.trial.routes, instance.vehicles
    distance_to, distance_from = instance.legs.distance_to[stop.site], instance.legs.distance[stop.site]
    time_to, time_from = instance.legs.least_time_to[stop.site], instance.table.least_time[stop.site]
    admits, timed, counts_time = (
        instance.admits[stop.site - instance.depot_count],
        instance.features.timed,
        instance.features.counts_time,
    )
    demand, service, pays_for_driving = stop.demand, stop.service, instance.features.pays_for_driving
    opens = window_on(instance, stop.first_window, day)[0]
    closes = window_on(instance, stop.first_window + stop.window_count - 1, day)[1]
    overload_weight = weights.overload if instance.features.plain_loads else 0.0
    time_warp_weight, overtime_weight = weights.time_warp, weights.overtime
    lowest, least = 0, math.inf
    for k in range(count):
        predecessor = visits[positions[k]]
        route = routes[np.uint32(predecessor.route)]
        vehicle = vehicles[route.vehicle]
        column = column_of(instance, route, predecessor.site)
        detour = distance_to[column] + distance_from[predecessor.next_site] - predecessor.leg_distance
        bound = vehicle.distance_cost * detour + (vehicle.fixed_cost if route.size == 0 else 0.0)
        bound += overload_weight * (excess(route.load + demand - vehicle.capacity) - route.overload)
        if timed:
            inbound, onward, tail = (
                time_to[column],
                service + time_from[predecessor.next_site],
                visits[predecessor.next].tail,
            )
            arrival = predecessor.head.earliest_end + inbound
            time_warp = max(arrival - closes, 0.0) + max(
                min(max(arrival, opens), closes) + onward - tail.latest_start, 0.0
            )
            bound += time_warp_weight * (
                excess(predecessor.head.time_warp + time_warp + tail.time_warp) - route.time_warp
            )
            if counts_time:
                busy = inbound + onward - predecessor.leg_time
                duration = route.duration + route.extra_duration + busy - route.waiting
                bound += vehicle.time_cost * (busy - waiting_weight * route.waiting)
                if pays_for_driving:
                    bound += vehicle.driving_cost * (busy - service)
                bound += overtime_weight * (excess(duration - vehicle.max_duration) - route.overtime)
        bound = bound if admits[route.vehicle] & ((depot == NONE) | (depot == vehicle.depot)) else math.inf
        bounds[k] = bound
        lowest, least = k if bound < least else lowest, bound if bound < least else least
    return lowest
