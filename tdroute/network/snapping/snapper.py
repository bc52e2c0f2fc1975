"""Snaps the places of a problem to the network, and explains those that cannot be."""

from collections.abc import Collection, Sequence

import numpy as np

from tdroute.model.open_start import OpenStart
from tdroute.model.places import ALWAYS, Place, Window
from tdroute.network.graph.road_graph import MAIN_PART, RoadGraph
from tdroute.network.snapping.nearest import nearest_roads
from tdroute.network.snapping.notes import format_metres
from tdroute.network.snapping.parts import Parts
from tdroute.network.snapping.position import Position
from tdroute.network.snapping.standing import Standing
from tdroute.support.arrays import NONE, BoolArray, Record
from tdroute.support.errors import InputError

MAX_SNAP_DISTANCE = 1500.0  # metres from a street; beyond it a place is off the map
NO_LOCATION = Position(fault=("no_location", "It has no coordinates. Fill them in."))


def snap(
    network: RoadGraph, places: Sequence[Place], essential: int, hours: Window = ALWAYS, shared: Collection[int] = ()
) -> list[Position]:
    """Snaps the places to the network. The first `essential` are depots, or the ends of a journey.

    It is an error if one of those fails, or if there are several others and all are off the map.
    `hours` are the fleet's working hours. The sites in `shared` are at nodes that another profile has, so they
    may fail.
    """
    standing, located = Standing(network, hours), [place.located_like for place in places]
    positions = [
        NO_LOCATION if place.node is None else _at_named_node(network, standing, place, site in shared)
        for site, place in enumerate(located)
    ]
    by_coordinates = [site for site, place in enumerate(located) if place.node is None and place.lat is not None]
    if by_coordinates:
        is_depot = np.array([site < essential and located[site] is places[site] for site in by_coordinates])
        depot_parts = [part_at(network, at) for at in positions[:essential] if not at.fault]
        snapped = _by_coordinates(network, standing, [located[site] for site in by_coordinates], is_depot, depot_parts)
        for site, position in zip(by_coordinates, snapped, strict=True):
            positions[site] = position
    faults = [
        (site, position.fault) for site, position in enumerate(positions) if position.fault and site not in shared
    ]
    lost = sum(reason != "unreachable" and not places[site].address_fault for site, (reason, _) in faults)
    if faults and (faults[0][0] < essential or lost == len(places) - essential > 1):
        site, (_, message) = faults[0]
        raise InputError(f"{places[site].label}: {message}")
    return [_anywhere(at) if isinstance(place, OpenStart) else at for place, at in zip(located, positions, strict=True)]


def _anywhere(borrowed: Position) -> Position:
    return Position(borrowed.node, borrowed.road, borrowed.share, special=True, anywhere=True)


def _at_named_node(network: RoadGraph, standing: Standing, place: Place, is_shared: bool) -> Position:
    node = network.node_of.get(str(place.node))
    if node is None and is_shared:
        message = f'Its node "{place.node}" is on no road that a {network.profile.name} may use.'
        return Position(fault=("unreachable", message), special=True)
    if node is None:
        remedy = "Check the id and the map"
        if place.lat is not None:
            remedy += ", or go by the coordinates with --column node="
        raise InputError(f'{place.label}: node "{place.node}" is on no road of {network.name}. {remedy}.')
    position = standing.at_node(place, node)
    return position._replace(special=position != standing.at_node(Place(place.id), node))


def part_at(network: RoadGraph, position: Position) -> int:
    roads = [position.road] if position.node == NONE else list(network.roads_from(position.node))
    return min((part for part in network.roads["part"][roads].tolist() if part != NONE), default=MAIN_PART)


def _by_coordinates(
    network: RoadGraph, standing: Standing, places: Sequence[Place], is_depot: BoolArray, depot_parts: list[int]
) -> list[Position]:
    if network.coordinates is None:
        raise InputError(f'{places[0].label}: {network.name} has no coordinates, so give the place as a "node".')
    parts = Parts(network, np.array([(place.lat, place.lon) for place in places]))
    if (parts.nearest["road"] == NONE).any():
        raise InputError(f"{network.name} has no street where a vehicle can stop and leave again. Use a larger map.")
    on_main = parts.nearest_in(np.array([MAIN_PART]))
    away_from_main = parts.cut_off_from(on_main, MAX_SNAP_DISTANCE)
    usual = served = np.where(away_from_main, parts.nearest, on_main)
    cut_off = np.zeros(len(places), np.bool_)
    if len(homes := np.union1d(parts.of_depots(is_depot, away_from_main), depot_parts)):
        served = on_main if homes.tolist() == [MAIN_PART] else parts.nearest_in(homes)
        cut_off = parts.cut_off_from(served, MAX_SNAP_DISTANCE)
    positions = []
    for place, nearest, usual_road, is_cut_off in zip(places, served, usual["road"], cut_off.tolist(), strict=True):
        if is_cut_off or nearest["gap"] > MAX_SNAP_DISTANCE:
            positions.append(Position(fault=_fault(network, place, nearest, is_cut_off), special=is_cut_off))
            continue
        position = standing.position(place, nearest)
        special = nearest["road"] != usual_road or standing.depends_on_more(place, nearest, position)
        positions.append(position._replace(special=True) if special else position)
    return positions


def _fault(network: RoadGraph, place: Place, nearest: Record, is_cut_off: bool) -> tuple[str, str]:
    away = format_metres(nearest["gap"])
    if is_cut_off:
        return "unreachable", f"Its street is cut off from the depots' part of the map, which is {away} away."
    swapped = np.array([[place.lon, place.lat]], float)
    on_map = abs(swapped[0, 0]) <= 90 and (
        nearest_roads(network, swapped, lambda roads: network.roads["stoppable"][roads])["gap"][0] <= MAX_SNAP_DISTANCE
    )
    hint = "Latitude and longitude look swapped." if on_map else "Check it, or use a larger map."
    return "off_map", f"{place.lat:g}, {place.lon:g} is {away} from the map. {hint}"
