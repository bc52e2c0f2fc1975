"""What other stops could save a route to a stop.

They may offer a shorter way on a matrix, do the setup at a place that they share, or make a trip before its own, after
which the vehicle is empty for a break.
"""

import collections
import dataclasses
import functools
import math
from collections.abc import Sequence

import numpy as np

from tdroute.model.clock import ROUNDING
from tdroute.model.coordinate_matrix import CoordinateMatrix
from tdroute.model.matrix import Matrix
from tdroute.model.places import Stop
from tdroute.model.problem import Problem
from tdroute.paths.indirect import IndirectPaths
from tdroute.schedule.break_loads import with_any_break_load
from tdroute.schedule.travel.legs import Travel
from tdroute.schedule.travel.matrix import MatrixTravel
from tdroute.support.arrays import FloatArray


class Shortcuts:
    def __init__(self, problem: Problem, travel: Travel) -> None:
        self._problem, self._travel = problem, travel
        self._ways = {mode: _Ways(problem, matrix) for mode, matrix in problem.matrix_of.items()}

    def lower_bounds(self, stops: Sequence[Stop]) -> tuple[Problem, Travel] | None:
        """A problem in which these stops have every such saving, and its travel. None if there is nothing to save."""
        problem = self._problem
        if problem.supply_points:
            return None
        eased = {stop.id: dataclasses.replace(stop, setup=0, setup_by_type={}) for stop in stops if self._shares(stop)}
        fleet = tuple(with_any_break_load(own) if own.max_trips > 1 else own for own in problem.vehicles)
        bounds = {mode: ways.lower_bounds(stops) for mode, ways in self._ways.items()}
        if not any(is_lower for _, is_lower in bounds.values()):
            if not eased and fleet == problem.vehicles:
                return None
            all_stops = [eased.get(stop.id, stop) for stop in problem.stops]
            return dataclasses.replace(problem, stops=all_stops, vehicles=fleet), self._travel
        matrices = {repr(mode): matrix for mode, (matrix, _) in bounds.items()}
        vehicles = [  # the bounds allow for the speed factors
            dataclasses.replace(own, profile=repr(own.travel_mode) if own.count != 0 else None, speed_factor=1.0)
            for own in fleet
        ]
        matrix = next(iter(matrices.values()))
        alone = dataclasses.replace(
            problem,
            stops=[eased.get(stop.id, stop) for stop in stops],
            vehicles=vehicles,
            matrix=matrix,
            matrices=matrices,
            locked_routes=(),
            **problem.ties_among(stops),
        )
        return alone, MatrixTravel(matrix, alone.matrix_of)

    def _shares(self, stop: Stop) -> bool:
        """Whether the stop has a setup that another stop at its place could spare it."""
        return bool(stop.setup or stop.setup_by_type) and self._stops_at[stop.spot] > 1

    @functools.cached_property
    def _stops_at(self) -> collections.Counter[object]:
        return collections.Counter(stop.spot for stop in self._problem.stops)


class _Ways:
    """The ways through other stops on one matrix."""

    def __init__(self, problem: Problem, matrix: Matrix) -> None:
        self._problem, self._matrix = problem, matrix

    def lower_bounds(self, stops: Sequence[Stop]) -> tuple[Matrix, bool]:
        """The least legs among the depots and these stops, and whether any that counts is below the direct one."""
        problem, sites = self._problem, [self._problem.site[stop.id] for stop in stops]
        direct = self._matrix.select([*range(len(problem.depots)), *sites])
        if isinstance(self._matrix, CoordinateMatrix):
            return direct, False
        times, distances = direct.least_durations().copy(), direct.distances.copy()
        closed = np.isinf(times + distances)
        slowest, times[closed], distances[closed] = direct.greatest_durations(), math.inf, math.inf
        quicker = _shorten(times, self._times, sites) < np.where(closed, math.inf, slowest)
        limited = any(vehicle.max_distance < math.inf for vehicle in problem.vehicles)
        shorter = _shorten(distances, self._distances, sites) < direct.distances
        bounds = Matrix(distances=distances, durations=times, metric=direct.metric)
        return bounds, bool(quicker.any() or (limited and shorter.any()))

    @functools.cached_property
    def _times(self) -> IndirectPaths:
        """The stays on the way are no driving, so they are left out where the times must bound that too."""
        matrix, problem = self._matrix, self._problem
        times = np.where(np.isinf(matrix.distances), math.inf, matrix.least_durations())
        counts = all(vehicle.max_driving == math.inf for vehicle in problem.vehicles)
        return IndirectPaths(times, [stop.stay_range[0] * counts for stop in problem.stops])

    @functools.cached_property
    def _distances(self) -> IndirectPaths:
        distances = np.where(np.isinf(self._matrix.durations[0]), math.inf, self._matrix.distances)
        return IndirectPaths(distances, [0.0] * len(self._problem.stops))


def _shorten(legs: FloatArray, indirect: IndirectPaths, sites: Sequence[int]) -> FloatArray:
    """Lowers the legs from the depots through the last places in `legs`, in place. Returns the indirect ways."""
    ways, first = np.full(legs.shape, math.inf), len(legs) - len(sites)
    ways[:first, first] = indirect.between_depots_and(sites[0])[0]
    ways[-1, :first] = indirect.between_depots_and(sites[-1])[1]
    if len(sites) > 1:
        ways[first, -1] = indirect.between(*sites)
    np.minimum(legs, ways, out=legs)
    return ways + ROUNDING
