"""A vehicle's `steps` as a custom route."""

import math
from collections.abc import Sequence

from tdroute.formats.json_objects import NAME, JsonObject
from tdroute.formats.vroom.task_ids import TASK_TYPES, stop_id
from tdroute.formats.vroom.times import forced_window
from tdroute.model.custom_routes import BREAK, END, START, STOP, CustomRoute, CustomStep
from tdroute.support.errors import InputError


def has_tasks(vehicle: JsonObject) -> bool:
    return any(step.get("type", str) in TASK_TYPES for step in vehicle.objects("steps"))


def read_custom_routes(vehicles: Sequence[JsonObject]) -> list[CustomRoute]:
    return [_route(vehicle) for vehicle in vehicles if vehicle.objects("steps")]


def _route(vehicle: JsonObject) -> CustomRoute:
    seen = set[str]()
    for pause in vehicle.objects("breaks"):  # steps name them by their ids
        if (name := str(pause.need("id", NAME))) in seen:
            raise InputError(f"{pause.place}: the id {name} is used twice. Give each of the vehicle's breaks its own.")
        seen.add(name)
    return CustomRoute(vehicle.need("id", NAME), list(map(_step, vehicle.objects("steps"))), source=vehicle.place)


def _step(item: JsonObject) -> CustomStep:
    kind, name = item.need("type", str), ""
    if kind in TASK_TYPES:
        kind, name = STOP, stop_id(kind, item.need("id", NAME))
    elif kind == BREAK:
        name = item.need("id", NAME)
    elif kind not in (START, END):
        raise item.error("type", "Give start, job, pickup, delivery, break or end.")
    earliest, latest = forced_window(item) or (0.0, math.inf)
    return CustomStep(kind, name, earliest=earliest, latest=latest, source=item.place)
