"""VROOM's jobs and shipments as stops."""

import logging
from collections.abc import Collection, Sequence
from typing import Any

from tdroute.formats.json_objects import NAME, JsonObject
from tdroute.formats.vroom import keys
from tdroute.formats.vroom.locations import Locations
from tdroute.formats.vroom.task_ids import DELIVERY, JOB, PICKUP, stop_id
from tdroute.formats.vroom.times import windows_of
from tdroute.formats.vroom.values import amount_of, description_of, skills_of
from tdroute.model.places import Stop
from tdroute.model.shipments import Shipment

log = logging.getLogger(__name__)


def ends_of(shipment: JsonObject) -> list[JsonObject]:
    """Its pickup and its delivery."""
    for key in (PICKUP, DELIVERY):
        shipment.need(key, dict)
    return [shipment.object(key) for key in (PICKUP, DELIVERY)]


def read_tasks(
    jobs: Sequence[JsonObject], shipments: Sequence[JsonObject], locations: Locations, types: Collection[str]
) -> tuple[list[Stop], list[Shipment]]:
    """The stops, and the shipments between them. `types` are those of the fleet."""
    _warn_of_amounts(jobs)
    stops, ties = [], []
    for job in jobs:
        loads: dict[str, Any] = {"demand": _demand(job) or 0.0, "pickup": job.numbers("pickup") or 0.0}
        stops.append(Stop(**_task_fields(JOB, job, locations, types), **_shared_fields(job), **loads))
    for shipment in shipments:
        for task_type, end in zip((PICKUP, DELIVERY), ends_of(shipment), strict=True):
            stops.append(Stop(**_task_fields(task_type, end, locations, types), **_shared_fields(shipment)))
        ties.append(Shipment(stops[-2].id, stops[-1].id, load=shipment.numbers("amount") or 0.0, source=shipment.place))
    return stops, ties


def _task_fields(task_type: str, task: JsonObject, locations: Locations, types: Collection[str]) -> dict[str, Any]:
    where = locations.of_task(task)
    return where | {
        "id": stop_id(task_type, task.need("id", NAME)),
        "columns": {**description_of(task), **keys.own_columns(task), **where["columns"]},
        "setup": amount_of(task, "setup"),
        "service": amount_of(task, "service"),
        "setup_by_type": _by_type(task.object("setup_per_type"), types),
        "service_by_type": _by_type(task.object("service_per_type"), types),
        "windows": windows_of(task, "time_windows"),
    }


def _shared_fields(item: JsonObject) -> dict[str, Any]:
    """What both ends of a shipment have. So its priority counts twice, as in VROOM."""
    return {"skills": skills_of(item), "priority": amount_of(item, "priority")}


def _by_type(times: JsonObject, types: Collection[str]) -> dict[str, float]:
    return {name: amount_of(times, name) for name in times.content if name in types and name in times}


def _demand(job: JsonObject) -> tuple[float, ...] | None:
    return job.numbers("delivery" if "delivery" in job or "pickup" in job else "amount")


def _warn_of_amounts(jobs: Sequence[JsonObject]) -> None:
    if overruled := [job for job in jobs if any(job.numbers("amount") or ()) and job.numbers("amount") != _demand(job)]:
        log.warning('%s: "amount" is ignored beside "delivery" or "pickup", as in VROOM.', keys.place_of(overruled))
