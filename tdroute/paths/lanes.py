"""Sweeps of the hierarchy for many sites at once, one in each SIMD lane: up, then down, with no priority queue."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdroute.paths.functions import ARRIVAL, DEPARTURE, piece_at
from tdroute.paths.hierarchy import Hierarchy
from tdroute.support.arrays import FloatArray, IntArray, Record, Records
from tdroute.support.bundle import bundle
from tdroute.support.jit import helper, inline, kernel

LANES = 128
Lanes = NDArray[np.float32]
ZERO = np.float32(0)
INFINITE_BITS = np.float32(math.inf).view(np.int32)


@bundle
class Labels(NamedTuple):
    """By vertex and lane, unless it says otherwise."""

    weight: FloatArray  # of the path with the lowest
    length: FloatArray  # of that path
    travel: Lanes  # time, at the departure last swept
    bounds: Lanes  # by vertex: the least and the greatest finite `travel`
    candidate: Lanes  # by lane


class Batch:
    """Up to `LANES` sites, as origins. Results are by destination and lane."""

    def __init__(self, hierarchy: Hierarchy, sites: IntArray) -> None:
        self._hierarchy, self._sources = hierarchy, hierarchy.sources[sites]
        shape = (len(hierarchy.first_rising) - 1, LANES)
        self._labels = Labels(
            weight=np.full(shape, math.inf),
            length=np.full(shape, math.inf),
            travel=np.empty(shape, np.float32),
            bounds=np.empty((shape[0], 2), np.float32),
            candidate=np.empty(LANES, np.float32),
        )
        own = self._sources, np.arange(len(sites))
        self._labels.weight[own] = self._labels.length[own] = 0
        _sweep_weights(hierarchy, self._labels)
        self.weights = self._labels.weight[hierarchy.targets, : len(sites)]
        self.lengths = self._labels.length[hierarchy.targets, : len(sites)]

    def travel_times(self, departure: float) -> Lanes:
        _sweep_times(self._hierarchy, self._labels, self._sources, departure)
        return self._labels.travel[self._hierarchy.targets, : len(self._sources)]


@inline
def step_of(hierarchy: Hierarchy, step: int) -> tuple[int, int, int]:
    """A sweep has two steps for each vertex. Gives this step's vertex, and the range of shortcuts that enter it."""
    count = len(hierarchy.first_rising) - 1
    if step < count:
        return step, hierarchy.first_rising[step], hierarchy.first_rising[step + 1]
    vertex = 2 * count - 1 - step
    return vertex, hierarchy.first_falling[vertex], hierarchy.first_falling[vertex + 1]


@kernel
def _sweep_weights(hierarchy: Hierarchy, labels: Labels) -> None:
    weight, length = labels.weight, labels.length
    for step in range(2 * len(weight)):
        vertex, first, end = step_of(hierarchy, step)
        for shortcut in hierarchy.shortcuts[first:end]:
            for lane in range(LANES):
                if weight[shortcut.tail, lane] + shortcut.weight < weight[vertex, lane]:
                    weight[vertex, lane] = weight[shortcut.tail, lane] + shortcut.weight
                    length[vertex, lane] = length[shortcut.tail, lane] + shortcut.length


@kernel
def _sweep_times(hierarchy: Hierarchy, labels: Labels, sources: IntArray, departure: float) -> None:
    for vertex in range(len(labels.travel)):
        travel = labels.travel[vertex]
        for lane in range(LANES):
            travel[lane] = math.inf
    for lane in range(len(sources)):
        labels.travel[sources[lane], lane] = 0
    for step in range(2 * len(labels.travel)):
        vertex, first, end = step_of(hierarchy, step)
        _relax(hierarchy, labels, vertex, hierarchy.shortcuts[first:end], departure)


@helper
def _relax(hierarchy: Hierarchy, labels: Labels, vertex: int, entering: Records, departure: float) -> None:
    travel, candidate = labels.travel[vertex], labels.candidate
    for shortcut in entering:
        if labels.bounds[shortcut.tail, 0] == math.inf:
            continue
        _cross(hierarchy.points, labels, shortcut, departure)
        if hierarchy.by_length:
            for lane in range(LANES):
                if labels.weight[shortcut.tail, lane] + shortcut.weight > labels.weight[vertex, lane]:
                    candidate[lane] = math.inf
        for lane in range(LANES):
            travel[lane] = candidate[lane] if candidate[lane] < travel[lane] else travel[lane]
    # Floats that are not negative sort like their bits, and only the integer minimum can be vectorised.
    bits, least, greatest = travel.view(np.int32), INFINITE_BITS, np.int32(0)
    for lane in range(LANES):
        least = min(least, bits[lane])
        greatest = max(greatest, bits[lane] if bits[lane] < INFINITE_BITS else np.int32(0))
    bounds = labels.bounds[vertex].view(np.int32)
    bounds[0], bounds[1] = least, greatest


@inline
def _cross(points: FloatArray, labels: Labels, shortcut: Record, departure: float) -> None:
    """Each lane's travel time by way of this shortcut, into `labels.candidate`.

    All lanes reach it within a short time, so its function there is a constant and a few ramps: no lane looks it up.
    """
    before, candidate = labels.travel[shortcut.tail], labels.candidate
    first, end = shortcut.first_point, shortcut.first_point + shortcut.point_count
    piece = piece_at(points, first, end, DEPARTURE, departure + labels.bounds[shortcut.tail, 0])
    base = np.float32(points[piece, ARRIVAL] - points[piece, DEPARTURE])
    for lane in range(LANES):
        candidate[lane] = before[lane] + base
    while piece + 1 < end and points[piece, DEPARTURE] < departure + labels.bounds[shortcut.tail, 1]:
        width = points[piece + 1, DEPARTURE] - points[piece, DEPARTURE]
        change = points[piece + 1, ARRIVAL] - points[piece, ARRIVAL] - width
        if abs(change) > 1e-3:
            start, span = np.float32(points[piece, DEPARTURE] - departure), np.float32(width)
            slope = np.float32(change / width)
            for lane in range(LANES):
                along = before[lane] - start
                along = along if along > ZERO else ZERO
                candidate[lane] += slope * (along if along < span else span)
        piece += 1
