"""The cheapest place for one visit on one day. Each place is judged in constant time."""

import math
from typing import NamedTuple

import numpy as np

from tdroute.paths.table import varies
from tdroute.search import spans
from tdroute.search.chance import uniform
from tdroute.search.edits import empty_route
from tdroute.search.evaluation import excess
from tdroute.search.instance import NONE
from tdroute.search.loads import trip_overload
from tdroute.search.solution import own_span, visit_of
from tdroute.search.state import AFFORDABLE, CURRENT, STRICT, Search
from tdroute.support.arrays import Record, record
from tdroute.support.jit import helper, inline

DIRECT, RELOAD_BEFORE, RELOAD_AFTER = 0, 1, 2

PLACE = record(
    score=np.float64,  # AFFORDABLE or more if there is no place
    after=np.int64,  # a visit
    window=np.int64,
    reload=np.int64,  # whether a reload comes with it
    violates=np.bool_,
)


class Taste(NamedTuple):
    """How places are chosen. Varying this is what makes greedy insertion find new plans."""

    blink: float  # the chance to overlook a place
    waiting_weight: float  # 1 scores time by the route's duration, 0 by driving and service alone
    everywhere: bool  # look at all places, not only beside the stop's neighbours
    only_route: int  # NONE for any


@helper
def find_place(search: Search, stop: int, day: int, depot: int, taste: Taste, place: Record) -> None:
    """Write the best place into `place`. `depot` may be NONE, for any."""
    place.score, place.violates = AFFORDABLE, True
    everywhere = taste.everywhere
    while True:
        count = _list_anchors(search, stop, day, everywhere, taste.only_route)
        _judge_anchors(search, visit_of(search.instance, stop, day), count, depot, taste, place)
        if everywhere or place.score < AFFORDABLE:
            return
        everywhere = True


@inline
def _list_anchors(search: Search, stop: int, day: int, everywhere: bool, only_route: int) -> int:
    instance, visits, anchors = search.instance, search.trial.visits, search.anchors
    count, first_visit = 0, visit_of(instance, 0, day)
    if only_route != NONE:
        anchors[0] = search.trial.routes[only_route].start
        while visits[anchors[count]].next != anchors[0] + 1:
            anchors[count + 1] = visits[anchors[count]].next
            count += 1
        return count + 1
    # Writing first and counting after spares these loops their unpredictable branches.
    if everywhere:
        for index in range(first_visit, first_visit + len(instance.stops)):
            placed = visits[index].route != NONE
            anchors[count] = index
            count += placed
            anchors[count] = visits[index].previous
            count += placed & (visits[index].previous >= instance.day_count * len(instance.stops))
    else:
        is_near = instance.is_near[stop]
        for other in instance.neighbours[stop, 1 : instance.near_count]:
            placed = visits[first_visit + other].route != NONE
            anchors[count] = first_visit + other
            count += placed
            anchors[count] = visits[first_visit + other].previous
            count += placed & (not is_near[visits[anchors[count]].site])
        for index in search.touched.members[: search.touched.size[0]]:
            route = search.trial.routes[index]
            anchors[count], anchors[count + 1] = route.start, visits[route.start + 1].previous
            count += 2 * ((route.day == day) & (route.size > 0))
    for vehicle in range(len(instance.vehicles)):
        index = empty_route(search, day, vehicle)
        if index != NONE:
            anchors[count] = search.trial.routes[index].start
            count += 1
    return count


@inline
def _judge_anchors(search: Search, index: int, count: int, depot: int, taste: Taste, place: Record) -> None:
    """Rule out most anchors by a bound that needs no function and no span, and judge the rest."""
    instance, visits, routes, vehicles = (
        search.instance,
        search.trial.visits,
        search.trial.routes,
        search.instance.vehicles,
    )
    visit = visits[index]
    distance_to, distance_from = instance.distance_to[visit.site], instance.distance[visit.site]
    time_to, time_from = instance.least_time_to[visit.site], instance.table.least_time[visit.site]
    for after in search.anchors[:count]:
        anchor = visits[np.uint64(after)]
        route = routes[np.uint32(anchor.route)]
        vehicle = vehicles[np.uint64(route.vehicle)]
        score = vehicle.distance_cost * (
            distance_to[anchor.site] + distance_from[anchor.next_site] - anchor.leg_distance
        )
        bound = score
        if vehicle.time_cost > 0:
            busy = time_to[anchor.site] + visit.service + time_from[anchor.next_site] - anchor.leg_time
            bound += vehicle.time_cost * (busy - taste.waiting_weight * route.waiting)
        if not bound < place.score or not instance.admits[visit.stop, route.vehicle]:
            continue
        if depot != NONE and depot != vehicle.depot:
            continue
        if route.size == 0:
            score, bound = score + vehicle.fixed_cost, bound + vehicle.fixed_cost
        weights = search.weights[STRICT if search.doubtful[visit.stop] else CURRENT]
        overload = _added_overload(search, route, index, after, DIRECT)
        if bound + weights.overload * overload < place.score:
            _judge(search, index, after, DIRECT, score, overload, taste, place)
        if overload > 0 and route.reloads_left and route.size:
            _judge_with_reload(search, index, after, taste, place)


@inline
def _added_overload(search: Search, route: Record, index: int, after: int, reload: int) -> float:
    instance, trial = search.instance, search.trial
    if instance.plain_loads:
        load = route.load + instance.stops[trial.visits[index].stop].demand
        return excess(load - instance.vehicles[route.vehicle].capacity) - route.overload
    return _added_trip_overload(search, route, index, after, reload)


@helper
def _added_trip_overload(search: Search, route: Record, index: int, after: int, reload: int) -> float:
    instance, trial, before = search.instance, search.trial, search.trial.visits[after].next
    head, tail = NONE if reload == RELOAD_BEFORE else after, NONE if reload == RELOAD_AFTER else before
    added = excess(trip_overload(instance, trial, route.vehicle, head, index, 1, tail))
    if reload != DIRECT:
        head, tail = after if reload == RELOAD_BEFORE else NONE, before if reload == RELOAD_AFTER else NONE
        added += excess(trip_overload(instance, trial, route.vehicle, head, index, 0, tail))
    if route.overload > 0:
        added -= excess(trip_overload(instance, trial, route.vehicle, after, index, 0, before))
    return added


@helper
def _judge_with_reload(search: Search, index: int, after: int, taste: Taste, place: Record) -> None:
    visit, anchor, distance = search.trial.visits[index], search.trial.visits[after], search.instance.distance
    route = search.trial.routes[anchor.route]
    vehicle = search.instance.vehicles[route.vehicle]
    for reload in range(RELOAD_BEFORE, RELOAD_AFTER + 1):
        first, second = (vehicle.depot, visit.site) if reload == RELOAD_BEFORE else (visit.site, vehicle.depot)
        beside = anchor if reload == RELOAD_BEFORE else search.trial.visits[anchor.next]
        added = distance[anchor.site, first] + distance[first, second] + distance[second, anchor.next_site]
        score = vehicle.distance_cost * (added - anchor.leg_distance)
        if beside.stop != NONE and score < place.score:  # or the reload would begin an empty trip
            _judge(
                search, index, after, reload, score, _added_overload(search, route, index, after, reload), taste, place
            )


@inline
def _judge(
    search: Search, index: int, after: int, reload: int, score: float, overload: float, taste: Taste, place: Record
) -> None:
    """Add to `score`, which holds the cost of distance, that of time and violations. Take the place if it is best."""
    instance, visit = search.instance, search.trial.visits[index]
    stop, route = instance.stops[visit.stop], search.trial.routes[search.trial.visits[after].route]
    vehicle = instance.vehicles[route.vehicle]
    weights = search.weights[STRICT if search.doubtful[visit.stop] else CURRENT]
    score += weights.overload * overload
    for window in range(stop.first_window, stop.first_window + stop.window_count):
        total, lateness, overtime = score, 0.0, 0.0
        if instance.timed:
            own = spans.single(instance.windows[window].earliest, instance.windows[window].latest, stop.service)
            budget = (place.score - score + vehicle.time_cost * route.waiting) / weights.lateness + route.lateness
            whole, busy = _timed(search, visit, own, after, reload, budget)
            duration = spans.duration(whole)
            lateness = excess(whole.lateness) - route.lateness
            overtime = excess(duration + route.extra_duration - vehicle.max_duration) - route.overtime
            total += vehicle.time_cost * (busy + taste.waiting_weight * (duration - route.duration - busy))
            total += weights.lateness * lateness + weights.overtime * overtime
        if total < place.score and uniform(search.chance) >= taste.blink:
            place.score, place.after, place.window, place.reload = total, after, window, reload
            place.violates = overload + lateness + overtime > 0


@inline
def _timed(
    search: Search, visit: Record, own: spans.Span, after: int, reload: int, bearable_lateness: float
) -> tuple[spans.Span, float]:
    """The route's span with the visit in it, and the driving and service that it adds."""
    table, anchor = search.instance.table, search.trial.visits[after]
    head, tail = spans.read(anchor.head), spans.read(search.trial.visits[anchor.next].tail)
    if reload == DIRECT:  # at the least times, which is all there is to know unless they vary
        there, back = (
            search.instance.least_time_to[visit.site, anchor.site],
            table.least_time[visit.site, anchor.next_site],
        )
        whole = spans.forwards(spans.forwards(head, own, there, there), tail, back, back)
        if not varies(table):
            return whole, there + own.busy + back - anchor.leg_time
        if excess(whole.lateness) > bearable_lateness:
            return whole, math.inf
    return _driven(search, visit, own, anchor, reload)


@helper
def _driven(search: Search, visit: Record, own: spans.Span, anchor: Record, reload: int) -> tuple[spans.Span, float]:
    visits, route = search.trial.visits, search.trial.routes[anchor.route]
    whole, site, busy = spans.read(anchor.head), anchor.site, -anchor.leg_time
    reload_step = NONE if reload == DIRECT else int(reload == RELOAD_AFTER)
    step_count = 2 + (reload != DIRECT)
    for step in range(step_count):
        onward, destination = own, visit.site
        if step == step_count - 1:
            onward, destination = spans.read(visits[anchor.next].tail), anchor.next_site
        else:
            if step == reload_step:
                onward, destination = own_span(visits[route.start + 2]), visits[route.start + 2].site
            busy += onward.busy
        whole, travel = spans.advance(search.instance.table, whole, site, onward, destination, route.departure)
        site, busy = destination, busy + travel
    return whole, busy
