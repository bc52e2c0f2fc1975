"""Builds the structure between the sites of a road graph."""

import functools
import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from tdroute.model.clock import DAY, HOUR
from tdroute.paths.dijkstra import slowest_times
from tdroute.paths.driving import Graph, speed_changes, without_timed_arcs
from tdroute.paths.hierarchy.batches import batches
from tdroute.paths.hierarchy.contraction import FULL_ERROR_AT
from tdroute.paths.hierarchy.hierarchy import Hierarchy
from tdroute.paths.hierarchy.narrowing import narrowed, snapshots
from tdroute.paths.hierarchy.sampling import samples
from tdroute.paths.hierarchy.selection import Selection, select, with_functions
from tdroute.paths.hierarchy.sweep import plan_sweep, unweighted_sweep, weighed
from tdroute.paths.sites import SiteGraph
from tdroute.paths.table.block import Block, Rows, assemble, exact_functions
from tdroute.paths.table.exact_rows import exact_rows
from tdroute.paths.table.execution import Execution
from tdroute.paths.table.path_table import PathTable
from tdroute.paths.table.thinning import thin
from tdroute.support.arrays import NONE, FloatArray, IntArray
from tdroute.support.simd import Singles

SMALL_GRAPH = 1000  # arcs; up to here the structure is exact by default
DEFAULT_TOLERANCE = 10.0  # seconds
CONTRACTED_SHARE = 0.25  # the share of the tolerance that is spent on simplifying shortcuts
THINNED_SHARE = 0.35  # the share that is spent on dropping samples
NARROWING_SLACK = 0.3  # the share of the tolerance that a step may lose against the best, and still be swept
LONGEST_SHORT_PATH = 6 * HOUR  # traffic later than so long after the last departure is taken to stay as it is
CONTRACTION_PROGRESS = 0.3  # the share of a progress bar that contracting fills

Span = tuple[float, float]
Pairs = tuple[IntArray, IntArray]  # each of these origins with each of these destinations


class Hierarchies(Protocol):
    """The hierarchies of a road graph."""

    def fastest(self, last_departure: float, tolerance: float, execution: Execution) -> Hierarchy: ...

    def exact(self, span: Span, execution: Execution) -> Hierarchy: ...

    def shortest(self, execution: Execution) -> Hierarchy: ...


class Job(NamedTuple):
    """What a table is built from."""

    sites: SiteGraph
    hierarchies: Hierarchies
    spans: FloatArray  # by site: the first and last departure that matter
    tolerance: float
    execution: Execution


class Sampling(NamedTuple):
    """What a worker needs to build any block."""

    selection: Selection
    spans: FloatArray
    changes: FloatArray  # the times at which speeds change
    snapshots: Singles | None
    tolerance: float
    varies: bool


def default_tolerance(sites: SiteGraph) -> float:
    return 0.0 if is_small(sites) else DEFAULT_TOLERANCE


def is_small(sites: SiteGraph) -> bool:
    return len(sites.roads.arcs) <= SMALL_GRAPH


def speeds_vary(graph: Graph) -> bool:
    return bool((graph.speeds != graph.speeds[:, :1]).any())


def build_blocks(
    job: Job, wanted: Sequence[Pairs], by_length: bool = False, done: Collection[int] = ()
) -> Iterator[Block]:
    """Yields the blocks of the fastest paths at each hour or, `by_length`, of the times along the shortest paths.

    The origins that are `done` are skipped, but still count in batching, so that a resumed build has the same batches.
    """
    if not any(len(origins) and len(destinations) for origins, destinations in wanted):
        return
    roads, execution = job.sites.roads, job.execution
    departures, (hierarchy, span) = _departures(job), hierarchy_for(job, by_length)
    selection = select(hierarchy, job.sites, span)
    tasks = [(batch, ends) for origins, ends in wanted if len(ends) for batch in batches(selection, origins, job.spans)]
    tasks = [(batch[left], ends) for batch, ends in tasks if (left := ~np.isin(batch, list(done))).any()]
    tolerance, frozen = job.tolerance, None
    if by_length:
        tolerance = tolerance or DEFAULT_TOLERANCE
        used = np.unique(np.concatenate(list(execution.map(functools.partial(_shortcuts_used, selection), tasks))))
        selection = with_functions(selection, used, hierarchy, roads, span, CONTRACTED_SHARE * tolerance)
    elif tolerance and speeds_vary(roads):
        frozen = snapshots(selection, roads, departures)
    changes = speed_changes(roads, *departures)
    build = functools.partial(_block, Sampling(selection, job.spans, changes, frozen, tolerance, speeds_vary(roads)))
    for count, block in enumerate(execution.map(build, tasks), 1):
        yield block
        execution.advance(CONTRACTION_PROGRESS + (1 - CONTRACTION_PROGRESS) * count / len(tasks))


def _departures(job: Job) -> Span:
    return float(job.spans[:, 0].min()), float(job.spans[:, 1].max())


def hierarchy_for(job: Job, by_length: bool) -> tuple[Hierarchy, Span]:
    """The hierarchy for a table, and the departures that the functions of its shortcuts cover."""
    departures = _departures(job)
    execution = job.execution._replace(advance=lambda done: job.execution.advance(CONTRACTION_PROGRESS * done))
    if by_length:
        start = departures[0] // 60 * 60  # single precision must not round it up, past the first departure
        return job.hierarchies.shortest(execution), (start, departures[1] + LONGEST_SHORT_PATH)
    if job.tolerance:
        hierarchy = job.hierarchies.fastest(departures[1], job.tolerance, execution)
        return hierarchy, (0.0, hierarchy.end)
    span = departures[0], departures[1] + _longest_leg(job.sites)
    return job.hierarchies.exact(span, execution), span


def _shortcuts_used(selection: Selection, pairs: Pairs) -> IntArray:
    return plan_sweep(selection, *pairs).steps["shortcut"].astype(np.int64)


def _block(sampling: Sampling, pairs: Pairs) -> Block:
    sweep, spans, tolerance = unweighted_sweep(sampling.selection, *pairs), sampling.spans[pairs[0]], sampling.tolerance
    if sampling.snapshots is not None:
        sweep = narrowed(sweep, sampling.snapshots, NARROWING_SLACK * tolerance)
    sweep = weighed(sweep)
    start, end = spans[:, 0].min(), spans[:, 1].max()
    if not sampling.varies and not sampling.selection.by_length:
        joined = sweep.weights < math.inf
        constant = exact_functions(joined.ravel().astype(np.int64), np.full(joined.sum(), start), sweep.weights[joined])
        return Block(*pairs, sweep.lengths, constant)
    if not tolerance:
        return Block(*pairs, sweep.lengths, exact_rows(sweep, spans))
    knots = np.unique([start, *sampling.changes[(start < sampling.changes) & (sampling.changes < end)], end])
    errors = THINNED_SHARE * tolerance * np.minimum(sweep.weights / FULL_ERROR_AT, 1)
    return Block(*pairs, sweep.lengths, thin(samples(sweep, knots, tolerance), errors))


def build_table(job: Job, stored: Rows | None = None, by_length: bool = False) -> PathTable:
    """Builds the table, computing only the pairs that are not `stored`."""
    all_sites = np.arange(len(job.spans))
    new = all_sites if stored is None else all_sites[stored.numbers == NONE]
    wanted = [(new, all_sites), (np.setdiff1d(all_sites, new), new)]
    built = Rows(list(build_blocks(job, wanted, by_length)), all_sites)
    varying = by_length or speeds_vary(job.sites.roads)
    return assemble([built] if stored is None else [stored, built], job.spans, varying, job.execution.threads)


def _longest_leg(sites: SiteGraph) -> float:
    """An upper bound on the time between two sites: by way of the first site, with every road at its slowest."""
    graph = sites.whole
    times = _slowest_round_trips(without_timed_arcs(graph), sites)
    bound = _longest(times)
    if not graph.speeds.all() and np.isinf(times).any():  # some sites may lie behind roads that close
        with_waiting = _slowest_round_trips(graph, sites)
        bound = max(bound, _longest(with_waiting)) + DAY * (np.isinf(with_waiting) != np.isinf(times)).any()
    return 1 + bound


def _slowest_round_trips(graph: Graph, sites: SiteGraph) -> FloatArray:
    there = slowest_times(graph, sites.targets[0], backwards=True)[sites.sources]
    return np.array([there, slowest_times(graph, sites.sources[0])[sites.targets]])


def _longest(round_trips: FloatArray) -> float:
    return float(round_trips.max(axis=1, where=np.isfinite(round_trips), initial=0).sum())
