"""The fleet table: a row for each vehicle, or for each kind with its count."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from tdroute.formats import values
from tdroute.formats.columns import Column, Columns, Field, read_columns
from tdroute.formats.table import Row
from tdroute.formats.windows import CLOCK_UNITS, Windows
from tdroute.model.breaks import Break
from tdroute.model.clock import HOUR
from tdroute.model.errors import InputError
from tdroute.model.places import ALWAYS
from tdroute.model.vehicle import ANYWHERE, MAX_TRIPS, Vehicle

PER_LENGTH = {name: 1 / metres for name, metres in values.LENGTH_UNITS.items()}
PER_TIME = {name: 1 / seconds for name, seconds in values.TIME_UNITS.items() if name != "m"}
FIELDS = (
    Field("id", "vehicleid vehicle name plate vehiclename vehicletype type"),
    Field("count", "numberofvehicles vehicles available number quantity qty"),
    Field("capacity", "vehiclecapacity maxload payload", repeats=True),
    Field("weight", "maxweight weightcapacity", repeats=True),
    Field("volume", "maxvolume volumecapacity", repeats=True),
    Field("depot", "startdepot assigneddepot depotid homedepot base"),
    Field("end", "enddepot endsat endlocation returnto"),
    Field("shift_start", "earliest vehiclestart starttime start availablefrom twstart from", CLOCK_UNITS),
    Field("shift_end", "latest vehicleend endtime availableto availableuntil twend until to", CLOCK_UNITS),
    Field("shift", "workinghours timewindow", CLOCK_UNITS),
    Field("days", "workingdays workdays"),
    Field("max_duration", "maxtime maxroutetime maxrouteduration durationlimit", values.TIME_UNITS),
    Field("max_distance", "distancelimit range", values.LENGTH_UNITS),
    Field("max_stops", "maxtasks maxorders maxjobs stoplimit"),
    Field("break_start", "breakearliest breakfrom", CLOCK_UNITS, repeats=True),
    Field("break_end", "breaklatest breakto breakuntil", CLOCK_UNITS, repeats=True),
    Field("break", "breakduration breaktime breaklength", values.TIME_UNITS),
    Field("max_trips", "trips"),
    Field("reload", "reloadtime loading loadingtime", values.TIME_UNITS),
    Field("skills", "skill equipment features"),
    Field("fixed_cost", "costperday dailycost"),
    Field("distance_cost", "distancecostper costper costperdistance", PER_LENGTH),
    Field("time_cost", "timecostper costperhour costperh hourlycost costpertime", PER_TIME),
    Field("driving_cost", "drivingcostper", PER_TIME),
)
UNLIMITED = {"unlimited", "any", "inf"}
OPEN_ENDS = {ANYWHERE, "open", "nowhere", "last stop"}


def read_fleet(source: Any, dimensions: Sequence[str], overrides: Mapping[str, str] | None = None) -> list[Vehicle]:
    """`dimensions` are those of the stops' loads."""
    columns = read_columns(source, FIELDS, overrides)
    if not columns.found:
        columns.require("capacity")
    if not columns.table.rows:
        raise InputError(f"{columns.table.name} has a header but no rows. Add a row for each vehicle.")
    if (
        "end" in columns
        and "shift_end" not in columns
        and any(":" in columns.text(row, "end") for row in columns.table.rows)
    ):
        columns.found["shift_end"] = columns.found.pop("end")
    columns.report()
    capacities, shifts = _capacity_columns(columns, dimensions), Windows(columns, "shift_start", "shift_end", "shift")
    pauses = Windows(columns, "break_start", "break_end", "")
    return [
        _vehicle(columns, row, number, capacities, shifts, _breaks(columns, row, pauses))
        for number, row in enumerate(columns.table.rows, 1)
    ]


def _breaks(columns: Columns, row: Row, pauses: Windows) -> list[Break]:
    """Each pair of times bounds a break's start or, if no length is given, is the break itself."""
    windows, duration = sorted(pauses.of(row)[0]), columns.duration(row, "break", 60)
    if duration is None and any(closes == math.inf or opens == 0 for opens, closes in windows):
        raise InputError(f"{columns.table.name}, row {row[0]}: a break has no length. Give break_min, or both times.")
    if duration and not windows:
        raise InputError(f"{columns.table.name}, row {row[0]}: a break has no time. Give break_start and break_end.")
    if duration is None:
        return [Break(closes - opens, [(opens, opens)]) for opens, closes in windows]
    return [Break(duration, [window]) for window in windows if duration]


def _capacity_columns(columns: Columns, dimensions: Sequence[str]) -> list[Column | None]:
    given = {column.key: column for column in columns.found.get("capacity", [])}
    given |= {name: columns.found[name][0] for name in ("weight", "volume") if name in columns}
    if len(given) == len(dimensions) == 1:
        return [*given.values()]
    synonyms = {"weight": "kg", "kg": "weight", "volume": "m3", "m3": "volume"}
    matched = [given.get(name) or given.get(synonyms.get(name, name)) for name in dimensions]
    if given and None in matched:
        wanted = ", ".join(f"capacity_{name}".rstrip("_") for name in dimensions)
        raise InputError(f"{columns.table.name}: its capacities do not match the stops' loads. Name them {wanted}.")
    return matched


def _vehicle(
    columns: Columns,
    row: Row,
    number: int,
    capacities: Sequence[Column | None],
    shifts: Windows,
    breaks: Sequence[Break],
) -> Vehicle:
    source = f"{columns.table.name}, row {row[0]}"
    capacity = [_or(column and columns.load(row, column), math.inf) for column in capacities]
    windows, _ = shifts.of(row)
    if len(windows) > 1:
        raise InputError(f"{source}: the vehicle has {len(windows)} shifts. Give each a row of its own.")
    unlimited, end = columns.text(row, "count").lower() in UNLIMITED, columns.text(row, "end")
    any_trips = columns.text(row, "max_trips").lower() in UNLIMITED
    trips = MAX_TRIPS if any_trips else columns.value(row, "max_trips", columns.count)
    return Vehicle(
        columns.text(row, "id") or str(number),
        capacity=capacity[0] if len(capacity) == 1 else tuple(capacity),
        count=None if unlimited else _or(columns.value(row, "count", columns.count), 1),
        depot=columns.text(row, "depot") or None,
        end=ANYWHERE if end.lower() in OPEN_ENDS else end or None,
        shift=windows[0] if windows else ALWAYS,
        days=columns.value(row, "days", lambda text: values.parse_days(text.replace(";", ","))),
        max_duration=_or(columns.duration(row, "max_duration", 60), math.inf),
        max_distance=_or(_length(columns, row, "max_distance"), math.inf),
        max_stops=columns.value(row, "max_stops", columns.count),
        breaks=breaks,
        max_trips=_or(trips, 1),
        reload_time=columns.duration(row, "reload", 60) or 0.0,
        skills=columns.value(row, "skills", values.parse_names) or (),
        fixed_cost=columns.value(row, "fixed_cost", columns.amount) or 0.0,
        distance_cost=_rate(columns, row, "distance_cost", 1e-3),
        time_cost=_rate(columns, row, "time_cost", 1 / HOUR),
        driving_cost=_rate(columns, row, "driving_cost", 1 / HOUR),
        source=source,
    )


def _length(columns: Columns, row: Row, name: str) -> float | None:
    """Metres. Kilometres hold unless the header or the cell names another unit."""
    unit = (columns.found[name][0].unit if name in columns else None) or 1000.0
    return columns.value(row, name, lambda text: unit * values.parse_length(text, unit, columns.decimal_mark))


def _rate(columns: Columns, row: Row, name: str, usual_unit: float) -> float | None:
    rate = columns.value(row, name, columns.amount)
    return None if rate is None else rate * (columns.found[name][0].unit or usual_unit)


def _or(value: Any, default: Any) -> Any:
    """Unlike `or`, it keeps a zero."""
    return default if value is None else value
