"""The network of each travel mode of a problem, and where its vehicles stand on it."""

from tdroute.model.problem import Problem
from tdroute.model.vehicle import TravelMode
from tdroute.network.roads import RoadNetwork
from tdroute.network.snapping.position import Position
from tdroute.network.snapping.snapper import snap
from tdroute.support.errors import InputError


def networks_of(problem: Problem, network: RoadNetwork) -> dict[TravelMode, RoadNetwork]:
    """Modes that come to the same, as no profile and the network's own do, share one network."""
    return {mode: network.for_mode(mode) for mode in problem.travel_modes or [TravelMode()]}


def positions_for(problem: Problem, network: RoadNetwork, mode: TravelMode) -> list[Position]:
    """Snaps the places for one mode. A node of another profile's roads may be out of reach, but not its own depot."""
    networks, places = networks_of(problem, network), problem.places
    own = networks[mode]
    others = [other for other in network.profile_networks if other.profile.name != own.profile.name]
    nodes = enumerate(place.located_like.node for place in places)
    shared = {site for site, node in nodes if node is not None and any(str(node) in other.node_of for other in others)}
    positions = snap(own, places, len(problem.depots), problem.working_hours, shared)
    for vehicle, *depots in problem.vehicle_types if shared else ():
        for depot in filter(None, depots if networks[vehicle.travel_mode] is own else ()):
            if fault := positions[problem.site[depot.id]].fault:
                raise InputError(
                    f'{vehicle.label}: cannot use depot "{depot.id}". {fault[1]} Move it, or name another depot.'
                )
    return positions
