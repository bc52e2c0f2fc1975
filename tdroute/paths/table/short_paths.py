"""The paths that are shorter than the fastest, for objectives that count distance."""

import numpy as np

from tdroute.paths.driving import without_timed_arcs
from tdroute.paths.frontier import SearchLimits, frontier
from tdroute.paths.functions import gather
from tdroute.paths.table.build import Job, build_table, is_small
from tdroute.paths.table.path_table import PathTable, ShortPaths
from tdroute.support.arrays import offsets, ranges


def build_short_paths(job: Job, fastest: PathTable) -> ShortPaths:
    """Builds the Pareto frontier of each pair on a small graph, and only the shortest path of each on a large one.

    They avoid the roads that close at some hours, or a plan might wait hours to save metres.
    """
    if needs_hierarchy(job):
        shortest = build_table(job, by_length=True)
        found = np.isfinite(shortest.distance).ravel()
        length, first_point = shortest.distance.ravel()[found], shortest.first_point[np.append(found, True)]
        return ShortPaths(fastest.distance, offsets(found), length, first_point, shortest.points)
    return _frontiers(job, fastest)


def needs_hierarchy(job: Job) -> bool:
    return not is_small(job.sites)


def _frontiers(job: Job, fastest: PathTable) -> ShortPaths:
    graph, sites = without_timed_arcs(job.sites.whole), job.sites
    path_counts, lengths, point_counts, points = [], [], [], []
    for source, span in zip(sites.sources, job.spans, strict=True):
        labels, scratch = frontier(graph, source, span[0], span[1], SearchLimits())
        labels = labels[np.argsort(labels["vertex"], kind="stable")]
        first, end = (np.searchsorted(labels["vertex"], sites.targets, side) for side in ("left", "right"))
        paths = labels[ranges(first, end - first)]
        path_counts.append(end - first)
        lengths.append(paths["length"])
        point_counts.append(paths["point_count"])
        points.append(gather(scratch, paths["first_point"], paths["point_count"]))
    first_path, length = offsets(np.concatenate(path_counts)), np.concatenate(lengths)
    longest = np.where(np.diff(first_path) > 0, length[first_path[1:] - 1], fastest.distance.ravel())
    longest = longest.reshape(fastest.distance.shape)
    return ShortPaths(longest, first_path, length, offsets(np.concatenate(point_counts)), np.concatenate(points))
