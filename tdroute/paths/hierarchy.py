"""Runs a contraction, and keeps the part of it that searches between the sites need."""

from typing import NamedTuple

import numpy as np

from tdroute.paths import heap
from tdroute.paths.contraction import NONE, PROGRESS, SHORTCUT, VERTEX, Contraction, contract_some
from tdroute.paths.driving import Graph
from tdroute.paths.functions import gather
from tdroute.support.arrays import FloatArray, IntArray, Records, offsets
from tdroute.support.bundle import bundle

STEPS_PER_CALL = 2000


@bundle
class Hierarchy(NamedTuple):
    """Vertices are numbered from the least important. A fastest path rises, then falls."""

    first_rising: IntArray  # by vertex: the shortcuts that enter it from below
    first_falling: IntArray  # by vertex: those that enter it from above
    shortcuts: Records
    points: FloatArray
    sources: IntArray  # by site
    targets: IntArray
    by_length: bool  # it holds the shortest path of each pair, rather than the fastest at each hour


def contract(
    graph: Graph, sources: IntArray, targets: IntArray, span: tuple[float, float], error: float, by_length: bool = False
) -> Hierarchy:
    """The hierarchy for trips that lie within the `span` of time."""
    vertices = np.zeros(len(graph.first_out) - 1, VERTEX)
    for name in ("first_out", "first_in", "rank"):
        vertices[name] = NONE
    vertices["above_source"][sources] = vertices["above_target"][targets] = True
    state = Contraction(
        vertices=vertices,
        shortcuts=np.zeros(2 * len(graph.arcs) + 1, SHORTCUT),
        points=np.empty((64 * len(graph.arcs) + 1024, 2)),
        progress=np.zeros(1, PROGRESS),
        order=_order(vertices),
        queue=heap.new_heap(len(graph.arcs) + 1024),
        buffers=np.empty((3, 4096, 2)),
        start=float(span[0]),
        end=float(span[1]),
        error=float(error),
        by_length=by_length,
    )
    while state.progress["removed"][0] < len(vertices):
        try:
            contract_some(graph, state, STEPS_PER_CALL)
        except BufferError:
            state = _with_more_room(state)
    return _keep_needed(state, sources, targets)


def _order(vertices: Records) -> Records:
    """A heap of the vertices that remain. A sorted array is one."""
    remaining = np.flatnonzero(vertices["rank"] == NONE)
    remaining = remaining[np.argsort(vertices["priority"][remaining], kind="stable")]
    order = heap.new_heap(len(remaining))
    order["item"][: len(remaining) + 1] = np.append(len(remaining), remaining)
    order["key"][1 : len(remaining) + 1] = vertices["priority"][remaining]
    return order


def _pack(shortcuts: Records, points: FloatArray, room: int = 0) -> FloatArray:
    """The points that these shortcuts use, moved to the front of a new array."""
    packed = gather(points, shortcuts["first_point"], shortcuts["point_count"], room)
    shortcuts["first_point"] = offsets(shortcuts["point_count"])[:-1]
    return packed


def _with_more_room(state: Contraction) -> Contraction:
    shortcuts = state.shortcuts[: state.progress["shortcuts"][0]]
    state.progress["points"] = used = shortcuts["point_count"].sum()
    buffer_size = 2 * len(state.buffers[0])  # only the pages that are touched take memory
    points = _pack(shortcuts, state.points, room=2 * used + buffer_size)
    return state._replace(
        shortcuts=np.concatenate([shortcuts, np.zeros(len(shortcuts) + 1, SHORTCUT)]),
        points=points,
        order=_order(state.vertices),
        queue=heap.new_heap(2 * len(state.queue)),
        buffers=np.empty((3, buffer_size, 2)),
    )


def _keep_needed(state: Contraction, sources: IntArray, targets: IntArray) -> Hierarchy:
    needed = np.flatnonzero(state.vertices["above_source"] | state.vertices["above_target"])
    number = np.full(len(state.vertices), NONE)
    number[needed[np.argsort(state.vertices["rank"][needed])]] = np.arange(len(needed))
    shortcuts = state.shortcuts[state.shortcuts["point_count"] > 0]
    shortcuts["tail"], shortcuts["head"] = number[shortcuts["tail"]], number[shortcuts["head"]]
    group = shortcuts["head"] + len(needed) * (shortcuts["tail"] > shortcuts["head"])
    shortcuts = shortcuts[np.argsort(group, kind="stable")]
    first = offsets(np.bincount(group, minlength=2 * len(needed)))
    return Hierarchy(
        first_rising=first[: len(needed) + 1],
        first_falling=first[len(needed) :],
        shortcuts=shortcuts,
        points=_pack(shortcuts, state.points),
        sources=number[sources],
        targets=number[targets],
        by_length=state.by_length,
    )
