"""Reads the roads for each profile of a fleet, from one map or from a prepared map for each."""

import logging
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from tdroute.model.fleet_sizes import by_profile, describe_sizes, sized_for, states_sizes
from tdroute.model.profile import Profile
from tdroute.model.vehicle import Vehicle
from tdroute.network.importers.loading import is_prepared
from tdroute.network.importers.prepared_file import prepared_profile
from tdroute.network.roads import RoadNetwork

log = logging.getLogger(__name__)


def main_profile(fleet: Sequence[Vehicle]) -> str:
    """The class that the flags describe unless --profile says otherwise. It is a van, if the fleet has one."""
    names = {vehicle.profile or "van" for vehicle in fleet if vehicle.count != 0}
    return next((name for name in ("van", "truck", "car", "cargo-bike") if name in names), "van")


def maps_in_force(given: Sequence[str], usual_profile: str) -> list[str]:
    """A later map replaces those before it, unless it is prepared for a further profile."""
    by_profile_name: dict[str, str] = {}
    for path in given:
        name = prepared_profile(Path(path)).name if is_prepared(path) else usual_profile
        if name in by_profile_name or not is_prepared(path):
            by_profile_name.clear()
        by_profile_name[name] = path
    return list(by_profile_name.values())


def fleet_network(
    maps: Sequence[str], fleet: Sequence[Vehicle], main: Profile, fixed_sizes: Collection[str], **options: Any
) -> RoadNetwork:
    """The first map for the `main` profile, with the roads of the others. The `fixed_sizes` of `main` never shrink."""
    groups, files = by_profile(fleet, main.name), {prepared_profile(Path(path)).name: path for path in maps[1:]}
    profiles = {main.name: sized_for(groups.get(main.name, ()), main, fixed_sizes)}
    for name in (name for name in groups if name != main.name):
        usual = prepared_profile(Path(files[name])) if name in files else main.for_class(name)
        profiles[name] = sized_for(groups[name], usual)
    for name in (name for name, group in groups.items() if states_sizes(group)):
        vehicles = "All vehicles" if len(groups) == 1 else f"All vehicles of the profile {name}"
        log.info("%s keep to the streets that are open to the largest: %s.", vehicles, describe_sizes(profiles[name]))
    network = RoadNetwork.read(maps[0], profile=profiles.pop(main.name), **options)
    others = [
        RoadNetwork.read(files[name], profile=profile, **options) if name in files else profile
        for name, profile in profiles.items()
    ]
    return network.with_profiles(*others) if others else network
