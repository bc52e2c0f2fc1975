"""Multidimensional scaling: points on a plane for things of which only distances are known."""

import numpy as np

from tdroute.support.arrays import FloatArray


def pivot_mds(distances: FloatArray) -> FloatArray:
    """Points on a plane, from the distances of a few landmarks to all points (pivot MDS; Brandes and Pich 2007)."""
    longest = distances[np.isfinite(distances)].max(initial=0)
    squares = np.minimum(distances, longest) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, weights, axes = np.linalg.svd(centred, full_matrices=False)
    points = np.pad(axes[:2].T * np.sqrt(weights[:2]), ((0, 0), (0, 2 - len(axes[:2]))))
    return points * longest / max(np.ptp(points), 1e-12)
