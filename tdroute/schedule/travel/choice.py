"""Chooses between travel over the problem's matrix and travel over a road network."""

from typing import TYPE_CHECKING

from tdroute.model.problem import Problem
from tdroute.schedule.travel.legs import Travel
from tdroute.schedule.travel.matrix import MatrixTravel
from tdroute.support.errors import InputError

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork
    from tdroute.paths.table.storage import StoredBlocks


def travel_for(
    problem: Problem,
    network: "RoadNetwork | None",
    tolerance: float | None = None,
    stored: "StoredBlocks | None" = None,
) -> Travel:
    problem.require_travel(network)
    if network is None:
        assert problem.matrix is not None
        return MatrixTravel(problem.matrix, problem.matrix_of)
    from tdroute.schedule.travel.mixed import fleet_travel  # a benchmark file has no need of it

    travel = fleet_travel(problem, network, tolerance, stored)
    for place in (*problem.supply_points, *problem.waiting_stations):
        if fault := travel.location_fault(problem.site[place.id]):
            raise InputError(f"{place.label}: is not on the map. {fault[1]} Move it to a street.")
    return travel
