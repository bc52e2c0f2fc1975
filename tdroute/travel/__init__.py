"""Exact travel between a problem's places, over its matrix or over a road network."""

from typing import TYPE_CHECKING

from tdroute.model.errors import InputError
from tdroute.model.problem import Problem
from tdroute.support.files import PathLike
from tdroute.travel.legs import Travel
from tdroute.travel.matrix import MatrixTravel

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork
    from tdroute.structure import PathStructure


def travel_for(
    problem: Problem,
    network: "RoadNetwork | None",
    tolerance: float | None = None,
    paths: "PathLike | PathStructure | None" = None,
) -> Travel:
    problem.require_travel(network)
    if network is None:
        if paths is not None:
            raise InputError(f"{problem.title} brings its own distances. Leave the stored paths out.")
        assert problem.matrix is not None
        return MatrixTravel(problem.matrix)
    from tdroute.structure import stored_blocks
    from tdroute.travel.roads import RoadTravel  # a benchmark file has no need of these

    stored = None if paths is None else stored_blocks(paths, network)
    travel = RoadTravel(network, problem.places, len(problem.depots), tolerance, stored)
    for place in (*problem.supply_points, *problem.waiting_stations):
        if fault := travel.misplaced(problem.site[place.id]):
            raise InputError(f"{place.label}: is not on the map. {fault[1]} Move it to a street.")
    return travel
