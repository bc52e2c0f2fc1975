"""What the problems share that stand for a part of another: the rest of a day, or what the locks leave open."""

import dataclasses
from collections.abc import Collection, Sequence
from typing import Any

from tdroute.model.coordinate_matrix import CoordinateMatrix
from tdroute.model.matrix import Matrix
from tdroute.model.places import Place, Stop
from tdroute.model.problem import Problem


@dataclasses.dataclass(frozen=True, kw_only=True)
class AtPlace(Place):
    """A place that stands for another, so that the vehicle is on the same street and faces the same way.

    Attributes:
        place: That other place.
        last_call: Where the vehicle has set up last, if that is elsewhere.
    """

    place: Place
    last_call: Place | None = None

    @property
    def located_like(self) -> Place:
        return self.place

    @property
    def spot(self) -> object:
        return (self.last_call or self.place).spot


@dataclasses.dataclass(frozen=True, kw_only=True)
class Marker(AtPlace, Stop):
    """A stop that only one vehicle can serve, where it starts, which keeps that vehicle in use.

    Attributes:
        distance: The distance that the search is to count for the way to it.
    """

    distance: float = 0.0


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Subproblem(Problem):
    """It keeps the hours of the whole problem, which decide at which stops the vehicle stands at the door."""

    whole_hours: tuple[float, float]

    @property
    def working_hours(self) -> tuple[float, float]:
        return self.whole_hours


def at_place(place: Place, last_call: Place | None = None) -> dict[str, Any]:
    """The keyword arguments that put an `AtPlace` there."""
    return {"lat": place.lat, "lon": place.lon, "node": place.node, "place": place, "last_call": last_call}


def subproblem(whole: Problem, **changes: Any) -> Subproblem:
    """The problem with these fields changed, and with no locked routes and no notes.

    Each of its places is one of the whole problem or an `AtPlace`, which decides its row of the matrices. Unless other
    ties are given, it keeps those among its stops.
    """
    fields = {field.name: getattr(whole, field.name) for field in dataclasses.fields(Problem)}
    fields |= {"locked_routes": (), "notes": (), **whole.ties_among(changes.get("stops", whole.stops)), **changes}
    types = {vehicle.type_name for vehicle in fields["vehicles"]}
    fields["stops"] = [_for_types(stop, types) for stop in fields["stops"]]
    if whole.matrix is not None:
        places: Sequence[Place] = [*fields["depots"], *fields["stops"], *whole.supply_points, *whole.waiting_stations]
        sites = [whole.site[place.located_like.id] for place in places]
        markers = [k for k, place in enumerate(places) if isinstance(place, Marker)]
        free = [(depot, k) for k in markers for depot in range(len(fields["depots"])) if sites[depot] == sites[k]]
        profiles = {vehicle.profile for vehicle in fields["vehicles"]}
        named = {name: matrix for name, matrix in whole.matrices.items() if name in profiles}
        selected = {matrix: _selected(matrix, sites, free) for matrix in {whole.matrix, *named.values()}}
        fields |= {"matrix": selected[whole.matrix], "matrices": {name: selected[own] for name, own in named.items()}}
    return Subproblem(**fields, whole_hours=whole.working_hours)


def _for_types(stop: Stop, types: Collection[str]) -> Stop:
    """The stop without its times for other types, which a problem would take for misspellings."""
    if all(name in types for name in (*stop.service_by_type, *stop.setup_by_type)):
        return stop
    service, setup = (
        {name: time for name, time in times.items() if name in types}
        for times in (stop.service_by_type, stop.setup_by_type)
    )
    return dataclasses.replace(stop, service_by_type=service, setup_by_type=setup)


def _selected(whole: Matrix, sites: Sequence[int], free: Sequence[tuple[int, int]]) -> Matrix:
    """The submatrix, in which the `free` legs take nothing. Some matrices forbid the leg from a place to itself."""
    matrix = whole.select(sites)
    for pair in () if isinstance(matrix, CoordinateMatrix) else free:
        for leg in (pair, pair[::-1]):
            matrix.durations[:, *leg] = matrix.distances[leg] = 0
            if matrix.costs is not None:
                matrix.costs[leg] = 0
    return matrix
