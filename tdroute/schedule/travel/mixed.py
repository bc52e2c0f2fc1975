"""Travel on a map for a fleet, whose vehicles may differ in profile and speed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from tdroute.model.problem import Problem
from tdroute.model.vehicle import TravelMode
from tdroute.network.roads import RoadNetwork
from tdroute.paths.table.execution import Execution
from tdroute.paths.table.path_table import PathTable, ShortPaths
from tdroute.paths.table.storage import StoredBlocks
from tdroute.paths.table.tabulators import Tabulator
from tdroute.schedule.travel.legs import Leg, Travel
from tdroute.schedule.travel.modes import networks_of, positions_for
from tdroute.schedule.travel.roads import RoadTravel, require_tolerance
from tdroute.schedule.travel.stored import built_for
from tdroute.support.arrays import FloatArray


def fleet_travel(
    problem: Problem, network: RoadNetwork, tolerance: float | None, stored: StoredBlocks | None
) -> Travel:
    """Stored paths serve the mode that they were built for."""
    require_tolerance(tolerance)
    networks, travels = networks_of(problem, network), dict[RoadNetwork, RoadTravel]()
    served = None if stored is None else built_for(stored, list(networks.values()))
    for mode, own in networks.items():
        if own not in travels:
            positions, blocks = positions_for(problem, network, mode), stored if own is served else None
            travels[own] = RoadTravel(own, problem.places, len(problem.depots), tolerance, blocks, positions=positions)
    if len(travels) == 1:
        return travels.popitem()[1]
    return MixedTravel({mode: travels[own] for mode, own in networks.items()}, _merged_notes(travels))


class MixedTravel:
    """A `RoadTravel` for each mode, over the same sites. Tables and legs that name no mode are those of the first."""

    has_choice = True

    def __init__(self, by_mode: Mapping[TravelMode, RoadTravel], notes: Sequence[str]) -> None:
        self._by_mode, self._first, self.notes = by_mode, next(iter(by_mode.values())), notes
        self.varies = any(travel.varies for travel in by_mode.values())
        self.day_length = max(travel.day_length for travel in by_mode.values())
        for travel in by_mode.values():  # the search has one clock, and speeds that repeat daily suit either
            travel.day_length = self.day_length

    def of(self, mode: TravelMode) -> RoadTravel:
        return self._by_mode[mode]

    def table(self, spans: FloatArray, execution: Execution) -> PathTable:
        return self._first.table(spans, execution)

    def short_paths(self, spans: FloatArray, table: PathTable, execution: Execution) -> ShortPaths:
        return self._first.short_paths(spans, table, execution)

    def tabulator(self, spans: FloatArray, with_short_paths: bool, execution: Execution) -> Tabulator:
        return self._first.tabulator(spans, with_short_paths, execution)

    def fastest(self, origin: int, destination: int, departure: float, length: float = math.inf) -> Leg | None:
        return self._first.fastest(origin, destination, departure, length)

    def shortest(self, origin: int, destination: int, departure: float, deadline: float) -> Leg | None:
        return self._first.shortest(origin, destination, departure, deadline)

    def nodes(self, origin: int, leg: Leg) -> list[int | str]:
        return self._first.nodes(origin, leg)

    def snapped_location(self, site: int) -> dict[str, Any]:
        return self._first.snapped_location(site)

    def location_fault(self, site: int) -> tuple[str, str] | None:
        """There is a fault only if no mode reaches the place."""
        if all(travel.location_fault(site) for travel in self._by_mode.values()):
            return self._first.location_fault(site)
        return None


def _merged_notes(travels: Mapping[RoadNetwork, RoadTravel]) -> list[str]:
    """Each note once. One that does not hold for every profile says for which it does."""
    profiles_of: dict[str, dict[str, None]] = {}
    for network, travel in travels.items():
        for note in travel.notes:
            profiles_of.setdefault(note, {})[network.profile.name] = None
    count = len({network.profile.name for network in travels})
    return [note if len(own) == count else f"For a {' or '.join(own)}: {note}" for note, own in profiles_of.items()]
