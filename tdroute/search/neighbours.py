"""Which stops are likely to follow one another."""

import numpy as np

from tdroute.support.arrays import FloatArray, IntArray, Records

NEIGHBOUR_COUNT = 128
WAITING_WEIGHT = 0.2  # of unavoidable waiting, against driving
LATENESS_WEIGHT = 1.0


def nearest_stops(
    stops: Records, windows: Records, vehicles: Records, distance: FloatArray, time: FloatArray
) -> IntArray:
    """For each stop, itself and then the nearest others, counting the waiting and lateness that their windows force."""
    sites = slice(stops["site"][0], stops["site"][-1] + 1)
    distance, time = distance[sites, sites].astype(np.float32), time[sites, sites].astype(np.float32)
    opens = windows["earliest"][stops["first_window"]].astype(np.float32)
    closes = windows["latest"][stops["first_window"] + stops["window_count"] - 1].astype(np.float32)
    reachable = np.isfinite(time)
    if vehicles["time_cost"].any() or not distance[reachable].any():
        apart = time.copy()
    else:
        apart = distance * max(time[reachable].sum() / distance[reachable].sum(), np.float32(1e-12))
    if np.isfinite(closes).any():
        time = np.where(reachable, time, 0) + stops["service"].astype(np.float32)[:, None]
        apart += WAITING_WEIGHT * np.maximum(opens - closes[:, None] - time, 0)
        apart += LATENESS_WEIGHT * np.maximum(opens[:, None] + time - closes, 0)
    apart = np.minimum(apart, apart.T)
    np.fill_diagonal(apart, -1)
    count = min(NEIGHBOUR_COUNT, len(stops))
    nearest = np.argpartition(apart, count - 1, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(apart, nearest, axis=1), axis=1, kind="stable")
    return np.take_along_axis(nearest, order, axis=1).astype(np.int64)
