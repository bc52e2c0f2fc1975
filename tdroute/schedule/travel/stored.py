"""Ties a stored path structure to the network and the places that it is used with."""

import logging
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tdroute.model.places import Place
from tdroute.network.graph.fingerprint import fingerprints
from tdroute.network.graph.road_graph import MAIN_PART
from tdroute.network.provenance import provenance
from tdroute.network.roads import RoadNetwork
from tdroute.network.snapping.snapper import part_at, snap
from tdroute.paths.table.block import Rows
from tdroute.paths.table.storage import Description, StoredBlocks
from tdroute.support.arrays import NONE
from tdroute.support.errors import InputError

DECIMALS = 6  # of a degree, to which locations are compared: about 0.1 m

log = logging.getLogger(__name__)


class Fit(NamedTuple):
    """How a structure fits the map and the traffic that it was built for."""

    is_current: bool  # if not, the import rules have changed since, and its paths may break the present ones
    cycle: float  # the seconds after which its travel times repeat


def describe(places: Sequence[Place], network: RoadNetwork, tolerance: float) -> Description:
    sites = [{"id": place.id, **_location(place)} for place in places]
    names, cycle = (network.name, _traffic_name(network)), network.timetable.cycle
    return Description(
        sites, tolerance, *names, *fingerprints(network), cycle if cycle < math.inf else 0, provenance(network)
    )


def whole_day(network: RoadNetwork) -> float:
    """The last departure time that a structure holds. After it, the traffic repeats or is constant."""
    timetable = network.timetable
    return float(timetable.cycle if timetable.cycle < math.inf else timetable.period_starts[-1])


def built_for(blocks: StoredBlocks, networks: Sequence[RoadNetwork]) -> RoadNetwork:
    """Of a fleet's networks, the one that the structure was built for, or else the likeliest."""
    if len(networks) == 1:
        return networks[0]
    stored = blocks.description

    def likeness(network: RoadNetwork) -> tuple[bool, ...]:
        (roads, traffic), origin = fingerprints(network), provenance(network)
        same = [origin[key] == (stored.provenance or {}).get(key) for key in ("profile", "traffic")]
        return roads == stored.roads_fingerprint, traffic == stored.traffic_fingerprint, *same

    return max(networks, key=likeness)


def require_match(blocks: StoredBlocks, network: RoadNetwork) -> Fit:
    """Refuses a structure that was built for another map, another profile or other traffic."""
    stored, (roads, traffic) = blocks.description, fingerprints(network)
    same_roads, same_traffic = roads == stored.roads_fingerprint, traffic == stored.traffic_fingerprint
    if same_roads and same_traffic:
        return Fit(blocks.version > 1 or _on_main_part(stored, network), network.timetable.cycle)
    if stored.provenance is None:
        from tdroute.network.former_rules.recognition import former_fingerprints  # slow to import

        roads, traffic, cycle = former_fingerprints(network.source)
        same_source, same_traffic = roads == stored.roads_fingerprint, traffic == stored.traffic_fingerprint
    else:
        same = {key for key, value in provenance(network).items() if value == stored.provenance.get(key)}
        cycle, same_traffic = stored.cycle or math.inf, "traffic" in same
        same_roads &= "profile" in same
        # If the inputs and the importer are all the same, then the network was changed after its import.
        same_source = {"map", "profile"} <= same and not {"traffic", "importer"} <= same
    if same_source and same_traffic:
        return Fit(False, cycle)
    if not (same_roads or same_source):
        raise InputError(
            f"{blocks.name} was built for the map {stored.map}, and {network.name} has other roads. "
            "Give that map, its --profile and the vehicle's sizes, or build the structure again with tdroute paths."
        )
    if (speed_factor := network.source.speed_factor) != 1:
        raise InputError(
            f"{blocks.name} was not built for this traffic and the speed factor {speed_factor:g}. "
            "Leave the stored paths out, or build them on network.for_vehicle(vehicle)."
        )
    raise InputError(
        f'{blocks.name} was built for other traffic: "{stored.traffic}". Now it is "{_traffic_name(network)}". '
        "Give the same --traffic, --weekday and --closures, or build the structure again with tdroute paths."
    )


def rows_for(blocks: StoredBlocks, places: Sequence[Place], network: RoadNetwork) -> Rows:
    """The stored rows for these places, which are matched by location and not by id."""
    numbers = {_key(Place(**site)): number for number, site in enumerate(blocks.description.sites)}
    matched = np.array([numbers.get(_key(place), NONE) for place in places], np.int64)
    if new := int((matched == NONE).sum()):
        log.info("%s lacks %d of the %d places. Their paths are built now.", blocks.name, new, len(places))
    return Rows(blocks, matched, network.timetable.cycle)


def tolerance_of(blocks: StoredBlocks, asked: float | None) -> float:
    stored = blocks.description.tolerance
    if asked is not None and asked < stored:
        raise InputError(
            f"{blocks.name} has a tolerance of {stored:g} s, and {asked:g} s was asked for. "
            "Leave --tolerance out, or build the structure again with it."
        )
    return stored if asked is None else asked


def _on_main_part(stored: Description, network: RoadNetwork) -> bool:
    """Whether all sites stand on the map's main part. Version 1 holds no paths for those on another."""
    if (network.roads["part"] <= MAIN_PART).all():
        return True
    positions = snap(network, [Place(**site) for site in stored.sites], 0)
    return all(position.fault or part_at(network, position) == MAIN_PART for position in positions)


def _location(place: Place) -> dict[str, Any]:
    if place.node is not None:
        return {"node": str(place.node)}
    return {} if place.lat is None or place.lon is None else {"lat": float(place.lat), "lon": float(place.lon)}


def _key(place: Place) -> tuple[Any, ...]:
    return tuple(round(part, DECIMALS) if isinstance(part, float) else part for part in _location(place).values())


def _traffic_name(network: RoadNetwork) -> str:
    return " ".join(network.traffic_notes).rstrip(".") or "the map's own speeds"
