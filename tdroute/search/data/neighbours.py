"""Granular neighbourhoods: for each stop, the stops that are likely to come next to it in a route."""

import math

import numpy as np

from tdroute.search.data.instance import Loads, Neighbourhood
from tdroute.support.arrays import NONE, FloatArray, IntArray, Records

WAITING_WEIGHT = 0.2  # the weight of unavoidable waiting, relative to driving time
TIME_WARP_WEIGHT = 1.0  # the weight of unavoidable time warp, likewise
OTHER_END_WEIGHT = 0.75  # the weight of the separation of two shipments' other ends
HUGE = 50  # a leg of this many times a short one is taken to mean "forbidden"
NEIGHBOUR_COUNT = 128
NEAR_COUNT = 14  # stops after which a stop is tried, and as many before which


def neighbourhood_of(
    stops: Records,
    partners: IntArray,
    windows: Records,
    vehicles: Records,
    loads: Loads,
    legs: tuple[FloatArray, FloatArray],
    days: int,
) -> Neighbourhood:
    """`legs` holds the distances and the travel times."""
    distance, time = legs
    apart = separations(stops, windows, vehicles, distance, time)
    near_count = round(NEAR_COUNT * math.sqrt(days))  # on any one day, only some of them are there
    predecessors, successors = (nearest(rows, 1 + near_count)[:, 1:].astype(np.uint32) for rows in (apart.T, apart))
    is_predecessor = np.zeros((len(stops), len(distance)), np.bool_)
    np.put_along_axis(is_predecessor, stops["site"][predecessors], True, axis=1)
    apart = np.minimum(apart, apart.T)
    related = neighbours = nearest(apart, NEIGHBOUR_COUNT)
    if (partners != NONE).any():
        other_ends = np.where(partners == NONE, np.arange(len(stops)), partners)
        apart += OTHER_END_WEIGHT * apart[np.ix_(other_ends, other_ends)]
        np.fill_diagonal(apart, -math.inf)
        related = nearest(apart, NEIGHBOUR_COUNT)
    orders = _insertion_orders(stops, windows, loads.delivery + loads.pickup, time[vehicles["depot"]])
    return Neighbourhood(neighbours, related, predecessors, successors, is_predecessor, chain(neighbours), orders)


def _insertion_orders(stops: Records, windows: Records, load: FloatArray, time_from_depots: FloatArray) -> FloatArray:
    """Insertion orders, highest first. A rule that is listed more often is drawn more often."""
    heavy, far = load.sum(axis=1), time_from_depots.min(axis=0)[stops["site"]]
    rules = [heavy, heavy, heavy, heavy, far, far, -far]
    if np.isfinite(windows["latest"]).any():
        opens, closes = windows["earliest"][stops["first_window"]], windows["latest"][stops["first_window"]]
        rules += [opens - closes, opens - closes, -opens, closes]
    return np.array(rules)


def separations(
    stops: Records, windows: Records, vehicles: Records, distance: FloatArray, time: FloatArray
) -> FloatArray:
    """How far each stop is from each other, with the waiting and time warp that their windows force."""
    sites = slice(stops["site"][0], stops["site"][-1] + 1)
    distance, time = distance[sites, sites].astype(np.float32), time[sites, sites].astype(np.float32)
    opens = windows["earliest"][stops["first_window"]].astype(np.float32)
    closes = windows["latest"][stops["first_window"] + stops["window_count"] - 1].astype(np.float32)
    reachable = np.isfinite(time)
    if vehicles["time_cost"].any() or vehicles["driving_cost"].any() or not distance[reachable].any():
        separation = time.copy()
    else:
        separation = distance * max(time[reachable].sum() / distance[reachable].sum(), np.float32(1e-12))
    if np.isfinite(closes).any():
        time = np.where(reachable, time, 0) + stops["service"].clip(0).astype(np.float32)[:, None]
        separation += WAITING_WEIGHT * np.maximum(opens - closes[:, None] - time, 0)
        separation += TIME_WARP_WEIGHT * np.maximum(opens[:, None] + time - closes, 0)
    np.fill_diagonal(separation, -1)
    return separation


def nearest(separation: FloatArray, count: int) -> IntArray:
    """For each row, the `count` columns with the least values, in order. The first is the row's own stop."""
    count = min(count, len(separation))
    nearest = np.argpartition(separation, count - 1, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(separation, nearest, axis=1), axis=1, kind="stable")
    return np.take_along_axis(nearest, order, axis=1).astype(np.int64)


def chain(neighbours: IntArray) -> IntArray:
    """All stops in nearest-neighbour order."""
    order, unvisited = [0], np.ones(len(neighbours), np.bool_)
    for _ in range(len(neighbours) - 1):
        unvisited[order[-1]] = False
        near = neighbours[order[-1]][unvisited[neighbours[order[-1]]]]
        order.append(int(near[0] if len(near) else unvisited.argmax()))
    return np.array(order, np.int64)


def typical_leg(legs: FloatArray, stops: Records, neighbours: IntArray, depots: IntArray, trimmed: bool) -> float:
    """The mean over the legs from each stop to its nine nearest, and to one of the depots if any are given.

    If `trimmed`, it leaves out the huge values with which people mark a leg as forbidden.
    """
    sites = stops["site"]
    near = sites[neighbours[:, 1:10]]
    if len(depots):
        near = np.column_stack([near, np.resize(depots, len(sites))])
    values = legs[sites[:, None], near]
    if trimmed and (values > 0).any():
        values = values[values <= HUGE * np.quantile(values[values > 0], 0.1, method="lower")]
    return float(values[np.isfinite(values)].sum() / max(np.isfinite(values).sum(), 1))
