"""Travel over a road network."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tdroute.model.clock import DAY
from tdroute.model.places import ALWAYS, Place, Window
from tdroute.model.vehicle import TravelMode
from tdroute.network.roads import RoadNetwork
from tdroute.network.snapping.notes import snapping_notes
from tdroute.network.snapping.position import Position
from tdroute.network.snapping.snapper import snap
from tdroute.network.snapping.standing import wants_kerb_side
from tdroute.network.streets import Joins
from tdroute.paths.dijkstra import Dijkstra
from tdroute.paths.driving import ARC
from tdroute.paths.frontier import fastest_within, shortest_on_time
from tdroute.paths.hierarchy.corridor import fastest_path
from tdroute.paths.sites import SiteGraph
from tdroute.paths.table.at_times import Cells, Request, exact_cells, swept_cells
from tdroute.paths.table.build import CONTRACTION_PROGRESS, Job, build_table, default_tolerance, speeds_vary
from tdroute.paths.table.execution import Execution
from tdroute.paths.table.path_table import PathTable, ShortPaths
from tdroute.paths.table.short_paths import build_short_paths
from tdroute.paths.table.storage import StoredBlocks
from tdroute.paths.table.tabulators import RoadTabulator, Tabulator
from tdroute.schedule.travel.legs import Leg, PathLeg
from tdroute.schedule.travel.prepared import prepared_map
from tdroute.schedule.travel.stored import rows_for, tolerance_of
from tdroute.support.arrays import NONE, FloatArray, IntArray
from tdroute.support.errors import InputError


def require_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise InputError(f"The tolerance is {tolerance}. Give seconds, or 0 for exact paths.")


def require_at_most(places: Sequence[Place], limit: int) -> None:
    if len(places) > limit:
        raise InputError(f"There are {len(places):,} places; the limit is {limit:,}. Split them by area.")


@dataclass(frozen=True)
class RoadLeg(PathLeg):
    numbers: IntArray  # of its arcs in the `SiteGraph`


class RoadTravel:
    """Travel between snapped places. The first `essential` must be on the map; `location_fault` reports any other."""

    has_choice = True

    def __init__(
        self,
        network: RoadNetwork,
        places: Sequence[Place],
        essential: int,
        tolerance: float | None,
        stored: StoredBlocks | None = None,
        hours: Window = ALWAYS,
        positions: Sequence[Position] | None = None,  # if the places are snapped already
    ) -> None:
        require_tolerance(tolerance)
        self.positions, self._stored = positions or snap(network, places, essential, hours), None
        if stored is not None:
            self._stored, tolerance = rows_for(stored, places, network), tolerance_of(stored, tolerance)
            self._stored.numbers[[position.special for position in self.positions]] = NONE
        self._essential, self._has_closures = essential, bool(network.is_closed.any())
        self.day_length = network.day_length
        self._map = prepared_map(network, any(wants_kerb_side(place.located_like) for place in places))
        self._network, self.joins = network, Joins(network, self._map.turns, self.positions)
        arcs = np.zeros(len(self.joins.arcs), ARC)
        for name in ARC.names or ():
            arcs[name] = self.joins.arcs[name]
        self.sites = SiteGraph(self._map.graph, arcs, self.joins.sources, self.joins.targets)
        self.varies = speeds_vary(self._map.graph)
        self.tolerance = default_tolerance(self.sites) if tolerance is None else tolerance
        self.notes: Sequence[str] = [*network.notes, *snapping_notes(places, self.positions)]

    def of(self, mode: TravelMode) -> "RoadTravel":
        """It is the travel of one mode. `MixedTravel` holds those of several."""
        return self

    def job(self, spans: FloatArray, execution: Execution) -> Job:
        return Job(self.sites, self._map, spans, self.tolerance, execution)

    def table(self, spans: FloatArray, execution: Execution) -> PathTable:
        return build_table(self.job(spans, execution), self._stored)

    def short_paths(self, spans: FloatArray, table: PathTable, execution: Execution) -> ShortPaths:
        return build_short_paths(self.job(spans, execution), table)

    def tabulator(self, spans: FloatArray, with_short_paths: bool, execution: Execution) -> Tabulator:
        return RoadTabulator(self.job(spans, execution), with_short_paths)

    def cells(self, request: Request, exact: bool, execution: Execution) -> Cells:
        """Travel times and distances for a few departures."""
        if exact:
            return exact_cells(self.sites, request, execution)
        share, advance = CONTRACTION_PROGRESS, execution.advance
        contracting = execution._replace(advance=lambda done: advance(share * done))
        hierarchy = self._map.fastest(request.departures[-1] + DAY / 2, self.tolerance, contracting)  # all of that day
        sweeping = execution._replace(advance=lambda done: advance(share + (1 - share) * done))
        return swept_cells(hierarchy, self.sites, request, sweeping)

    def fastest(self, origin: int, destination: int, departure: float, length: float = math.inf) -> Leg | None:
        ends = self.sites.sources[origin], self.sites.targets[destination]
        if length < math.inf:
            return self.leg_in_whole(fastest_within(self.sites.whole, *ends, departure, length))
        if (hierarchy := self._map.fastest_at_hand()) is not None:
            return self._leg(fastest_path(hierarchy, self.sites, self._map.workspace(), *ends, departure))
        arrival, arcs = self._dijkstra.fastest(*ends, float(departure))
        return self.leg_in_whole(arcs if arrival < math.inf else None)

    def shortest(self, origin: int, destination: int, departure: float, deadline: float) -> Leg | None:
        ends = self.sites.sources[origin], self.sites.targets[destination]
        return self.leg_in_whole(shortest_on_time(self.sites.whole, *ends, departure, deadline))

    def nodes(self, origin: int, leg: Leg) -> list[int | str]:
        assert isinstance(leg, RoadLeg)
        return self.joins.nodes_passed(origin, leg.numbers)

    def snapped_location(self, site: int) -> dict[str, Any]:
        position = self.positions[site]
        known = {"lat": position.lat, "lon": position.lon, "snap_distance": position.distance}
        known["walk"] = position.walk or None
        return {name: value for name, value in known.items() if value is not None}

    def location_fault(self, site: int) -> tuple[str, str] | None:
        if self.positions[site].fault is None and self._has_closures and self._is_cut_off(site):
            return "unreachable", "With the roads that are closed, no way leads to it from a depot."
        return self.positions[site].fault

    def _is_cut_off(self, site: int) -> bool:
        return site >= self._essential > 0 and not any(self.fastest(k, site, 0.0) for k in range(self._essential))

    def leg_in_whole(self, arcs: IntArray | None) -> Leg | None:
        """The leg along these arcs of `sites.whole`."""
        return None if arcs is None else self._leg(self.sites.numbers_in_whole[arcs])

    def _leg(self, numbers: IntArray | None) -> Leg | None:
        if numbers is None:
            return None
        graph = self.sites.roads._replace(arcs=self.sites.arcs(numbers))
        return RoadLeg(graph, np.arange(len(numbers)), float(graph.arcs["length"].sum()), numbers)

    @cached_property
    def _dijkstra(self) -> Dijkstra:
        return Dijkstra(self.sites.whole)
