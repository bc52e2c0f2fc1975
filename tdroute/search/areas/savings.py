"""The savings method (Clarke and Wright 1964) between neighbours, as a start for a problem with only capacities.

Areas that built their routes apart would each be left with one that is half full, however far from the depot.
Plain savings gives round routes, from which annealing hardly finds the way to long and narrow ones. So a step sideways
counts for more here than a step towards the depot, as in Paessens (1988).
"""

import collections
import math

import numpy as np
from scipy.spatial import KDTree

from tdroute.model.places import ALWAYS
from tdroute.search.areas.context import AreaContext, elongation
from tdroute.search.operators.tours import Tour
from tdroute.support.arrays import IntArray

NEIGHBOURS = 40


def can_use_savings(context: AreaContext) -> bool:
    problem, kind = context.problem, context.groups[0][0]
    if problem.matrix is None or context.is_time_dependent or len(context.groups) + problem.days > 2:
        return False
    has_limits = kind.vehicle.limited or min(kind.latest_end, kind.longest_duration) < math.inf
    has_ties = problem.shipments or problem.relations or problem.supply_points
    is_plain = kind.end == kind.start and kind.vehicle.max_trips == problem.dimension_count == 1
    return is_plain and not (has_limits or has_ties) and all(tuple(own.windows) == (ALWAYS,) for own in problem.stops)


def savings_tours(context: AreaContext) -> list[Tour]:
    problem = context.problem
    route_at = {stop: collections.deque([stop]) for stop in range(len(problem.stops))}  # by the stops at its ends
    load_at = [problem.load(stop.demand)[0] for stop in problem.stops]
    (capacity,) = problem.load(context.groups[0][0].vehicle.capacity)
    route_size = capacity * len(load_at) / (sum(load_at) or 1.0)
    for first, second in zip(*(stops.tolist() for stops in _pairs_by_saving(context, route_size)), strict=True):
        if first in route_at and second in route_at and (load := load_at[first] + load_at[second]) <= capacity:
            head, tail = route_at[first], route_at[second]
            if head is not tail:
                if head[-1] != first:
                    head.reverse()
                head += tail if tail[0] == second else reversed(tail)
                del route_at[first], route_at[second]
                for end in (head[0], head[-1]):
                    route_at[end], load_at[end] = head, load
    return [Tour(0, 0, list(route)) for end, route in route_at.items() if end == route[0]]


def _pairs_by_saving(context: AreaContext, route_size: float) -> tuple[IntArray, IntArray]:
    (matrix,), first = context.problem.matrix_of.values(), len(context.problem.depots)
    points = context.polar_points(1 / (stretch := elongation(route_size)))
    near = KDTree(points).query(points, min(NEIGHBOURS, len(points)))[1]
    from_depot = matrix.durations_from(context.fleet.depots[0])[first:]
    between = np.array([matrix.durations_from(first + stop, first + others) for stop, others in enumerate(near)])
    with np.errstate(invalid="ignore"):  # where there is no way
        radial = abs(from_depot[:, None] - from_depot[near])
        weighted = radial / math.sqrt(stretch) + (between - radial) * (1 + stretch) / 2
        saved = (from_depot[:, None] + from_depot[near] - weighted).ravel()
    order = np.argsort(-saved, kind="stable")[: np.count_nonzero(saved > 0)]
    return order // near.shape[1], near.ravel()[order]
