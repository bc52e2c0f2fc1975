"""Joins the tables of several travel modes side by side: a row for each site, and a column for each mode and site."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdroute.paths.table.path_table import NO_SHORT_PATHS, PathTable, ShortPaths
from tdroute.support.arrays import IntArray, offsets, ranges


class Layer(NamedTuple):
    """The paths of one travel mode."""

    table: PathTable
    short_paths: ShortPaths = NO_SHORT_PATHS


def side_by_side(layers: Sequence[Layer]) -> Layer:
    if len(layers) == 1:
        return layers[0]
    tables, site_count = [layer.table for layer in layers], len(layers[0].table.distance)
    distance, least_time = np.hstack([own.distance for own in tables]), np.hstack([own.least_time for own in tables])
    first_point, points = tables[0].first_point, np.concatenate([own.points for own in tables])
    if any(len(own.first_point) for own in tables):
        first_point, order = _interleaved([own.first_point for own in tables], site_count)
        points = points[order]
    short_paths = _joined_short_paths([layer.short_paths for layer in layers], site_count)
    return Layer(PathTable(distance, least_time, first_point, points), short_paths)


def with_nowhere(layer: Layer) -> Layer:
    """Add a last site that is no distance from any other, where open routes end."""
    table, short_paths = layer

    def padded(first: IntArray) -> IntArray:
        return offsets(np.pad(np.diff(first).reshape(table.distance.shape), (0, 1)).ravel()) if len(first) else first

    distance, time, length = (np.pad(legs, (0, 1)) for legs in (*table[:2], short_paths.fastest_length))
    short_paths = short_paths._replace(fastest_length=length, first_path=padded(short_paths.first_path))
    return Layer(PathTable(distance, time, padded(table.first_point), table.points), short_paths)


def _joined_short_paths(parts: Sequence[ShortPaths], site_count: int) -> ShortPaths:
    if not all(len(own.first_path) for own in parts):
        return NO_SHORT_PATHS
    first_path, order = _interleaved([own.first_path for own in parts], site_count)
    counts = np.concatenate([np.diff(own.first_point) for own in parts])
    points = np.concatenate([own.points[: own.first_point[-1]] for own in parts])
    return ShortPaths(
        fastest_length=np.hstack([own.fastest_length for own in parts]),
        first_path=first_path,
        length=np.concatenate([own.length for own in parts])[order],
        first_point=offsets(counts[order]),
        points=points[ranges(offsets(counts)[order], counts[order])],
    )


def _interleaved(firsts: Sequence[IntArray], site_count: int) -> tuple[IntArray, IntArray]:
    """Each pair's first item in the joined table, and the order in which to take the layers' concatenated items."""
    counts = np.array([np.diff(first) if len(first) else np.zeros(site_count**2, np.int64) for first in firsts])
    starts, counts = (
        values.reshape(-1, site_count, site_count).swapaxes(0, 1).ravel()
        for values in (offsets(counts.ravel())[:-1], counts)
    )
    return offsets(counts), ranges(starts, counts)
