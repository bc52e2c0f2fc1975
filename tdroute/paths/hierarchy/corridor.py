"""Exact fastest paths with the help of a hierarchy whose functions are approximate.

The hierarchy estimates the arrival, and for any vertex the latest time at which one may leave it and still arrive about
then. Dijkstra's search on the roads skips every vertex that it reaches later, which leaves a narrow corridor.
"""

import math
from typing import NamedTuple

import numpy as np

from tdroute.paths import heap
from tdroute.paths.driving import Graph, arc_arrival
from tdroute.paths.hierarchy.estimates import Estimates, estimate_arrival, latest_departure, new_estimates, set_deadline
from tdroute.paths.hierarchy.hierarchy import Hierarchy
from tdroute.paths.sites import SiteGraph
from tdroute.support.arrays import IntArray, Records, record
from tdroute.support.bundle import bundle
from tdroute.support.jit import helper, inline, kernel

NEARBY = 600  # vertices; a plain search that settles no more is quicker than the hierarchy
LEAST_SLACK, SLACK_SHARE = 2.0, 0.01  # seconds, and of the travel time: the error that the corridor allows for
UNTESTED_SHARE = 0.8  # the least important vertices are cheaper to drive through than to test
UNDECIDED = -1.0

LABEL = record(
    arrival=np.float64,
    arc=np.int32,  # by which the vertex is reached; joins are numbered after the arcs
    search=np.int32,  # the search that set the label, so that labels need no clearing
    exit_search=np.int32,  # the last search for which a join leads from here to the target
)


@bundle
class Workspace(NamedTuple):
    labels: Records  # by vertex, and one more for the target
    queue: Records
    path: IntArray
    searches: IntArray  # one number
    estimates: Estimates


@bundle
class Trip(NamedTuple):
    joins: Graph  # only its arcs and speeds count
    leaving: IntArray  # the joins from the source
    arriving: IntArray  # the joins from the roads to the target
    target: int
    departure: float


def new_workspace(roads: Graph) -> Workspace:
    """A workspace must not be shared between threads. Its memory is touched only where searches go."""
    count = len(roads.first_out)
    queue, path = heap.new_heap(len(roads.arcs) + 1024), np.empty(count + 1, np.int64)
    return Workspace(np.zeros(count, LABEL), queue, path, np.zeros(1, np.int64), new_estimates(count))


def fastest_path(
    hierarchy: Hierarchy, sites: SiteGraph, work: Workspace, source: int, target: int, departure: float
) -> IntArray | None:
    """The numbers of the path's arcs, or None if there is no path."""
    leaving, arriving = sites.joins_at("tail", source), sites.joins_at("head", target)
    heads = sites.joins["head"][leaving]
    leaving = leaving[(heads < sites.road_vertex_count) | (heads == target)]
    arriving = arriving[sites.joins["tail"][arriving] < sites.road_vertex_count]
    trip = Trip(sites.roads._replace(arcs=sites.joins), leaving, arriving, int(target), float(departure))
    count = _fastest(hierarchy, sites.roads, work, trip)
    return work.path[:count][::-1].copy() if count else None


@kernel
def _fastest(hierarchy: Hierarchy, roads: Graph, work: Workspace, trip: Trip) -> int:
    """Writes the path backwards, and returns its number of arcs."""
    arrival = _search(hierarchy, roads, work, trip, NEARBY, math.inf)
    if arrival == UNDECIDED:
        estimate = estimate_arrival(hierarchy, work.estimates, trip.joins, trip.leaving, trip.arriving, trip.departure)
        slack = LEAST_SLACK + SLACK_SHARE * (estimate - trip.departure)
        if estimate < math.inf:
            set_deadline(hierarchy, work.estimates, trip.joins, trip.arriving, estimate + slack, slack)
            arrival = _search(hierarchy, roads, work, trip, len(work.labels), slack)
        if estimate == math.inf or abs(arrival - estimate) > slack:  # the estimates cannot be trusted here
            arrival = _search(hierarchy, roads, work, trip, len(work.labels), math.inf)
    if arrival == math.inf:
        return 0
    count, vertex = 0, len(work.labels) - 1
    while vertex < len(work.labels):
        arc = work.path[count] = work.labels[vertex].arc
        tail = roads.arcs[arc].tail if arc < len(roads.arcs) else trip.joins.arcs[arc - len(roads.arcs)].tail
        count, vertex = count + 1, tail if tail < len(work.labels) - 1 else len(work.labels)
    return count


@helper
def _search(hierarchy: Hierarchy, roads: Graph, work: Workspace, trip: Trip, max_settled: int, slack: float) -> float:
    """The arrival, or UNDECIDED after `max_settled` vertices. With a finite `slack`, it keeps to the corridor."""
    work.searches[0] += 1
    labels, joins, goal, settled = work.labels, trip.joins, len(work.labels) - 1, 0
    heap.clear(work.queue)
    for join in trip.arriving:
        labels[joins.arcs[join].tail].exit_search = work.searches[0]
    for join in trip.leaving:
        _reach(work, min(joins.arcs[join].head, goal), len(roads.arcs) + join, arc_arrival(joins, join, trip.departure))
    while heap.size(work.queue):
        time, vertex = heap.pop(work.queue)
        if vertex == goal:
            return time
        if time > labels[vertex].arrival:
            continue
        if settled == max_settled:
            return UNDECIDED
        settled += 1
        tested = slack < math.inf and hierarchy.rank[vertex] >= UNTESTED_SHARE * goal
        if tested and time > latest_departure(hierarchy, work.estimates, vertex) + slack:
            continue
        for arc in range(roads.first_out[vertex], roads.first_out[vertex + 1]):
            _reach(work, roads.arcs[arc].head, arc, arc_arrival(roads, arc, time))
        if labels[vertex].exit_search == work.searches[0]:
            for join in trip.arriving:
                if joins.arcs[join].tail == vertex:
                    _reach(work, goal, len(roads.arcs) + join, arc_arrival(joins, join, time))
    return math.inf


@inline
def _reach(work: Workspace, vertex: int, arc: int, arrival: float) -> None:
    label = work.labels[vertex]
    if label.search != work.searches[0] or arrival < label.arrival:
        label.arrival, label.arc, label.search = arrival, arc, work.searches[0]
        heap.push(work.queue, arrival, vertex)
