"""Where tasks lie and where vehicles start and end: at coordinates, or at a row of the matrices."""

from collections.abc import Sequence
from typing import Any

from tdroute.formats.json_objects import JsonObject
from tdroute.model.open_start import OpenStart
from tdroute.model.places import Depot
from tdroute.support.errors import InputError

NO_START = "first job"  # the depot of a vehicle that has no start; all its travel times are zero


class Locations:
    """Reads locations, and makes a depot of each place where a vehicle starts or ends."""

    def __init__(self, row_count: int, vehicles: Sequence[JsonObject], tasks: Sequence[JsonObject]) -> None:
        """`row_count` is the size of the matrices, or 0 on a map."""
        self.depots: dict[str, Depot] = {}
        self._row_count = row_count
        self._axes = ("x", "y") if row_count and _lie_on_a_plane(vehicles, tasks) else ("lon", "lat")

    def of_task(self, task: JsonObject) -> dict[str, Any]:
        """The location fields of the task's `Stop`."""
        if (fields := self._fields(task, "location")) is None:
            raise self._missing(task, "location")
        return fields

    def of_vehicle(self, vehicle: JsonObject) -> tuple[str, str | None]:
        """The ids of the depots where the vehicle starts and, if it has one, ends."""
        start, end = self._depot(vehicle, "start"), self._depot(vehicle, "end")
        if start is not None:
            return start, end
        if end is None:
            raise self._missing(vehicle, "start")
        at = self.depots[end]
        depot = Depot(NO_START) if self._row_count else OpenStart(NO_START, lat=at.lat, lon=at.lon, source=at.source)
        return self.depots.setdefault(NO_START, depot).id, end

    def _missing(self, item: JsonObject, key: str) -> InputError:
        return InputError(f'{item.place}: "{key}{"_index" * bool(self._row_count)}" is missing. Add it.')

    def _depot(self, vehicle: JsonObject, key: str) -> str | None:
        if (where := self._fields(vehicle, key)) is None:
            return None
        name = f"location {where['node']}" if self._row_count else f"{where['lat']},{where['lon']}"
        return self.depots.setdefault(name, Depot(name, **where)).id

    def _fields(self, item: JsonObject, key: str) -> dict[str, Any] | None:
        """The location fields of a `Place`, or None if the item has no location under this key."""
        spot, index = item.numbers(key), item.get(f"{key}_index", int)
        if spot is not None and len(spot) != 2:
            raise item.error(key, "Write it as [lon, lat].")
        fields = dict(zip(self._axes, spot or (None, None), strict=True)) | {"source": item.place}
        if not self._row_count:
            return None if spot is None else fields | {"columns": {}}
        if spot is None and index is None:
            return None
        if not 0 <= item.need(f"{key}_index", int) < self._row_count:
            raise item.error(f"{key}_index", f"The matrix has the rows 0 to {self._row_count - 1}.")
        # As the node, the index tells which tasks are at one place and so share a setup.
        return fields | {"node": index, "columns": {"location_index": str(index)}}


def _lie_on_a_plane(vehicles: Sequence[JsonObject], tasks: Sequence[JsonObject]) -> bool:
    """Whether the locations are not degrees, as in converted benchmarks. Beside a matrix they are only for drawing."""
    spots = [task.numbers("location") for task in tasks]
    spots += [vehicle.numbers(key) for vehicle in vehicles for key in ("start", "end")]
    return any(abs(spot[0]) > 180 or abs(spot[-1]) > 90 for spot in spots if spot)
