"""Turns samples into functions as they come: `functions.simplify`, for all lanes at once."""

import math
from collections.abc import Iterable

import numpy as np

from tdroute.paths.block import MOMENT, TRAVEL, Functions
from tdroute.paths.functions import FLAT_SPAN
from tdroute.support.arrays import FloatArray, IntArray, offsets
from tdroute.support.jit import kernel
from tdroute.support.simd import LANES, Singles, aligned, first_lane, higher, load, lower, pack, store, where

# A corridor leads from the last point kept to the last one seen. These are its vectors:
ERROR, RUN, RISE, SEEN, AREA, FLATTEST, STEEPEST, GREATEST, KEPT = range(9)

NARROW_LIMIT = np.iinfo(np.uint16).max
ROUNDED_SHARE = 0.25  # of the error may be a step of the whole numbers in which travel times are kept


def thin(samples: Iterable[tuple[float, Singles]], errors: FloatArray) -> Functions:
    """`errors` are those allowed, by origin and destination."""
    origin_count, destination_count = errors.shape
    corridors = aligned(destination_count, KEPT + 1)
    corridors[:, ERROR, :origin_count], corridors[:, SEEN] = errors.T, math.inf
    values, masks, starts, times = np.empty(128 * LANES * destination_count, np.float32), [], [0], [0.0]

    def narrow(sample: Singles, step: float, forced: bool) -> None:
        nonlocal values
        if starts[-1] + sample.size > len(values):
            values = np.concatenate([values[: starts[-1]], np.empty_like(values)])
        masks.append(np.empty(destination_count, np.int64))
        starts.append(starts[-1] + _narrow(corridors, sample, step, forced, masks[-1], values[starts[-1] :]))

    for departure, sample in samples:
        narrow(sample, departure - times[-1], len(times) == 2)
        times.append(departure)
    narrow(sample, 1.0, True)
    counts, greatest = (corridors[:, vector, :origin_count].T for vector in (KEPT, GREATEST))
    unit = (np.maximum(greatest.ravel(), 1e-9) / (NARROW_LIMIT - 1)).astype(np.float32)
    fits = len(times) <= NARROW_LIMIT and unit.max() <= ROUNDED_SHARE * errors.max()
    first_point = offsets(counts.astype(np.int64))
    points = np.empty((first_point[-1], 2), np.uint16 if fits else np.float64)
    functions = Functions(first_point, np.array(times[1:]), unit, points)
    _file(np.array(masks[1:]), values, np.array(starts[1:]), first_point.copy(), functions, 0.5 * fits)
    return functions


@kernel
def _narrow(corridors: Singles, sample: Singles, step: float, forced: bool, masks: IntArray, values: Singles) -> int:
    """Extend the corridors to a sample, `step` seconds on. Where it misses them, the sample before it is kept.

    Those lanes are marked in `masks`, and their travel times are laid end to end in `values`. Returns their number.
    """
    count = 0
    for destination in range(len(corridors)):
        corridor, travel = corridors[destination], load(sample[destination])
        error, seen = load(corridor[ERROR]), load(corridor[SEEN])
        run, rise = load(corridor[RUN]) + step, load(corridor[RISE]) + (travel - seen)
        area = load(corridor[AREA]) + 0.5 * (load(corridor[RUN]) * (travel - seen) - load(corridor[RISE]) * step)
        bends = (rise < load(corridor[FLATTEST]) * run) | (load(corridor[STEEPEST]) * run < rise)
        bends |= (error * FLAT_SPAN < higher(area, 0 - area)) | -np.int64(forced)
        kept = masks[destination] = bends & (seen < math.inf)
        count += pack(values[count:], kept, seen)
        store(corridor[KEPT], load(corridor[KEPT]) + where(kept, 1, 0))
        store(corridor[GREATEST], higher(where(kept, seen, 0), load(corridor[GREATEST])))
        run, rise = where(bends, step, run), where(bends, travel - seen, rise)
        store(corridor[RUN], run)
        store(corridor[RISE], rise)
        store(corridor[SEEN], travel)
        store(corridor[AREA], where(bends, 0, area))
        store(corridor[FLATTEST], higher(where(bends, -math.inf, load(corridor[FLATTEST])), (rise - error) / run))
        store(corridor[STEEPEST], lower(where(bends, math.inf, load(corridor[STEEPEST])), (rise + error) / run))
    return count


@kernel
def _file(
    masks: IntArray, values: Singles, starts: IntArray, places: IntArray, functions: Functions, rounding: float
) -> None:
    """Sort the values by pair. Taking one destination at a time keeps the places that are written in the cache."""
    for destination in range(masks.shape[1]):
        for moment in range(len(masks)):
            lanes, start = masks[moment, destination], starts[moment]
            while lanes:
                pair = np.uint64(first_lane(lanes) * masks.shape[1] + destination)
                point = functions.points[np.uint64(places[pair])]
                point[MOMENT], point[TRAVEL] = moment, values[np.uint64(start)] / functions.unit[pair] + rounding
                places[pair] += 1
                lanes, start = lanes & (lanes - 1), start + 1
            starts[moment] = start
