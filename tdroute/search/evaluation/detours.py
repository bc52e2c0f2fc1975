"""The shortest way to drive a route on time, when each leg can take one of several paths."""

import math

import numpy as np

from tdroute.paths.functions import arrival_at
from tdroute.paths.table.path_table import time_leaving_at
from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.solution import Solution
from tdroute.support.arrays import Record, Records, record
from tdroute.support.jit import helper, inline, kernel

FRONT_SIZE = 48  # the most labels that are kept for one visit

LABEL = record(
    distance=np.float64,  # infinite marks the end of a front
    ready=np.float64,  # when the vehicle can leave the visit
    parent=np.int64,  # the label at the visit before
    leg_length=np.float64,  # infinite for the fastest path
)


@inline
def has_short_paths(instance: Instance) -> bool:
    return len(instance.legs.short_paths.first_path) > 0


@kernel
def least_distance(instance: Instance, solution: Solution, route: Record, labels: Records) -> float:
    """The route's least distance. `labels[position]` is left with a Pareto front, from shortest to fastest."""
    if _extend_fronts(instance, solution, route, labels, True) < math.inf:
        return route.distance
    return _extend_fronts(instance, solution, route, labels, False)


@helper
def _extend_fronts(
    instance: Instance, solution: Solution, route: Record, labels: Records, shortest_only: bool
) -> float:
    paths, visit = instance.legs.short_paths, solution.visits[route.start]
    vehicle = instance.vehicles[route.vehicle]
    deadline = route.departure + max(vehicle.max_duration, route.duration + route.extra_duration)
    labels[0, 0].distance, labels[0, 0].ready, labels[0, 1].distance = 0.0, route.departure, math.inf
    leg_count = route.size + 1 + vehicle.reload_count - route.reloads_left
    for position in range(leg_count):
        following, front = solution.visits[visit.next], labels[position + 1]
        pair = visit.site * instance.legs.distance.shape[1] + visit.next_site
        first, end = paths.first_path[pair], paths.first_path[pair + 1]
        front[0].distance = math.inf
        for parent in range(FRONT_SIZE):
            label = labels[position, parent]
            if label.distance == math.inf:
                break
            for path in range(first, first + 1 if shortest_only else end + 1):
                arrival = label.ready + time_leaving_at(instance.table, visit.site, visit.next_site, label.ready)
                length, planned = paths.fastest_length[visit.site, visit.next_site], math.inf
                if path < end:
                    first_point, end_point = paths.first_point[path], paths.first_point[path + 1]
                    arrival = max(arrival, arrival_at(paths.points, first_point, end_point, label.ready))
                    length = planned = paths.length[path]
                ready = max(arrival, following.earliest) + following.service
                if arrival <= following.tail.latest_start + EPSILON and ready <= deadline + EPSILON:
                    _offer(front, label.distance + length, ready, parent, planned)
        visit = following
    return labels[leg_count, 0].distance


@helper
def _offer(front: Records, distance: float, ready: float, parent: int, leg_length: float) -> None:
    """Add a label unless another is as short and as early. A full front gives up one from its middle."""
    size = 0
    while front[size].distance < math.inf:
        if front[size].distance <= distance and front[size].ready <= ready:
            return
        size += 1
    kept = 0
    for k in range(size):
        crowded = size == FRONT_SIZE and k == size // 2
        if not crowded and (front[k].distance < distance or front[k].ready < ready):
            front[kept] = front[k]
            kept += 1
    front[kept + 1].distance = math.inf
    while kept and front[kept - 1].distance > distance:
        front[kept] = front[kept - 1]
        kept -= 1
    label = front[kept]
    label.distance, label.ready, label.parent, label.leg_length = distance, ready, parent, leg_length
