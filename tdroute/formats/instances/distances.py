"""Straight-line distances, and the ways in which benchmark sets round them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tdroute.model.coordinate_matrix import Measure, matrix_between
from tdroute.model.matrix import Matrix
from tdroute.model.places import Place
from tdroute.support.arrays import FloatArray
from tdroute.support.errors import InputError, suggest

Rounding = Callable[[FloatArray], FloatArray]


def _to_nearest(distance: FloatArray) -> FloatArray:
    return np.floor(distance + 0.5)


def _down_to_tenths(distance: FloatArray) -> FloatArray:
    return np.floor(10 * distance) / 10


ROUNDINGS: dict[str, Rounding] = {"none": np.asarray, "nearest": _to_nearest, "dimacs": _down_to_tenths}
ROUNDING_NOTES = {
    "none": "Rounding: none.",
    "nearest": "Rounding: nearest (distances are whole numbers).",
    "dimacs": "Rounding: dimacs (distances are cut to one decimal).",
}


@dataclass(frozen=True)
class Rounded:
    """A measure with a rounding. Unlike a closure, it can be sent to a cluster."""

    measure: Measure
    rounding: Rounding

    def __call__(self, point: FloatArray, others: FloatArray) -> FloatArray:
        return self.rounding(self.measure(point, others))


def require_rounding(rounding: str) -> str:
    if rounding not in ROUNDINGS:
        raise InputError(f'There is no rounding "{rounding}". {suggest(rounding, ROUNDINGS)}')
    return rounding


def euclidean(point: FloatArray, others: FloatArray) -> FloatArray:
    return np.sqrt(((others - point) ** 2).sum(axis=1))


def plane_matrix(places: Sequence[Place], rounding: str, pace: float | None = None, metric: bool = False) -> Matrix:
    """The straight lines between places on a plane. `pace` is the time for a unit of distance."""
    points = np.array([(place.x, place.y) for place in places], float)
    return matrix_between(points, Rounded(euclidean, ROUNDINGS[rounding]), pace, metric)
