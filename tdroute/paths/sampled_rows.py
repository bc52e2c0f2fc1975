"""Rows of the structure within a tolerance: sample departures where the travel times bend, and join the samples."""

import math

import numpy as np

from tdroute.paths.contraction import FULL_ERROR_AT, allowed_error
from tdroute.paths.functions import put, simplify
from tdroute.paths.hierarchy import Hierarchy
from tdroute.paths.lanes import Batch, Lanes
from tdroute.paths.table import FUNCTION, Row, row_of
from tdroute.support.arrays import FloatArray, IntArray, Records
from tdroute.support.jit import kernel

PROBED_DESTINATIONS = 64  # decide whether an interval needs more samples
SHORTEST_INTERVAL = 4.0  # seconds
MISSED_AREA = 90.0  # seconds; times the tolerance, the mean area that an interval left whole may miss
SIMPLIFIED_SHARE = 0.4  # of the tolerance is spent on dropping samples afterwards


def sampled_rows(
    hierarchy: Hierarchy, sites: IntArray, spans: FloatArray, changes: FloatArray, tolerance: float
) -> list[Row]:
    """For each of up to `LANES` sites, its functions over the departures in its span. Speeds change at `changes`."""
    batch = Batch(hierarchy, sites)
    start, end = spans[:, 0].min(), spans[:, 1].max()
    knots = np.unique([start, *changes[(start < changes) & (changes < end)], end])
    departures, samples = _sample(batch, knots, tolerance)
    first = np.searchsorted(departures, spans[:, 0], side="right") - 1
    last = np.searchsorted(departures, spans[:, 1], side="left")
    results = np.zeros((len(sites), len(hierarchy.targets)), FUNCTION)
    points = np.empty((len(hierarchy.targets) * (last - first + 1).sum(), 2))
    _join_samples(departures, samples, first, last, SIMPLIFIED_SHARE * tolerance, results, points)
    return [row_of(lengths, row, points) for lengths, row in zip(batch.lengths.T, results, strict=True)]


def _sample(batch: Batch, knots: FloatArray, tolerance: float) -> tuple[FloatArray, Lanes]:
    """Halve each interval until its middle lies on the line between its ends. Samples are by destination first."""
    samples = {float(time): batch.travel_times(time) for time in knots}
    probed = slice(None, None, max(1, len(batch.lengths) // PROBED_DESTINATIONS))
    intervals = list(zip(knots[:-1].tolist(), knots[1:].tolist(), strict=True))
    while intervals:
        start, end = intervals.pop()
        middle = (start + end) / 2
        samples[middle] = batch.travel_times(middle)
        actual = samples[middle][probed]
        with np.errstate(invalid="ignore"):  # pairs with no way between them
            miss = np.abs((samples[start][probed] + samples[end][probed]) / 2 - actual)
        miss = np.nan_to_num(miss) / np.sqrt(np.clip(actual / FULL_ERROR_AT, 0.05, 1))  # short legs are driven most
        if miss.mean() * (end - start) > tolerance * MISSED_AREA and middle - start > SHORTEST_INTERVAL:
            intervals += [(start, middle), (middle, end)]
    departures = sorted(samples)
    return np.array(departures), np.stack([samples.pop(time) for time in departures], axis=1)


@kernel
def _join_samples(
    departures: FloatArray,
    samples: Lanes,
    first: IntArray,
    last: IntArray,
    error: float,
    results: Records,
    out: FloatArray,
) -> None:
    used = 0
    for destination in range(len(samples)):
        for lane in range(len(first)):
            function, count, least = out[used:], 0, math.inf
            for k in range(first[lane], last[lane] + 1):
                count = put(function, count, departures[k], departures[k] + samples[destination, k, lane])
                least = min(least, samples[destination, k, lane])
            result = results[lane, destination]
            result.first_point, result.least_time = used, least
            if least < math.inf:
                result.point_count = simplify(function[:count], allowed_error(error, least), function)
                used += result.point_count
