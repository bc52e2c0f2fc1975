"""Imports a network's map again for another profile, with the same traffic, weekday and closures."""

import dataclasses
from typing import Any

from tdroute.model.profile import Profile
from tdroute.network.graph.road_graph import RoadGraph
from tdroute.network.importers.cache import content_digest
from tdroute.network.importers.loading import load, load_graph, ready_to_drive
from tdroute.network.traffic.choice import apply_traffic
from tdroute.support.errors import InputError


def imported_for(network: RoadGraph, profile: Profile) -> RoadGraph:
    other = dataclasses.replace(ready_to_drive(_load_again(network, profile)), name=network.name)
    for traffic, weekday in network.source.traffic:
        other = with_shared_traffic(other, traffic, weekday)
    other = dataclasses.replace(other, weekday=network.weekday)
    for closures in network.source.closures:
        from tdroute.network.closures.applying import apply_shared_closures  # slow to import

        other = apply_shared_closures(other, closures)
    return other


def with_shared_traffic(network: RoadGraph, traffic: Any, weekday: str | None) -> RoadGraph:
    """Applies the traffic of another profile. Its measurements may all lie on roads that this one cannot use."""
    from tdroute.network.traffic.measured import NoLinkOnMapError  # slow to import

    try:
        return apply_traffic(network, traffic, weekday)
    except NoLinkOnMapError:
        return apply_traffic(network, "none", weekday)


def _load_again(network: RoadGraph, profile: Profile) -> RoadGraph:
    source, name = network.source, profile.name
    if source.importer:
        raise InputError(
            f"{network.name} was prepared for a {network.profile.name}, and the fleet has a {name} too. Prepare the "
            f"original map with --profile {name} as well, and give that file with a second --map or to `with_profiles`."
        )
    if source.in_memory is not None:
        return (load if hasattr(source.in_memory, "columns") else load_graph)(source.in_memory, profile)
    if source.path is None or not source.path.is_file() or content_digest(source.path) != source.digest:
        raise InputError(
            f"The roads for a {name} must be read from {source.path or network.name}, which has changed or is gone. "
            f"Read the map again, or give a network for a {name} to `with_profiles`."
        )
    return load(source.path, profile)
