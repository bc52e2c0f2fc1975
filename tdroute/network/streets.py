"""The arcs that join sites to the turn graph, and the nodes of the map that a path passes."""

import collections
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdroute.network.graph.road_graph import RoadGraph
from tdroute.network.graph.turn_graph import TurnGraph
from tdroute.network.snapping.position import Position
from tdroute.support.arrays import NONE, IntArray, ranges, record

JOIN = record(
    tail=np.int32,
    head=np.int32,
    profile=np.int32,  # its row of the timetable's speeds
    length=np.float64,
    delay=np.float64,
    first_state=np.int32,  # it passes the ends of the states from here up to `end_state`
    end_state=np.int32,
)
Arc = tuple[int, int, int, float, float, int, int]


class Anchor(NamedTuple):
    """A point on a state of the turn graph. A road may have several states."""

    state: int
    share: float
    run: int
    offset: float  # metres from the start of the run


class Joins:
    """The arcs that join sites to a turn graph. Each distinct spot has two new vertices, a source and a target."""

    def __init__(self, network: RoadGraph, graph: TurnGraph, positions: Sequence[Position]) -> None:
        self._network, self._graph, self._positions = network, graph, positions
        keys = [site if position.fault else position.spot for site, position in enumerate(positions)]
        spots = dict(zip(keys, positions, strict=True))
        number = {key: k for k, key in enumerate(spots)}
        self.vertex_count = graph.vertex_count + 2 * len(spots)
        self.sources = graph.vertex_count + 2 * np.array([number[key] for key in keys], np.int64)
        self.targets = self.sources + 1
        self._spots = list(zip(range(graph.vertex_count, self.vertex_count, 2), spots.values(), strict=True))
        self.arcs = np.array([*self._arcs_along_runs(), *self._arcs_in_place()], JOIN)

    def nodes_passed(self, origin: int, arcs: IntArray) -> list[int | str]:
        """The ids of the map's nodes along these arcs, starting at the site `origin`."""
        if self._positions[origin].anywhere:
            return []
        roads = self.roads_driven(arcs)
        nodes = np.append(self._positions[origin].node, self._network.roads["head"][roads])
        return self._network.node_ids[nodes[nodes != NONE]].tolist()

    def roads_driven(self, arcs: IntArray) -> IntArray:
        """The roads whose ends these arcs pass. The joins are numbered after the turn graph's own arcs."""
        graph, own = self._graph, arcs < len(self._graph.arc_run)
        first, end = np.empty((2, len(arcs)), np.int64)
        runs, joins = graph.arc_run[arcs[own]], self.arcs[arcs[~own] - len(graph.arc_run)]
        first[own], end[own] = graph.first_state[runs], graph.first_state[runs + 1]
        first[~own], end[~own] = joins["first_state"], joins["end_state"]
        roads = graph.states["road"][ranges(first, end - first)]
        return roads[roads != NONE].astype(np.int64)

    def _arcs_along_runs(self) -> Iterator[Arc]:
        graph, starts = self._graph, collections.defaultdict(list)
        for source, position in self._spots:
            for anchor in self._anchors(position, leaving=True):
                starts[anchor.run].append((source, anchor))
                head, profile, length, delay = graph.runs[anchor.run].tolist()
                end_state = graph.first_state[anchor.run + 1]
                yield source, head, profile, max(length - anchor.offset, 0), delay, anchor.state, end_state
        for source, position in self._spots:
            for end in self._anchors(position, leaving=False):
                entry = Anchor(graph.first_state[end.run], 0.0, end.run, 0.0)
                entries = graph.entries[graph.first_entry[end.run] : graph.first_entry[end.run + 1]].tolist()
                earlier = [(own, start) for own, start in starts[end.run] if start <= end and own != source]
                for tail, start in [*((vertex, entry) for vertex in entries), *earlier]:
                    yield self._arc_to(tail, start, source + 1, end, position.walking_time)

    def _arc_to(self, tail: int, start: Anchor, target: int, end: Anchor, walking_time: float) -> Arc:
        run, end_state = self._graph.runs[end.run], end.state + (end.share == 1)
        delay = walking_time + run["delay"] * (end_state == self._graph.first_state[end.run + 1])
        return tail, target, run["profile"], max(end.offset - start.offset, 0), delay, start.state, end_state

    def _arcs_in_place(self) -> Iterator[Arc]:
        """The arcs that drive nothing: from a spot to itself, between spots at one node, and from an open start."""
        at_node = collections.defaultdict(list)
        for source, position in self._spots:
            at_node[position.node].append(source)
        profile = int(self._network.timetable.speeds.min(axis=1).argmax())  # one that never closes
        for source, position in self._spots:
            yield source, source + 1, profile, 0.0, 0.0, 0, 0
            if position.anywhere:
                reached = (other for other, at in self._spots if other != source and not at.fault)
                yield from ((source, other + 1, profile, 0.0, 0.0, 0, 0) for other in reached)
            if position.node == NONE:
                continue
            others = [other for other in at_node[position.node] if other != source]
            if not self._network.obeys_turns:  # the node is a vertex
                yield source, position.node, profile, 0.0, 0.0, 0, 0
                others = [position.node]
            yield from ((other, source + 1, profile, 0.0, position.walking_time, 0, 0) for other in others)

    def _anchors(self, position: Position, leaving: bool) -> Iterator[Anchor]:
        graph, sides = self._graph, position.sides
        if position.node != NONE and self._network.obeys_turns:
            roads = self._network.roads_from(position.node) if leaving else self._network.roads_to(position.node)
            sides = [(road, 0.0 if leaving else 1.0) for road in roads]
        for road, share in sides:
            along = share * float(self._network.roads["length"][road])
            for state in graph.of_road[graph.first_of_road[road] : graph.first_of_road[road + 1]].tolist():
                _, run, starts_leg, offset = graph.states[state].tolist()
                if starts_leg or not leaving:
                    yield Anchor(state, share, run, offset + along)
