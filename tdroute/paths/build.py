"""Builds the structure between the sites of a road graph."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from tdroute.paths.driving import Graph, speed_changes
from tdroute.paths.exact_rows import exact_rows
from tdroute.paths.frontier import Goal, frontier
from tdroute.paths.functions import gather
from tdroute.paths.hierarchy import contract
from tdroute.paths.lanes import LANES, Batch
from tdroute.paths.sampled_rows import sampled_rows
from tdroute.paths.table import PathTable, Row, ShortPaths, constant_table, from_rows
from tdroute.support.arrays import FloatArray, IntArray, offsets, ranges

SMALL_GRAPH = 1000  # arcs; up to here the structure is exact by default
DEFAULT_TOLERANCE = 10.0  # seconds
CONTRACTED_SHARE = 0.4  # of the tolerance is spent on simplifying shortcuts


class Sites(NamedTuple):
    """By site."""

    sources: IntArray  # the vertex that legs leave from
    targets: IntArray  # the vertex that they arrive at
    spans: FloatArray  # the first and last departure that matter


def default_tolerance(graph: Graph) -> float:
    return 0.0 if len(graph.arcs) <= SMALL_GRAPH else DEFAULT_TOLERANCE


def build_table(
    graph: Graph,
    sites: Sites,
    tolerance: float,
    *,
    threads: int = 1,
    by_length: bool = False,
    advance: Callable[[int], None] = lambda rows: None,
) -> PathTable:
    """The fastest paths at each hour or, `by_length`, the times along the shortest ones."""
    span = sites.spans[:, 0].min(), sites.spans[:, 1].max() + _longest_leg(graph, sites, by_length)
    changes = speed_changes(graph, *span)
    hierarchy = contract(graph, sites.sources, sites.targets, span, CONTRACTED_SHARE * tolerance, by_length)
    order = np.argsort(sites.spans.sum(axis=1), kind="stable")  # sites with like spans share their samples
    batches = np.array_split(order, -(-len(order) // LANES))
    if not len(changes) and not by_length:
        matrices = [(batch.lengths, batch.weights) for batch in (Batch(hierarchy, some) for some in batches)]
        return constant_table(*(np.hstack(parts).T[np.argsort(order)] for parts in zip(*matrices, strict=True)))

    def rows_of(batch: IntArray) -> list[Row]:
        if tolerance == 0 and not by_length:
            rows = exact_rows(hierarchy, batch, sites.spans[batch])
        else:
            rows = sampled_rows(hierarchy, batch, sites.spans[batch], changes, tolerance or DEFAULT_TOLERANCE)
        advance(len(batch))
        return rows

    with ThreadPoolExecutor(threads) as pool:
        rows = [row for batch in pool.map(rows_of, batches) for row in batch]
    rows[:] = [rows[k] for k in np.argsort(order)]
    return from_rows(rows)


def build_short_paths(graph: Graph, sites: Sites, fastest: PathTable, tolerance: float, threads: int = 1) -> ShortPaths:
    """On a small graph, every path worth its length. On a city, the shortest of each pair."""
    if len(graph.arcs) > SMALL_GRAPH:
        shortest = build_table(graph, sites, tolerance, threads=threads, by_length=True)
        one_each = np.arange(shortest.distance.size + 1)
        return ShortPaths(fastest.distance, one_each, shortest.distance.ravel(), shortest.first_point, shortest.points)
    path_counts, lengths, point_counts, points = [], [], [], []
    for source, span in zip(sites.sources, sites.spans, strict=True):
        labels, scratch = frontier(graph, source, span[0], span[1], Goal())
        labels = labels[np.argsort(labels["vertex"], kind="stable")]
        first, end = (np.searchsorted(labels["vertex"], sites.targets, side) for side in ("left", "right"))
        paths = labels[ranges(first, end - first)]
        path_counts.append(end - first)
        lengths.append(paths["length"])
        point_counts.append(paths["point_count"])
        points.append(gather(scratch, paths["first_point"], paths["point_count"]))
    first_path, length = offsets(np.concatenate(path_counts)), np.concatenate(lengths)
    longest = np.where(np.diff(first_path) > 0, length[first_path[1:] - 1], np.inf).reshape(fastest.distance.shape)
    return ShortPaths(longest, first_path, length, offsets(np.concatenate(point_counts)), np.concatenate(points))


def _longest_leg(graph: Graph, sites: Sites, by_length: bool) -> float:
    """A bound on the time between two sites: by way of the first, at every road's slowest."""
    arcs, size = graph.arcs, len(graph.first_out) - 1
    slowest = arcs["length"] / graph.speeds.min(axis=1)[arcs["profile"]] + arcs["delay"]
    times = csr_array((slowest, np.ascontiguousarray(arcs["head"]), graph.first_out), shape=(size, size))
    there = csgraph.dijkstra(times.T, indices=sites.targets[0])[sites.sources]
    back = csgraph.dijkstra(times, indices=sites.sources[0])[sites.targets]
    bound = sum(float(leg[np.isfinite(leg)].max(initial=0)) for leg in (there, back))
    return 1 + bound * (3 if by_length else 1)  # the shortest path may be much slower than the fastest
