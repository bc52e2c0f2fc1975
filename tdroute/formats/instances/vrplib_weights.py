"""TSPLIB's edge weight types (Reinelt 1995), and those that LKH adds, as distances between coordinates."""

from functools import partial
from typing import NamedTuple

import numpy as np

from tdroute.formats.instances.distances import ROUNDINGS, Rounding, euclidean
from tdroute.model.coordinate_matrix import Measure
from tdroute.support.arrays import FloatArray

TSPLIB_PI, EARTH_RADIUS_KM = 3.141592, 6378.388  # the published optima depend on exactly these digits


class WeightType(NamedTuple):
    coordinate_count: int
    measure: Measure
    own_rounding: Rounding | None = None  # None: it depends on the family of the file


def degrees(coordinates: FloatArray) -> FloatArray:
    """Converts GEO coordinates, which are written as DDD.MM in degrees and minutes, to decimal degrees."""
    whole = np.trunc(coordinates)
    return whole + 5 * (coordinates - whole) / 3


def _pseudo_euclidean(point: FloatArray, others: FloatArray) -> FloatArray:
    return np.sqrt(((others - point) ** 2).sum(axis=1) / 10)


def _manhattan(point: FloatArray, others: FloatArray) -> FloatArray:
    return np.abs(others - point).sum(axis=1)


def _maximum(point: FloatArray, others: FloatArray) -> FloatArray:
    return np.abs(others - point).max(axis=1)


def _geographical(point: FloatArray, others: FloatArray) -> FloatArray:
    (lat, lon), (lats, lons) = (TSPLIB_PI * degrees(values).T / 180 for values in (point, others))
    across = np.cos(lon - lons)
    cosine = 0.5 * ((1 + across) * np.cos(lat - lats) - (1 - across) * np.cos(lat + lats))
    return EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1))


def _crystallography(motor_speeds: tuple[float, ...], point: FloatArray, others: FloatArray) -> FloatArray:
    """Three motors turn at once, the first of them either way round, and the slowest sets the time."""
    angles = np.abs(others - point)
    angles[:, 0] = np.minimum(angles[:, 0], np.abs(angles[:, 0] - 360))
    return 100 * (angles / motor_speeds).max(axis=1)


def _to_next_whole(distance: FloatArray) -> FloatArray:
    return np.floor(distance + 1)


WEIGHT_TYPES = {
    "EUC_2D": WeightType(2, euclidean),
    "EUC_3D": WeightType(3, euclidean),
    "EXACT_2D": WeightType(2, euclidean),
    "EXACT_3D": WeightType(3, euclidean),
    "CEIL_2D": WeightType(2, euclidean, np.ceil),
    "CEIL_3D": WeightType(3, euclidean, np.ceil),
    "FLOOR_2D": WeightType(2, euclidean, np.floor),
    "FLOOR_3D": WeightType(3, euclidean, np.floor),
    "MAN_2D": WeightType(2, _manhattan, ROUNDINGS["nearest"]),
    "MAN_3D": WeightType(3, _manhattan, ROUNDINGS["nearest"]),
    "MAX_2D": WeightType(2, _maximum, ROUNDINGS["nearest"]),
    "MAX_3D": WeightType(3, _maximum, ROUNDINGS["nearest"]),
    "ATT": WeightType(2, _pseudo_euclidean, np.ceil),
    "GEO": WeightType(2, _geographical, _to_next_whole),
    "XRAY1": WeightType(3, partial(_crystallography, (1, 1, 1)), ROUNDINGS["nearest"]),
    "XRAY2": WeightType(3, partial(_crystallography, (1.25, 1.5, 1.15)), ROUNDINGS["nearest"]),
}
