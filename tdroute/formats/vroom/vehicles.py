"""VROOM's vehicles, with their costs and their breaks."""

import dataclasses
import logging
import math
from collections.abc import Sequence
from typing import Any

from tdroute.formats.json_objects import NAME, NUMBER, JsonObject
from tdroute.formats.vroom import keys
from tdroute.formats.vroom.locations import Locations
from tdroute.formats.vroom.profiles import Profiles
from tdroute.formats.vroom.steps import has_tasks
from tdroute.formats.vroom.times import NEVER, windows_of
from tdroute.formats.vroom.values import amount_of, description_of, skills_of
from tdroute.model.breaks import Break
from tdroute.model.clock import HOUR
from tdroute.model.places import ALWAYS, amounts
from tdroute.model.vehicle import ANYWHERE, FASTEST, SLOWEST, Vehicle

log = logging.getLogger(__name__)


def read_vehicles(items: Sequence[JsonObject], locations: Locations, profiles: Profiles) -> list[Vehicle]:
    if idle := [item for item in items if profiles.has_costs(item) and item.object("costs").get("per_km", NUMBER)]:
        log.warning('%s: "per_km" is ignored beside a matrix of "costs", as in VROOM.', keys.place_of(idle))
    return [_vehicle(item, locations, profiles) for item in items]


def _vehicle(item: JsonObject, locations: Locations, profiles: Profiles) -> Vehicle:
    start, end = locations.of_vehicle(item)
    vehicle = Vehicle(
        item.need("id", NAME),
        capacity=item.numbers("capacity") or math.inf,
        depot=start,
        end=end or ANYWHERE,
        shift=(windows_of(item, "time_window") or [ALWAYS])[0],
        breaks=list(map(_break, item.objects("breaks"))),
        max_distance=item.get("max_distance", NUMBER, math.inf),
        max_driving=amount_of(item, "max_travel_time", math.inf),
        max_stops=item.get("max_tasks", NUMBER),
        skills=skills_of(item),
        type=str(item.content["type"]) if "type" in item else "",  # with None, its id would pass for its type
        profile=profiles.of(item),
        speed_factor=_speed_factor(item),
        source=item.place,
        columns=description_of(item),
        **_costs(item, profiles),
    )
    return vehicle if has_tasks(item) else _without_idle_limits(vehicle)


def _speed_factor(vehicle: JsonObject) -> float:
    if not SLOWEST <= (factor := vehicle.get("speed_factor", NUMBER, 1.0)) <= FASTEST:
        raise vehicle.error("speed_factor", f"Give {SLOWEST:g} to {FASTEST:g}, such as 0.8.")
    return 100 / math.floor(1 / factor * 100 + 0.5)  # VROOM rounds the factor on travel times to two digits


def _costs(vehicle: JsonObject, profiles: Profiles) -> dict[str, Any]:
    costs = vehicle.object("costs")
    per_hour, per_km = amount_of(costs, "per_hour", HOUR), amount_of(costs, "per_km")
    if per_hour != HOUR and profiles.states_costs(vehicle):
        raise costs.error("per_hour", 'The vehicle has a matrix of "costs", which takes its place. Remove one of them.')
    if profiles.has_costs(vehicle):
        per_hour = per_km = 0
    if per_km and not profiles.has_distances(vehicle):
        raise costs.error("per_km", 'Add "distances" to the matrices.')
    service_cost = amount_of(costs, "per_task_hour") / HOUR
    resting = sum(amount_of(pause, "service") for pause in vehicle.objects("breaks"))  # VROOM pays breaks like tasks
    return {
        "fixed_cost": amount_of(costs, "fixed") + service_cost * resting,
        "distance_cost": per_km / 1000,
        "driving_cost": per_hour / HOUR,
        "service_cost": service_cost,
    }


def _break(item: JsonObject) -> Break:
    if any(limit < 0 for limit in item.numbers("max_load") or ()):
        raise item.error("max_load", "Give zero or more.")
    return Break(
        amount_of(item, "service"),
        windows_of(item, "time_windows"),
        str(item.need("id", NAME)),
        description_of(item).get("description", ""),
        item.numbers("max_load") or math.inf,
    )


def _without_idle_limits(vehicle: Vehicle) -> Vehicle:
    """Drops the limits that the shift and the capacity imply, since each would slow the search."""
    (opens, closes), capacity = vehicle.shift, amounts(vehicle.capacity)
    breaks = [
        dataclasses.replace(pause, max_load=math.inf)
        if len(amounts(pause.max_load)) == len(capacity) and pause.allows(capacity)
        else pause
        for pause in vehicle.breaks
    ]
    max_driving = math.inf if vehicle.max_driving >= min(closes - opens, NEVER) else vehicle.max_driving
    return dataclasses.replace(vehicle, breaks=breaks, max_driving=max_driving)
