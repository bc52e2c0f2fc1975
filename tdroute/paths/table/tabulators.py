"""Tables for a few of a problem's sites at a time. A tabulator can be sent to another machine."""

from typing import NamedTuple, Protocol

import numpy as np

from tdroute.model.matrix import Matrix
from tdroute.paths.hierarchy.hierarchy import Hierarchy
from tdroute.paths.hierarchy.selection import select
from tdroute.paths.hierarchy.sweep import plan_sweep
from tdroute.paths.table.build import Job, Span, build_table, hierarchy_for, speeds_vary
from tdroute.paths.table.execution import Execution
from tdroute.paths.table.layers import Layer
from tdroute.paths.table.matrix_table import matrix_table
from tdroute.paths.table.short_paths import build_short_paths, needs_hierarchy
from tdroute.support.arrays import FloatArray, IntArray


class Tabulator(Protocol):
    """The travel of one mode."""

    @property
    def varies(self) -> bool:
        """Whether travel times change with the hour."""

    def layer(self, sites: IntArray) -> Layer:
        """The paths between these sites, numbered in this order."""

    def separations(self, landmarks: IntArray) -> FloatArray:
        """How far apart they are, by landmark and site, in typical travel time or in distance."""


class MatrixTabulator(NamedTuple):
    matrix: Matrix
    spans: FloatArray

    @property
    def varies(self) -> bool:
        return self.matrix.varies

    def layer(self, sites: IntArray) -> Layer:
        return Layer(matrix_table(self.matrix.select(sites.tolist()), self.spans[sites]))

    def separations(self, landmarks: IntArray) -> FloatArray:
        if self.matrix.varies and self.matrix.measures_distance:  # any one period may have speeds that mislead
            return self.matrix.distances[landmarks]
        return np.array([self.matrix.durations_from(landmark) for landmark in landmarks])


class RoadTabulator:
    """It builds the hierarchies that the job needs at once, and then needs the network no more."""

    def __init__(self, job: Job, with_short_paths: bool) -> None:
        self._fastest, self._span = hierarchy_for(job, by_length=False)
        self.varies = speeds_vary(job.sites.roads)
        by_length = with_short_paths and needs_hierarchy(job)
        built = _BuiltHierarchies(self._fastest, hierarchy_for(job, by_length)[0] if by_length else self._fastest)
        self._job, self._with_short_paths = job._replace(hierarchies=built, execution=Execution()), with_short_paths

    def layer(self, sites: IntArray) -> Layer:
        job = self._job._replace(sites=self._job.sites.among(sites), spans=self._job.spans[sites])
        table = build_table(job)
        return Layer(table, build_short_paths(job, table)) if self._with_short_paths else Layer(table)

    def separations(self, landmarks: IntArray) -> FloatArray:
        selection = select(self._fastest, self._job.sites, self._span)
        return plan_sweep(selection, landmarks, np.arange(len(self._job.spans))).weights


class _BuiltHierarchies(NamedTuple):
    by_time: Hierarchy
    by_length: Hierarchy

    def fastest(self, last_departure: float, tolerance: float, execution: Execution) -> Hierarchy:
        return self.by_time

    def exact(self, span: Span, execution: Execution) -> Hierarchy:
        return self.by_time

    def shortest(self, execution: Execution) -> Hierarchy:
        return self.by_length
