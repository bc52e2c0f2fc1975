"""Fits profiles to a fleet whose vehicles state their sizes. All vehicles of one profile drive on the same roads."""

import dataclasses
from collections.abc import Collection, Sequence
from typing import Any, Protocol

from tdroute.model.profile import SIZES, Profile
from tdroute.model.vehicle import TravelMode, Vehicle
from tdroute.support.errors import InputError

MAX_MODES_ON_A_MAP = 8  # each has a hierarchy and a path table of its own


class ImportedMap(Protocol):
    @property
    def profile(self) -> Profile: ...

    @property
    def obeys_sizes(self) -> bool: ...

    def for_mode(self, mode: TravelMode) -> "ImportedMap": ...


def by_profile(vehicles: Sequence[Vehicle], default: str) -> dict[str, list[Vehicle]]:
    """The available vehicles by the name of their profile. It refuses a fleet that would need too many networks."""
    groups: dict[str, list[Vehicle]] = {}
    modes = set[TravelMode]()
    for vehicle in (own for own in vehicles if own.count != 0):
        groups.setdefault(vehicle.profile or default, []).append(vehicle)
        modes.add(vehicle.travel_mode)
        if len(modes) > MAX_MODES_ON_A_MAP:
            raise InputError(
                f"{vehicle.label}: with its profile and its speed_factor of {vehicle.speed_factor:g}, the fleet has "
                f"{len(modes)} such pairs, and on a map the limit is {MAX_MODES_ON_A_MAP}. "
                "Let similar vehicles share a factor."
            )
    return groups


def sized_for(vehicles: Sequence[Vehicle], profile: Profile, at_least: Collection[str] = ()) -> Profile:
    """The profile with the fleet's largest of each size.

    A vehicle that does not state a size has the profile's. The sizes named in `at_least` never shrink.
    """
    largest: dict[str, Any] = {}
    for size in SIZES:
        usual = getattr(profile, size)
        own = [getattr(vehicle, size) or usual for vehicle in vehicles if vehicle.count != 0]
        largest[size] = max([*own, usual] if size in at_least else own, default=usual)
    return dataclasses.replace(profile, **largest)


def describe_sizes(profile: Profile) -> str:
    return ", ".join(f"{size} {getattr(profile, size):g} {measure.symbol}" for size, measure in SIZES.items())


def require_fit(vehicles: Sequence[Vehicle], network: ImportedMap) -> None:
    """Refuses a network that may hold streets which one of the vehicles is too large for."""
    if not states_sizes(vehicles) and all(vehicle.travel_mode == TravelMode() for vehicle in vehicles):
        return
    for name, group in by_profile(vehicles, network.profile.name).items():
        if states_sizes(group):
            _require_fit(group, network.for_mode(TravelMode(name)), name == network.profile.name)


def states_sizes(vehicles: Sequence[Vehicle]) -> bool:
    return any(getattr(vehicle, size) for vehicle in vehicles for size in SIZES)


def _require_fit(vehicles: Sequence[Vehicle], network: ImportedMap, is_default: bool) -> None:
    profile = network.profile
    needed = sized_for(vehicles, profile, at_least=SIZES)
    if not network.obeys_sizes or needed == profile:
        return
    larger = {size: getattr(needed, size) for size in SIZES if getattr(needed, size) > getattr(profile, size)}
    size, value = next(iter(larger.items()))
    vehicle, unit = next(own for own in vehicles if own.count != 0 and getattr(own, size) == value), SIZES[size].symbol
    keywords = ", ".join(f"{name}={number:.10g}" for name, number in larger.items())
    wanted = f'tdroute.Profile("{profile.name}", {keywords})'
    remedy = f"Import it again with profile={wanted}" if is_default else f"Plan on network.with_profiles({wanted})"
    raise InputError(
        f"{vehicle.label}: its {size} is {value:g} {unit}, and the map was imported for {getattr(profile, size):g} "
        f"{unit}. {remedy}."
    )
