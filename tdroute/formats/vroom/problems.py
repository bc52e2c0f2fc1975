"""VROOM's input as a `Problem`. Each place where a vehicle starts or ends is a depot."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tdroute.formats.json_objects import NAME, NUMBER, JsonObject
from tdroute.formats.vroom import keys
from tdroute.formats.vroom.times import epoch_of, require_few_days, windows_of
from tdroute.model.breaks import Break
from tdroute.model.clock import HOUR
from tdroute.model.errors import InputError
from tdroute.model.matrix import Matrix
from tdroute.model.places import ALWAYS, Depot, Place, Stop
from tdroute.model.problem import Problem
from tdroute.model.vehicle import ANYWHERE, Vehicle

NO_START = "first job"  # the depot of a vehicle that has no start; it is no time from any place


def is_vroom(document: Any) -> bool:
    return isinstance(document, dict) and bool({"jobs", "shipments", "vehicles"} & set(document))


def read_vroom(name: str, document: Any, timezone: str | None) -> Problem:
    top = keys.only(JsonObject(document, name, "See VROOM's API document."), keys.TOP)
    vehicles = [keys.only(vehicle, keys.VEHICLE) for vehicle in top.objects("vehicles", required=True)]
    jobs = [keys.only(job, keys.JOB) for job in top.objects("jobs", required=True)]
    tasks = [*jobs, *(keys.only(pause, keys.BREAK) for vehicle in vehicles for pause in vehicle.objects("breaks"))]
    reader = _Reader(_matrix(top, vehicles), epoch_of(vehicles, tasks, timezone))
    fleet, stops = list(map(reader.vehicle, vehicles)), list(map(reader.stop, jobs))
    depots, notes = list(reader.depots.values()), []
    if reader.matrix is None:
        require_few_days([*vehicles, *tasks], reader.epoch)
    if reader.epoch:
        notes.append(f"Timestamps are read in {timezone or 'UTC; for the local time of the traffic, give --timezone'}.")
    matrix = reader.matrix_for([*depots, *stops])
    return Problem(depots, stops, fleet, matrix=matrix, objective="cost", epoch=reader.epoch, name=name, notes=notes)


def _matrix(top: JsonObject, vehicles: Sequence[JsonObject]) -> Matrix | None:
    profile, *others = dict.fromkeys(vehicle.get("profile", str, "car") for vehicle in vehicles) or ["car"]
    if others:
        raise InputError(f'{top.place}: tdroute takes one "profile", and there are "{profile}" and "{others[0]}".')
    if "matrices" not in top and "matrix" not in top:
        if profile not in ("car", "driving-car", "auto"):
            raise vehicles[0].error("profile", "Remove it, and choose the streets with --profile.")
        return None
    given = keys.only(top.object("matrices").object(profile), keys.MATRICES)
    durations = given.need("durations", list) if "matrices" in top else top.get("matrix", list)
    try:
        return Matrix(durations=[durations], distances=given.get("distances", list), metric=True)
    except (InputError, OverflowError) as error:
        raise InputError(f"{given.place}: {error}") from None


class _Reader:
    def __init__(self, matrix: Matrix | None, epoch: float) -> None:
        self.matrix, self.epoch, self.depots = matrix, epoch, dict[str, Depot]()

    def stop(self, job: JsonObject) -> Stop:
        if (where := self._where(job, "location")) is None:
            raise InputError(f'{job.place}: "location{"_index" * bool(self.matrix)}" is missing. Add it.')
        if "amount" in job and "delivery" in job:
            raise job.error("amount", 'It is the old name of "delivery". Remove it.')
        return Stop(
            job.need("id", NAME),
            demand=job.numbers("delivery") or job.numbers("amount") or 0.0,
            pickup=job.numbers("pickup") or 0.0,
            service=job.get("service", NUMBER, 0),
            windows=windows_of(job, self.epoch),
            skills=_skills(job),
            priority=job.get("priority", NUMBER, 0),
            **where | {"columns": _described(job) | where["columns"]},
        )

    def vehicle(self, item: JsonObject) -> Vehicle:
        start, end = self._depot(item, "start"), self._depot(item, "end")
        costs = keys.only(item.object("costs"), keys.COSTS)
        if start is None and (end is None or self.matrix is None):
            raise InputError(f'{item.place}: "start{"_index" * bool(self.matrix)}" is missing. Add it.')
        if costs.get("per_km", NUMBER) and self.matrix is not None and not self.matrix.measures_distance:
            raise costs.error("per_km", 'Add "distances" to the matrices.')
        return Vehicle(
            item.need("id", NAME),
            capacity=item.numbers("capacity") or math.inf,
            depot=start or self.depots.setdefault(NO_START, Depot(NO_START)).id,
            end=end or ANYWHERE,
            shift=(windows_of(item, self.epoch) or [ALWAYS])[0],
            breaks=list(map(self._break, item.objects("breaks"))),
            max_distance=item.get("max_distance", NUMBER, math.inf),
            max_stops=item.get("max_tasks", NUMBER),
            skills=_skills(item),
            fixed_cost=costs.get("fixed", NUMBER, 0),
            distance_cost=costs.get("per_km", NUMBER, 0) / 1000,
            driving_cost=costs.get("per_hour", NUMBER, HOUR) / HOUR,
            source=item.place,
            columns=_described(item),
        )

    def matrix_for(self, places: Sequence[Place]) -> Matrix | None:
        if (given := self.matrix) is None:
            return None
        pairs = np.ix_(*[[int(place.columns.get("location_index", -1)) for place in places]] * 2)
        distances, durations = (np.pad(values, (0, 1))[pairs] for values in (given.distances, given.durations[0]))
        return Matrix(distances=distances if given.measures_distance else None, durations=durations, metric=True)

    def _break(self, item: JsonObject) -> Break:
        if (service := item.get("service", NUMBER, 0)) < 0:
            raise item.error("service", "Give zero or more.")
        return Break(
            service, windows_of(item, self.epoch), str(item.need("id", NAME)), item.get("description", str, "")
        )

    def _depot(self, vehicle: JsonObject, key: str) -> str | None:
        if (where := self._where(vehicle, key)) is None:
            return None
        name = f"location {where['columns']['location_index']}" if self.matrix else f"{where['lat']},{where['lon']}"
        return self.depots.setdefault(name, Depot(name, **where)).id

    def _where(self, item: JsonObject, key: str) -> dict[str, Any] | None:
        """The fields of a place."""
        spot, index = item.numbers(key), item.get(f"{key}_index", int)
        if spot is not None and len(spot) != 2:
            raise item.error(key, "Write it as [lon, lat].")
        lon, lat = spot or (None, None)
        if self.matrix is None:
            return None if spot is None else {"lat": lat, "lon": lon, "source": item.place, "columns": {}}
        if spot is None and index is None:
            return None
        if not 0 <= item.need(f"{key}_index", int) < len(self.matrix):
            raise item.error(f"{key}_index", f"The matrix has the rows 0 to {len(self.matrix) - 1}.")
        return {"lat": lat, "lon": lon, "source": item.place, "columns": {"location_index": str(index)}}


def _skills(item: JsonObject) -> list[str]:
    return [f"{number:.15g}" for number in item.numbers("skills") or ()]


def _described(item: JsonObject) -> dict[str, str]:
    return {"description": item.get("description", str)} if "description" in item else {}
