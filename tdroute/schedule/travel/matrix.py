"""Travel over a problem's own matrix."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tdroute.model.arrival_matrix import ArrivalMatrix
from tdroute.model.matrix import Matrix
from tdroute.model.vehicle import TravelMode
from tdroute.paths.table.execution import Execution
from tdroute.paths.table.matrix_table import matrix_table, pair_graph
from tdroute.paths.table.path_table import NO_SHORT_PATHS, PathTable, ShortPaths
from tdroute.paths.table.tabulators import MatrixTabulator, Tabulator
from tdroute.schedule.travel.legs import Leg, PathLeg, TabulatedLeg
from tdroute.support.arrays import FloatArray


class MatrixTravel:
    notes: Sequence[str] = ()
    has_choice = False
    day_length = 0.0

    def __init__(self, matrix: Matrix, by_mode: Mapping[TravelMode, Matrix] | None = None) -> None:
        self._matrix, self._by_mode = matrix, by_mode or {}
        self.varies = any(own.varies for own in (matrix, *self._by_mode.values()))

    def of(self, mode: TravelMode) -> "MatrixTravel":
        return MatrixTravel(self._by_mode[mode], self._by_mode) if self._by_mode else self

    def table(self, spans: FloatArray, execution: Execution) -> PathTable:
        return matrix_table(self._matrix, spans)

    def short_paths(self, spans: FloatArray, table: PathTable, execution: Execution) -> ShortPaths:
        return NO_SHORT_PATHS

    def tabulator(self, spans: FloatArray, with_short_paths: bool, execution: Execution) -> Tabulator:
        return MatrixTabulator(self._matrix, spans)

    def fastest(self, origin: int, destination: int, departure: float, length: float = math.inf) -> Leg | None:
        distance, durations = self._matrix.leg(origin, destination)
        if math.isinf(distance + durations[0]):
            return None
        if isinstance(self._matrix, ArrivalMatrix):
            return TabulatedLeg(self._matrix.functions[origin][destination], distance)
        return PathLeg(pair_graph(self._matrix, durations), np.zeros(1, np.int64), distance)

    def shortest(self, origin: int, destination: int, departure: float, deadline: float) -> Leg | None:
        return self.fastest(origin, destination, departure)

    def nodes(self, origin: int, leg: Leg) -> None:
        return None

    def snapped_location(self, site: int) -> dict[str, Any]:
        return {}

    def location_fault(self, site: int) -> None:
        return None
