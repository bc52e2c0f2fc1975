"""Slow and plain answers on road networks, which share no code with the package."""

import heapq
import itertools
import math

import numpy as np

from tests.builders import PERIOD_STARTS

KNOTS = np.array([*PERIOD_STARTS, 86400.0])


def cross(road, time):
    """The arrival, by reading an odometer that runs at the road's speeds. Takes one time or an array."""
    length, kmh = road
    odometer = np.append(0, np.cumsum(np.diff(KNOTS) * kmh / 3.6))
    return np.interp(np.interp(time, KNOTS, odometer) + length, odometer, KNOTS)


def dijkstra(roads, source, time):
    """The earliest arrival at every node."""
    arrivals, queue = {}, [(time, source)]
    while queue:
        time, node = heapq.heappop(queue)
        if node not in arrivals:
            arrivals[node] = time
            for (tail, head), road in roads.items():
                if tail == node:
                    heapq.heappush(queue, (float(cross(road, time)), head))
    return arrivals


def earliest_arrivals(roads, source, times):
    """The same for an array of departures, by relaxing every road until nothing changes."""
    arrivals, changed = {source: times}, True
    while changed:
        changed = False
        for (tail, head), road in roads.items():
            if tail in arrivals:
                known = arrivals.get(head, np.inf)
                arrivals[head] = np.minimum(known, cross(road, arrivals[tail]))
                changed |= bool((arrivals[head] < known).any())
    return arrivals


def simple_paths(roads, source, target, seen=()):
    if source == target:
        yield []
        return
    for (tail, head), road in roads.items():
        if tail == source and head not in seen:
            yield from ([road, *rest] for rest in simple_paths(roads, head, target, (*seen, source)))


def best_partition(costs, members):
    """The cheapest way to split a set, given what each subset costs as one route."""
    best = {frozenset(): 0.0}
    for size in range(1, len(members) + 1):
        for subset in map(frozenset, itertools.combinations(members, size)):
            parts = (part for part in costs if min(subset) in part and part <= subset)
            best[subset] = min((costs[part] + best[subset - part] for part in parts), default=math.inf)
    return best[frozenset(members)]


def _route_costs(problem, start, extend, merge, finish):
    """Dynamic programming over (stops served, last stop)."""
    stops, capacity = {stop.node: stop for stop in problem.stops}, problem.vehicles[0].capacity
    layer, costs = {(frozenset(), 0): start}, {}
    while layer:
        grown = {}
        for (served, last), state in layer.items():
            if served:
                costs[served] = min(
                    costs.get(served, math.inf), finish(extend(state, last, 0, problem.depots[0].window, 0))
                )
            for node, stop in stops.items():
                if node not in served and stop.demand + sum(stops[other].demand for other in served) <= capacity:
                    key, new = (served | {node}, node), extend(state, last, node, stop.windows[0], stop.service)
                    grown[key] = merge(grown[key], new) if key in grown else new
        layer = grown
    return best_partition(costs, list(stops))


def least_duration(roads, problem, step=0.5):
    """Over all plans, with departures on a grid."""
    grid = np.arange(*problem.depots[0].window, step)
    legs = {node: earliest_arrivals(roads, node, grid) for node in range(len(problem.stops) + 1)}

    def extend(times, origin, node, window, service):
        arrivals = np.interp(times, grid, legs[origin][node], right=math.inf)
        return np.where(arrivals <= window[1], np.maximum(arrivals, window[0]) + service, math.inf)

    return _route_costs(problem, grid, extend, np.minimum, lambda ends: (ends - grid).min())


def least_distance(roads, problem):
    """Over all plans, and all paths for each leg."""
    nodes = range(len(problem.stops) + 1)
    paths = {(a, b): list(simple_paths(roads, a, b)) for a in nodes for b in nodes}

    def front(labels):
        kept = []
        for distance, time in sorted(labels):
            kept += [(distance, time)] if not kept or time < kept[-1][1] else []
        return kept

    def extend(labels, origin, node, window, service):
        found = []
        for path in paths[origin, node]:
            times = np.array([time for _, time in labels])
            for road in path:
                times = cross(road, times)
            length = sum(road[0] for road in path)
            pairs = zip(labels, times, strict=True)
            found += [(d + length, max(t, window[0]) + service) for (d, _), t in pairs if t <= window[1]]
        return front(found)

    start = [(0.0, problem.depots[0].window[0])]
    return _route_costs(
        problem, start, extend, lambda a, b: front(a + b), lambda labels: min(labels, default=[math.inf])[0]
    )
