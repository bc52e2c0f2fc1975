"""An area: some routes and unserved stops of a large problem, which are searched as a problem of their own."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tdroute.model.matrix import Matrix
from tdroute.model.problem import Problem
from tdroute.model.vehicle import TravelMode, VehicleType
from tdroute.paths.table.tabulators import Tabulator
from tdroute.search.data.encoding import VehicleGroup
from tdroute.search.data.instance import DistanceBudget, Instance
from tdroute.search.data.margins import Margins
from tdroute.search.operators.tours import Tour
from tdroute.search.runtime.context import LegChange, SearchContext
from tdroute.support.arrays import NONE, IntArray


class Whole(NamedTuple):
    """What all areas share. It goes to a cluster once."""

    problem: Problem
    objective: str
    groups: Sequence[VehicleGroup]
    tabulators: Mapping[TravelMode, Tabulator]
    day_length: float


class Correction(NamedTuple):
    modes: Sequence[TravelMode]
    origin: int
    destination: int
    change: LegChange


class Area(NamedTuple):
    """Stops, sites and groups have their numbers in the whole problem."""

    stops: IntArray
    tours: Sequence[Tour]
    vehicles: IntArray  # by day and group: how many it may use
    shared: frozenset[int] = frozenset()  # stops that other areas visit on other days; they keep their days and depot
    budget: DistanceBudget | None = None  # its share of the distance budget
    margins: Margins | None = None  # of its stops
    corrections: Sequence[Correction] = ()


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class AreaProblem(Problem):
    """It has the hours and the load dimensions of the whole problem, whichever stops and vehicles it has."""

    whole: Problem
    types: tuple[VehicleType, ...]

    def __post_init__(self) -> None:
        """The whole problem is valid, and that is enough."""

    @functools.cached_property
    def sites_in_whole(self) -> IntArray:
        return np.array([self.whole.site[place.id] for place in self.places])

    @functools.cached_property
    def vehicle_types(self) -> tuple[VehicleType, ...]:
        return self.types

    @functools.cached_property
    def horizon(self) -> float:
        return self.whole.horizon

    @functools.cached_property
    def dimension_count(self) -> int:
        return self.whole.dimension_count

    @functools.cached_property
    def matrix_of(self) -> dict[TravelMode, Matrix]:
        """The search reads only their costs, so a matrix that has none is not worth selecting from."""
        own = {mode: matrix for mode, matrix in self.whole.matrix_of.items() if mode in self.travel_modes}
        sites = self.sites_in_whole.tolist()
        return {mode: matrix if matrix.costs is None else matrix.select(sites) for mode, matrix in own.items()}


class AreaSearchContext(SearchContext):
    """Creates the runs of one area, in which stops and groups are numbered anew."""

    def __init__(self, whole: Whole, area: Area, seed: int) -> None:
        self._area, self._group_numbers = area, np.flatnonzero(area.vehicles.any(axis=0))
        groups = [whole.groups[number] for number in self._group_numbers.tolist()]
        problem = _problem_of(whole.problem, area, groups)
        layers = [whole.tabulators[mode].layer(problem.sites_in_whole) for mode in problem.travel_modes]
        super().__init__(problem, whole.objective, layers, whole.day_length, seed)
        self.groups, self.margins, self._sites = groups, area.margins, problem.sites_in_whole
        self.initial = _renumbered(area.tours, _positions(area.stops), _positions(self._group_numbers))
        site = _positions(self._sites)
        for modes, origin, destination, change in area.corrections:
            if origin in site and destination in site:
                self.change_leg(modes, site[origin], site[destination], change)

    def in_whole(self, tours: Sequence[Tour]) -> list[Tour]:
        return _renumbered(tours, self._area.stops.tolist(), self._group_numbers.tolist())

    def _encode(self, objective: str) -> Instance:
        instance, shared = super()._encode(objective), np.isin(self._area.stops, list(self._area.shared))
        depots = instance.vehicles["depot"]
        for tour in self.initial if self._area.shared else ():
            kept = [stop for stop in tour.stops if stop != NONE and shared[stop]]
            instance.admits[kept] &= depots == depots[tour.group]
        if (budget := self._area.budget) is None:
            return instance
        elsewhere = np.ascontiguousarray(budget.elsewhere[:, self._sites[: instance.depot_count]])
        return instance._replace(distance_budget=budget._replace(elsewhere=elsewhere))

    def _route_counts(self, instance: Instance) -> IntArray:
        return np.minimum(super()._route_counts(instance), self._area.vehicles[:, self._group_numbers])


def _problem_of(whole: Problem, area: Area, groups: Sequence[VehicleGroup]) -> AreaProblem:
    stops = {stop: whole.stops[stop] for stop in area.stops.tolist()}
    days: dict[int, list[int]] = {stop: [] for stop in area.shared}
    for tour in area.tours:
        for stop in area.shared.intersection(tour.stops):
            days[stop].append(tour.day + 1)
    stops |= {stop: dataclasses.replace(stops[stop], patterns=[own]) for stop, own in days.items()}
    types = tuple(vehicle_type for group in groups for vehicle_type in group)
    depots = {depot.id for own in types for depot in (own.start, own.end) if depot}
    fields: dict[str, Any] = {field.name: getattr(whole, field.name) for field in dataclasses.fields(Problem)} | {
        "depots": [depot for depot in whole.depots if depot.id in depots],
        "stops": list(stops.values()),
        "vehicles": list({own.vehicle.id: own.vehicle for own in types}.values()),
    }
    return AreaProblem(**fields | whole.ties_among(fields["stops"]), whole=whole, types=types)


def _positions(numbers: IntArray) -> dict[int, int]:
    return {number: position for position, number in enumerate(numbers.tolist())}


def _renumbered(
    tours: Sequence[Tour], stops: Mapping[int, int] | Sequence[int], groups: Mapping[int, int] | Sequence[int]
) -> list[Tour]:
    return [
        tour._replace(group=groups[tour.group], stops=[NONE if stop == NONE else stops[stop] for stop in tour.stops])
        for tour in tours
    ]
