"""The coordinates at which a fleet table's vehicles start and end. Each such place becomes a depot."""

import dataclasses
import logging
from collections.abc import Collection, Sequence

from tdroute.formats import values
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.table import Row
from tdroute.model.places import ALWAYS, Depot
from tdroute.model.vehicle import Vehicle
from tdroute.support.errors import InputError

SIDES = {"start": "depot", "end": "end"}  # by the start of their columns' names: the field of `Vehicle`

log = logging.getLogger(__name__)


def leave_unread(fleet: object) -> None:
    """Drops the coordinates of a fleet table, for a problem that can take no further places."""
    if isinstance(fleet, RecognisedColumns):
        for name in {f"{side}_{axis}" for side in SIDES for axis in ("lat", "lon")} & fleet.found.keys():
            fleet.leave_unread(name, 'Only a stops table on a map can take it. Name a depot in a column "depot"')


def with_own_places(
    columns: RecognisedColumns, fleet: Sequence[Vehicle], listed: Sequence[Depot], stop_ids: Collection[str]
) -> tuple[list[Vehicle], list[Depot]]:
    """The vehicles, one for each row, with the ids of their places; and the `listed` depots followed by those places.

    A listed depot that a row names comes before the row's coordinates. The places keep the hours of an only depot.
    """
    depots, vehicles = {depot.id: depot for depot in listed}, []
    hours = listed[0].window if len(listed) == 1 else ALWAYS
    for row, vehicle in zip(columns.table.rows, fleet, strict=True):
        ids = {field: getattr(vehicle, field) for field in SIDES.values()}
        for side, field in SIDES.items():
            if (point := _point(columns, row, side)) is None or ids[field] in depots:
                continue
            there = (depot.id for depot in depots.values() if (depot.lat, depot.lon) == point)
            name = ids[field] = ids[field] or next(there, f"{side} of {vehicle.id}")
            if name in stop_ids:
                raise InputError(f'{vehicle.label}: its {side} is named "{name}", and so is a stop. Rename one.')
            depots.setdefault(name, Depot(name, lat=point[0], lon=point[1], window=hours, source=vehicle.source))
        vehicles.append(dataclasses.replace(vehicle, **ids))
    if len(depots) > len(listed):
        vehicles = [_at_a_listed_depot(vehicle, listed) for vehicle in vehicles]
        used = {name for vehicle in vehicles for name in (vehicle.depot, vehicle.end)}
        for depot in (depot for depot in listed if depot.id not in used):
            log.warning(
                '%s: no vehicle calls at "%s", as each loads at its own start. To ignore those starts, give %s %s.',
                *(columns.table.name, depot.id, columns.option("start_lat"), columns.option("start_lon")),
            )
    return vehicles, list(depots.values())


def _point(columns: RecognisedColumns, row: Row, side: str) -> tuple[float, float] | None:
    names = f"{side}_lat", f"{side}_lon"
    lat, lon = (columns.value(row, name, values.parse_degrees) for name in names)
    if lat is None and lon is None:
        return None
    if lat is None or lon is None:
        columns.require(*names)
        index = columns.found[names[lon is None]][0].index
        raise columns.table.error(row[0], index, "", f"leaves the {side} incomplete. Give both coordinates")
    return lat, lon


def _at_a_listed_depot(vehicle: Vehicle, listed: Sequence[Depot]) -> Vehicle:
    """A vehicle with no depot would be at every depot, and so at the other vehicles' places too."""
    if vehicle.depot is not None:
        return vehicle
    if len(listed) != 1:
        raise InputError(f"{vehicle.label} has no start. Give it start_lat and start_lon, or the id of a depot.")
    return dataclasses.replace(vehicle, depot=listed[0].id)
