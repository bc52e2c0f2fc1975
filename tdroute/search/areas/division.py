"""Divides routes and unserved stops into compact parts of equal size, by recursive bisection."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tdroute.model.problem import Problem
from tdroute.search.operators.tours import Tour, stops_of
from tdroute.support.arrays import FloatArray, IntArray

DIRECTIONS = 2  # so many are drawn for a cut, and the one along which the part is longest is taken


class Part(NamedTuple):
    tours: IntArray  # their positions among all tours
    unserved: IntArray  # stops


def divide(
    problem: Problem,
    points: FloatArray,
    tours: Sequence[Tour],
    unserved: IntArray,
    count: int,
    random: np.random.Generator,
) -> list[Part]:
    """At most `count` parts. `points` places the stops in space, and a route lies at the centre of its stops."""
    served = [stops_of([tour]) for tour in tours]
    visits = np.concatenate([*served, unserved])
    items = np.repeat(np.arange(len(tours) + len(unserved)), [*map(len, served), *[1] * len(unserved)])
    unit_of = _units(problem, visits, items, len(tours), len(tours) + len(unserved))
    sizes = np.bincount(unit_of[items])
    centres = np.column_stack([np.bincount(unit_of[items], axis[visits]) for axis in points.T]) / sizes[:, None]
    shares = 1 / np.bincount(visits)[visits]  # a stop counts once, however often it is visited
    weights = np.bincount(unit_of[items], shares).astype(float)
    parts = []
    for units in _bisect(np.arange(len(sizes)), centres, weights, count, random):
        own = np.flatnonzero(np.isin(unit_of, units))
        parts.append(Part(own[own < len(tours)], unserved[own[own >= len(tours)] - len(tours)]))
    return parts


def _units(problem: Problem, visits: IntArray, items: IntArray, tour_count: int, item_count: int) -> IntArray:
    """By tour or unserved stop: the number of its unit. Shipments and relations keep the items of a unit together."""
    holders: dict[str, list[int]] = {}
    if problem.shipments or problem.relations:
        for stop, item in zip(visits.tolist(), items.tolist(), strict=True):
            holders.setdefault(problem.stops[stop].id, []).append(item)
    tied = [[item for name in own.stops for item in holders.get(name, ())] for own in problem.relations]
    tied += [
        [item for name in own.ends for item in holders.get(name, ()) if item >= tour_count] for own in problem.shipments
    ]
    links = np.array([link for own in tied for link in itertools.pairwise(own)], np.int64).reshape(-1, 2)
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(item_count, item_count))
    return connected_components(graph, directed=False)[1]


def _bisect(
    units: IntArray, centres: FloatArray, weights: FloatArray, count: int, random: np.random.Generator
) -> Iterator[IntArray]:
    if (count := min(count, len(units))) == 1:
        yield units
        return
    directions = random.normal(size=(DIRECTIONS, centres.shape[1]))
    along = max((centres[units] @ (own / np.linalg.norm(own)) for own in directions), key=np.var)
    units = units[np.argsort(along, kind="stable")]
    first_count = int(random.integers(max(count // 3, 1), count // 2 + 1))  # or some cuts would always be the same
    sums = np.cumsum(weights[units])[:-1]
    cut = 1 + int(np.abs(sums - weights[units].sum() * first_count / count).argmin())
    yield from _bisect(units[:cut], centres, weights, first_count, random)
    yield from _bisect(units[cut:], centres, weights, count - first_count, random)
