"""From the paths of each travel mode to the one table that kernels read."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdroute.model.problem import Problem
from tdroute.model.vehicle import VehicleType
from tdroute.paths.table.layers import Layer, side_by_side, with_nowhere
from tdroute.paths.table.path_table import NO_SHORT_PATHS, PathTable, ShortPaths
from tdroute.support.arrays import FloatArray, Records

NO_LENGTHS = np.zeros((0, 0))


class JoinedLayers(NamedTuple):
    table: PathTable
    short_paths: ShortPaths
    lengths: FloatArray  # the true distances, if the table's stand for costs and some vehicle's are limited


def joined_layers(
    problem: Problem, vehicle_types: Sequence[VehicleType], objective: str, layers: Sequence[Layer], vehicles: Records
) -> JoinedLayers:
    """Also sets each vehicle's `first_column`.

    Where legs have costs of their own, those take the place of distance, together with the cost of the distance.
    """
    is_priced = problem.has_leg_costs and problem.counts_money(objective)
    keys = [
        (own.vehicle.travel_mode, float(rate) * is_priced)
        for own, rate in zip(vehicle_types, vehicles["distance_cost"], strict=True)
    ]
    distinct, is_open = list(dict.fromkeys(keys)), any(own.end is None for own in vehicle_types)
    chosen = [layers[problem.travel_modes.index(mode)] for mode, _ in distinct]
    lengths = NO_LENGTHS
    if is_priced:
        if np.isfinite(vehicles["max_distance"]).any():
            lengths = np.hstack([np.pad(layer.table.distance, (0, int(is_open))) for layer in chosen])
        costs = [problem.matrix_of[mode].costs for mode, _ in distinct]
        chosen = [_priced(layer, rate, own) for layer, (_, rate), own in zip(chosen, distinct, costs, strict=True)]
        vehicles["distance_cost"], vehicles["max_distance"] = 1, math.inf
    table, short_paths = side_by_side([with_nowhere(layer) for layer in chosen] if is_open else chosen)
    vehicles["first_column"] = [distinct.index(key) * len(table.distance) for key in keys]
    if (vehicles["time_cost"] + vehicles["driving_cost"]).any():
        short_paths = NO_SHORT_PATHS
    if len(short_paths.first_path) and not len(table.first_point):  # so that routes are evaluated exactly
        table = table._replace(first_point=np.zeros(table.distance.size + 1, np.int64))
    return JoinedLayers(table, short_paths, lengths)


def by_layer(legs: FloatArray) -> FloatArray:
    """A view of a table's matrix by origin, layer and destination."""
    return legs.reshape(len(legs), -1, len(legs))


def least_of_layers(legs: FloatArray) -> FloatArray:
    return legs if legs.shape[0] == legs.shape[1] else by_layer(legs).min(axis=1)


def least_distances(table: PathTable, short_paths: ShortPaths) -> FloatArray:
    if not len(short_paths.first_path):
        return table.distance
    first, end = short_paths.first_path[:-1], short_paths.first_path[1:]
    shortest = np.append(short_paths.length, math.inf)[first]
    return np.where(first < end, shortest, short_paths.fastest_length.ravel()).reshape(table.distance.shape)


def transposed(legs: FloatArray) -> FloatArray:
    """Each layer by destination and origin."""
    turned = by_layer(legs).swapaxes(0, 2)
    return legs if np.array_equal(by_layer(legs), turned) else np.ascontiguousarray(turned).reshape(legs.shape)


def _priced(layer: Layer, rate: float, costs: FloatArray | None) -> Layer:
    distance = layer.table.distance
    priced = rate * np.nan_to_num(distance, posinf=0) + (0 if costs is None else costs)
    return Layer(layer.table._replace(distance=np.where(np.isinf(distance), math.inf, priced)))
