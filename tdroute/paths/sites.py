"""A road graph with sites joined to it. The graph itself stays as it is, so that it can be shared and stored."""

from functools import cached_property

import numpy as np

from tdroute.paths.driving import Graph
from tdroute.support.arrays import IntArray, Records, offsets


class SiteGraph:
    """Each site has a source and a target, which are numbered after the graph's own vertices, as `joins` are after its
    arcs. A join leads from a source, to a target, or both."""

    def __init__(self, roads: Graph, joins: Records, sources: IntArray, targets: IntArray) -> None:
        self.roads, self.joins, self.sources, self.targets = roads, joins, sources, targets
        self.road_vertex_count = len(roads.first_out) - 1
        self.vertex_count = int(targets.max(initial=self.road_vertex_count - 1)) + 1

    def arcs(self, numbers: IntArray) -> Records:
        own = numbers < len(self.roads.arcs)
        arcs = np.empty(len(numbers), self.joins.dtype)
        arcs[own], arcs[~own] = self.roads.arcs[numbers[own]], self.joins[numbers[~own] - len(self.roads.arcs)]
        return arcs

    def among(self, sites: IntArray) -> "SiteGraph":
        """The graph with only these sites, in this order."""
        sources, targets, road_count = self.sources[sites], self.targets[sites], self.road_vertex_count
        kept, joins = np.union1d(sources, targets), self.joins
        for end in ("tail", "head"):
            joins = joins[(joins[end] < road_count) | np.isin(joins[end], kept)]

        def renumbered(vertices: IntArray) -> IntArray:
            return np.where(vertices < road_count, vertices, road_count + np.searchsorted(kept, vertices))

        joins["tail"], joins["head"] = renumbered(joins["tail"]), renumbered(joins["head"])
        return SiteGraph(self.roads, joins, renumbered(sources), renumbered(targets))

    def joins_at(self, end: str, vertex: int) -> IntArray:
        """The positions of the joins whose "tail" or "head" is this vertex."""
        order, vertices = self._by_end[end]
        return order[vertices.searchsorted(vertex) : vertices.searchsorted(vertex, "right")]

    @cached_property
    def _by_end(self) -> dict[str, tuple[IntArray, IntArray]]:
        orders = {end: np.argsort(self.joins[end], kind="stable") for end in ("tail", "head")}
        return {end: (order, self.joins[end][order].astype(np.int64)) for end, order in orders.items()}

    @cached_property
    def whole(self) -> Graph:
        """The roads and the joins as one graph. Making it takes time in proportion to the map."""
        arcs = self.arcs(self.numbers_in_whole)
        return self.roads._replace(first_out=offsets(np.bincount(arcs["tail"], minlength=self.vertex_count)), arcs=arcs)

    @cached_property
    def numbers_in_whole(self) -> IntArray:
        """The number that each arc of `whole` has here."""
        return np.argsort(np.append(self.roads.arcs["tail"], self.joins["tail"]), kind="stable")
