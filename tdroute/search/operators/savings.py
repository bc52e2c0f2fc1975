"""The savings method (Clarke and Wright 1964), between neighbours only."""

import collections

import numpy as np

from tdroute.search.data.instance import Instance
from tdroute.search.operators.tours import Tour

NEIGHBOURS = 40


def can_use_savings(instance: Instance) -> bool:
    """It knows of one day, one kind of vehicle and its capacity, and of nothing else."""
    features = instance.features
    return features.plain_loads and not features.timed and instance.days.total == len(instance.vehicles) == 1


def savings_tours(instance: Instance) -> list[Tour]:
    vehicle, sites, distance = instance.vehicles[0], instance.stops["site"], instance.legs.distance
    near = instance.neighbourhood.nearest[:, 1:NEIGHBOURS]
    firsts, seconds = np.repeat(np.arange(len(near)), near.shape[1]), near.ravel()
    saved = distance[sites[firsts], vehicle["end"]] + distance[vehicle["depot"], sites[seconds]]
    saved -= distance[sites[firsts], sites[seconds]]
    order = np.argsort(-saved, kind="stable")[: np.count_nonzero(saved > 0)]
    route_at = {stop: collections.deque([stop]) for stop in range(len(sites))}  # by the stops at its ends
    load_at, capacity = instance.stops["demand"].tolist(), float(vehicle["capacity"])
    for first, second in zip(firsts[order].tolist(), seconds[order].tolist(), strict=True):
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
