"""Reads the fleet table, which has a row for each vehicle, or for each vehicle type with its count."""

import dataclasses
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from tdroute.formats import values
from tdroute.formats.tables.columns import Columns
from tdroute.formats.tables.contents import UNLIMITED
from tdroute.formats.tables.headers.assumed_units import report_assumed_units
from tdroute.formats.tables.headers.patterns import patterns_of
from tdroute.formats.tables.headers.recognition import RecognisedColumns, find_table
from tdroute.formats.tables.headers.unread import warn_of_unread
from tdroute.formats.tables.ids import UniqueIds
from tdroute.formats.tables.loads import Dimension, capacities_for, explain_capacity
from tdroute.formats.tables.rules.vehicle_rules import VehicleRules, choose_rule_columns
from tdroute.formats.tables.table import Row
from tdroute.formats.tables.vehicle_sizes import VehicleSizes
from tdroute.formats.tables.vehicle_travel import choose_type_column, drop_unknown_profiles, travel_of
from tdroute.formats.tables.windows import Windows
from tdroute.formats.vocabulary import means
from tdroute.model.clock import HOUR
from tdroute.model.places import ALWAYS
from tdroute.model.vehicle import ANYWHERE, Vehicle
from tdroute.support.errors import InputError

PATTERNS = patterns_of("fleet")
FIELDS = [entry.field for entry in PATTERNS]
OPEN_ENDS = {ANYWHERE, "open", "nowhere", "last stop"}


def fleet_columns(source: Any, overrides: Mapping[str, str] | None = None) -> RecognisedColumns:
    table, overrides = find_table(source, PATTERNS, overrides), dict(overrides or {})
    type_header = overrides.pop("type", None)
    columns = RecognisedColumns(table, PATTERNS, overrides, "fleet.")
    choose_type_column(columns, type_header)
    if not columns.found:
        columns.require("capacity")
    if not columns.table.rows:
        raise InputError(f"{columns.table.name} has a header but no rows. Add a row for each vehicle.")
    if "count" in columns.guessed and columns.title("count").lower() == "number" and _is_row_numbering(columns):
        columns.found.setdefault("id", columns.found.pop("count"))
    return columns


def read_fleet(
    columns: RecognisedColumns,
    loads: Sequence[Dimension],
    depots: Collection[str],
    defaults: Mapping[str, Any],
    profiles: Collection[str],
) -> list[Vehicle]:
    """Reads the vehicles.

    `loads` are the dimensions of the stops' loads, and `depots` the ids that a vehicle may start from. `defaults` are
    the fields of `Vehicle` for the rows that give no value of their own, and `profiles` those that a row may name.
    """
    _drop_unsupported_guesses(columns, depots)
    drop_unknown_profiles(columns, profiles)
    choose_rule_columns(columns, defaults)
    capacities = list(zip(capacities_for(columns, loads), loads, strict=True))
    columns.describe()
    for capacity, load in capacities:
        explain_capacity(columns, capacity, load)
    warn_of_unread(columns, "capacity", every_quantity=True)
    report_assumed_units(columns)
    shifts, rules = Windows(columns, "shift_start", "shift_end", "shift"), VehicleRules(columns, defaults, len(loads))
    shifts.explain()
    rules.explain()
    sizes = VehicleSizes(columns)
    ids, vehicles = UniqueIds(), []
    for number, row in enumerate(columns.table.rows, 1):
        name = ids.take(columns.text(row, "id") or str(number))
        vehicle = _vehicle(columns, row, name, capacities, shifts, rules, sizes)
        vehicles.append(dataclasses.replace(vehicle, **travel_of(columns, row, profiles)))
    ids.warn(columns.table.name)
    return vehicles


def _is_row_numbering(columns: Columns) -> bool:
    numbers = [columns.text(row, "count") for row in columns.table.rows]
    return len(numbers) > 2 and numbers == [str(number + 1) for number in range(len(numbers))]


def _drop_unsupported_guesses(columns: RecognisedColumns, depots: Collection[str]) -> None:
    """Drops inferred columns that do not fit the rest of the input. They are then warned of as unread."""
    inferred = {name: found[0].index for name, found in columns.found.items() if found[0].index in columns.inferred}
    for name in inferred.keys() & {"depot", "end"}:
        if not set(columns.samples[inferred[name]]) <= {*depots, *(OPEN_ENDS if name == "end" else ())}:
            columns.drop(name)
    if "shift" in inferred and ("shift_start" in columns or "shift_end" in columns):
        columns.drop("shift")


def _count(columns: Columns, row: Row) -> int | None:
    """The number of vehicles. The column may also say yes or no, or give a status such as "maintenance"."""
    word = columns.text(row, "count").lower()
    if word in UNLIMITED:
        return None
    if means(word, "available") or means(word, "unavailable"):
        return int(means(word, "available"))
    return (
        int(word in values.YES)
        if word in values.YES | values.NO
        else _or_default(columns.value(row, "count", columns.count), 1)
    )


def _vehicle(
    columns: RecognisedColumns,
    row: Row,
    name: str,
    capacities: Sequence[tuple[Dimension, Dimension]],
    shifts: Windows,
    rules: VehicleRules,
    sizes: VehicleSizes,
) -> Vehicle:
    source = f"{columns.table.name}, row {row[0]}"
    capacity = [_or_default(own.amount(columns, row, load), math.inf) for own, load in capacities]
    windows, _ = shifts.of(row)
    if len(windows) > 1:
        raise InputError(f"{source}: the vehicle has {len(windows)} shifts. Give each a row of its own.")
    shift, end = windows[0] if windows else ALWAYS, columns.text(row, "end")
    return Vehicle(
        name,
        capacity=capacity[0] if len(capacity) == 1 else tuple(capacity),
        count=_count(columns, row),
        depot=columns.text(row, "depot") or None,
        end=ANYWHERE if end.lower() in OPEN_ENDS else end or None,
        shift=shift,
        days=columns.value(row, "days", lambda text: values.parse_days(text.replace(";", ","))),
        max_duration=_or_default(columns.duration(row, "max_duration", 60), math.inf),
        max_driving=_or_default(columns.duration(row, "max_driving", 60), math.inf),
        max_distance=_or_default(_length(columns, row, "max_distance"), math.inf),
        max_stops=columns.value(row, "max_stops", columns.count),
        skills=columns.names(row, "skills"),
        fixed_cost=columns.value(row, "fixed_cost", columns.amount) or 0.0,
        distance_cost=_rate(columns, row, "distance_cost", 1e-3),
        time_cost=_rate(columns, row, "time_cost", 1 / HOUR),
        driving_cost=_rate(columns, row, "driving_cost", 1 / HOUR),
        service_cost=_rate(columns, row, "service_cost", 1 / HOUR) or 0.0,
        source=source,
        **rules.of(row, shift),
        **sizes.of(row),
    )


def _length(columns: Columns, row: Row, name: str) -> float | None:
    """Parses a length into metres. The unit is kilometres unless the header or the cell names another."""
    unit = (columns.found[name][0].unit if name in columns else None) or 1000.0
    return columns.value(row, name, lambda text: unit * values.parse_length(text, unit, columns.decimal_mark))


def _rate(columns: Columns, row: Row, name: str, usual_unit: float) -> float | None:
    rate = columns.value(row, name, columns.amount)
    return None if rate is None else rate * (columns.found[name][0].unit or usual_unit)


def _or_default(value: Any, default: Any) -> Any:
    """The value, or the default if it is None. Unlike `or`, this keeps a zero."""
    return default if value is None else value
