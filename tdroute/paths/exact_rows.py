"""Exact rows of the structure: one sweep of the hierarchy for each site, carrying whole functions."""

import math

import numpy as np

from tdroute.paths.functions import copy, identity, link, lower_envelope, simplify, travel_times, with_room
from tdroute.paths.hierarchy import Hierarchy
from tdroute.paths.lanes import Batch, step_of
from tdroute.paths.table import FUNCTION, Row, row_of
from tdroute.support.arrays import FloatArray, IntArray, Records
from tdroute.support.jit import kernel


def exact_rows(hierarchy: Hierarchy, sites: IntArray, spans: FloatArray) -> list[Row]:
    """For each of up to `LANES` sites, its functions over the departures in its span."""
    lengths = Batch(hierarchy, sites).lengths

    def attempt(size: int) -> list[Row]:
        points, buffers, rows = np.empty((size, 2)), np.empty((3, size // 8, 2)), []
        for lane, (start, end) in enumerate(spans):
            labels = np.zeros(len(hierarchy.first_rising) - 1, FUNCTION)
            labels["least_time"] = math.inf
            _sweep(hierarchy, hierarchy.sources[sites[lane]], start, end, labels, points, buffers)
            rows.append(row_of(lengths[:, lane], labels[hierarchy.targets], points))
        return rows

    return with_room(attempt, 1 << 20)


@kernel
def _sweep(
    hierarchy: Hierarchy,
    source: int,
    start: float,
    end: float,
    labels: Records,
    points: FloatArray,
    buffers: FloatArray,
) -> None:
    best, rival, merged = buffers[0], buffers[1], buffers[2]
    used = identity(start, end, points)
    labels[source].point_count, labels[source].least_time = used, 0.0
    for step in range(2 * len(labels)):
        vertex, first, last = step_of(hierarchy, step)
        label = labels[vertex]
        size, improved = copy(points[label.first_point :][: label.point_count], best), False
        for shortcut in hierarchy.shortcuts[first:last]:
            tail = labels[shortcut.tail]
            if tail.point_count == 0:
                continue
            onward = hierarchy.points[shortcut.first_point :][: shortcut.point_count]
            rival_size = link(points[tail.first_point :][: tail.point_count], onward, rival if size else best)
            if size == 0:
                size, improved = rival_size, True
                continue
            merged_size = lower_envelope(best[:size], rival[:rival_size], 0.0, merged)
            if merged_size:
                size, improved = copy(merged[:merged_size], best), True
        if improved:
            label.first_point, label.point_count = used, simplify(best[:size], 0.0, points[used:])
            label.least_time = travel_times(best[:size])[0]
            used += label.point_count
