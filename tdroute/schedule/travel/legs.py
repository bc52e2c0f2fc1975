"""The interface to travel that a matrix and a road network both provide."""

import abc
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from tdroute.model.places import Window
from tdroute.model.vehicle import TravelMode
from tdroute.paths.driving import Graph, interrupted_arrival, path_function, time_held_on_path
from tdroute.paths.table.execution import Execution
from tdroute.paths.table.path_table import PathTable, ShortPaths
from tdroute.paths.table.tabulators import Tabulator
from tdroute.paths.tabulated import continuous_part, tabulated_arrival
from tdroute.support.arrays import FloatArray, IntArray


class Leg(abc.ABC):
    """One path from a place to the next."""

    distance: float

    @abc.abstractmethod
    def function(self, start: float, end: float) -> FloatArray:
        """The exact arrival function for departures from `start` to `end`."""

    def arrival(self, departure: float) -> float:
        return float(self.function(departure, departure)[0, 1])

    def interrupted_arrival(self, departure: float, pauses: Sequence[Window]) -> float:
        """The arrival if the vehicle stands still during these pauses, which begin before it arrives."""
        return self.arrival(departure) + sum(end - start for start, end in pauses)

    def time_held(self, departure: float) -> float:
        """How long the vehicle waits on the way for closed roads to open."""
        return 0.0


@dataclass(frozen=True)
class PathLeg(Leg):
    """A leg along arcs that have stepwise speeds."""

    graph: Graph
    arcs: IntArray
    distance: float

    def function(self, start: float, end: float) -> FloatArray:
        return path_function(self.graph, self.arcs, start, end)

    def interrupted_arrival(self, departure: float, pauses: Sequence[Window]) -> float:
        return interrupted_arrival(self.graph, self.arcs, float(departure), np.array(pauses, float))

    def time_held(self, departure: float) -> float:
        return 0.0 if self.graph.speeds.all() else time_held_on_path(self.graph, self.arcs, float(departure))


@dataclass(frozen=True)
class TabulatedLeg(Leg):
    """A leg whose arrival function the input gives point by point."""

    points: FloatArray
    distance: float

    def function(self, start: float, end: float) -> FloatArray:
        return continuous_part(self.points, start, end)

    def arrival(self, departure: float) -> float:
        return tabulated_arrival(self.points, departure)


class Travel(Protocol):
    """Travel between places, which are given by site. A leg is None if there is no path."""

    notes: Sequence[str]
    has_choice: bool  # whether a pair may have more than one path
    varies: bool  # whether travel times change with the hour
    day_length: float  # the offset in traffic time from one day to the next; 0 if all days have the same traffic

    def of(self, mode: TravelMode) -> "Travel":
        """The travel of the vehicles of one of the problem's `travel_modes`. Ask that for their tables and legs."""

    def table(self, spans: FloatArray, execution: Execution) -> PathTable: ...

    def short_paths(self, spans: FloatArray, table: PathTable, execution: Execution) -> ShortPaths: ...

    def tabulator(self, spans: FloatArray, with_short_paths: bool, execution: Execution) -> Tabulator:
        """For a problem that is too large for one table."""

    def fastest(self, origin: int, destination: int, departure: float, length: float = math.inf) -> Leg | None:
        """The fastest leg that is no longer than `length`."""

    def shortest(self, origin: int, destination: int, departure: float, deadline: float) -> Leg | None:
        """The shortest leg that arrives by the deadline."""

    def nodes(self, origin: int, leg: Leg) -> list[int | str] | None:
        """The ids of the map's nodes along the leg, or None without a map."""

    def snapped_location(self, site: int) -> dict[str, Any]:
        """The point where the vehicle stops for this site, as fields of a `Visit`."""

    def location_fault(self, site: int) -> tuple[str, str] | None:
        """The reason code and message if this place cannot be reached on the map, and otherwise None."""
