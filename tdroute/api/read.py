"""`read`: builds a problem from a file or a data frame."""

import dataclasses
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from tdroute.formats.defaults import has_no_times, with_default_hours, with_note, with_plane_matrix
from tdroute.formats.detection import read_benchmark
from tdroute.formats.hours import Hours, parse_hours, with_hours
from tdroute.formats.instances.alonso import is_alonso
from tdroute.formats.rule_defaults import spreads_of, stop_defaults, vehicle_defaults, warn_of_idle_rules, with_defaults
from tdroute.formats.tables import fleet_places, fleet_table, sheets, stops_table
from tdroute.formats.tables.columns import is_field
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.loads import Dimension, dimensions_of
from tdroute.formats.tables.rules.named_vehicles import with_named_vehicles
from tdroute.formats.tables.vehicle_travel import type_names
from tdroute.formats.text import decode, read_bytes
from tdroute.formats.vroom.locations import NO_START
from tdroute.model.breaks import BreakRule
from tdroute.model.matrix import Matrix
from tdroute.model.places import Depot, Load, Location, Place, amounts, located_at
from tdroute.model.problem import Problem
from tdroute.model.profile import VEHICLE_CLASSES
from tdroute.model.validation import require_unique
from tdroute.model.vehicle import MAX_TRIPS, Vehicle
from tdroute.support.errors import InputError


def read(
    source: Any,
    *,
    fleet: Any = None,
    capacity: Load | None = None,
    vehicles: int | None = None,
    depot: Location | Depot | None = None,
    hours: Hours | None = None,
    days: int | None = None,
    columns: Mapping[str, str] | None = None,
    rounding: str | None = None,
    matrix: Matrix | None = None,
    speed_kph: float | None = None,
    waiting_cost: float = 0.0,
    distance_budget: float = math.inf,
    budget_per: str = "plan",
    timezone: str | None = None,
    trips: int | None = None,
    reload: float | str | None = None,
    balance: bool = False,
    late_by: float | str | None = None,
    late_cost: float | str | None = None,
    overtime: float | str | None = None,
    overtime_cost: float | str | None = None,
    break_after: BreakRule | str | None = None,
    on_time: float | str | None = None,
    day_spread: float | str | None = None,
    leg_spread: float | str | None = None,
    service_spread: float | str | None = None,
) -> Problem:
    """Read a problem from a stops table, VROOM's JSON or a benchmark file. The format is recognised by its content.

    The rules from `trips` to `on_time` hold for every stop or vehicle that has no value of its own. Their lengths of
    time are numbers of seconds, as in the model, or text as the flags take it, such as "15min", "1h" or "0:30". For a
    benchmark file they are numbers in its own unit.

    Args:
        source: The path of a file, or a stops table as a data frame.
        fleet: A fleet table (a file or a data frame), or a list of `Vehicle`.
        capacity: The capacity of every vehicle, in place of `fleet`. For a stops table, the default is no limit.
        vehicles: The number of vehicles at each depot, in place of `fleet`. For a stops table, the default is no limit.
        depot: The depot of a table that lists none: (latitude, longitude), a node, an address, or a `Depot`.
        hours: The working hours of every depot, as "08:00-17:00" or a pair of times. They replace the input's own.
        days: The length of the planning period. By default, it ends on the last day that a stop asks for.
        columns: The header of each field whose column is not recognised, such as `{"demand": "Parcels"}`.
        rounding: How to round a benchmark's distances: "none", "nearest" or "dimacs". By default, as its family does.
        matrix: Travel times and distances to use in place of a map. Its rows are the table's depots and then its stops.
            A row with both ends of a shipment is two stops, the pickup first.
        speed_kph: The speed of travel, for a table whose places lie on a plane.
        waiting_cost: The extra cost of driving by a waiting station, as a share; 0.1 adds 10%.
        distance_budget: The most distance to drive. With it, `solve` looks for the smallest fleet that keeps to it.
        budget_per: Whether the distance budget applies to the whole "plan" or to each "depot-day".
        timezone: The time zone of the timestamps in a VROOM file, such as "Europe/Paris". By default, UTC.
        trips: The most trips that a vehicle makes in a day. With more than one, it may reload at its depot.
        reload: The duration of a reload, in seconds. Without `trips`, it allows any number of them.
        balance: Whether to even out the hours of the vehicles in use.
        late_by: How long after its window closes a stop may still be served, in seconds.
        late_cost: The cost of each minute of lateness, in the units of `Stop.late_cost`.
        overtime: How long a route may go on past the end of its working hours, in seconds.
        overtime_cost: The extra cost of each minute of overtime, in the same units.
        break_after: A `BreakRule`, or text such as "45min after 4.5h driving" or "30min after 6h work".
        on_time: The percentage of days on which each stop is to be reached in time, such as 95.
        day_spread: How much all of a day's driving differs from the forecast, as a share. See `Spreads`.
        leg_spread: How much each leg differs besides, as a share.
        service_spread: How much each service differs from its stated time, as a share.

    Returns:
        The problem. Its `notes` state what was assumed about the input.

    Raises:
        InputError: If the input cannot be read, or an argument does not apply to its format.
    """
    if fleet is not None and (capacity is not None or vehicles is not None):
        raise InputError("A fleet table was given, and a capacity or a number of vehicles too. Put them in the table.")
    problem, text, depot_hours = None, "", None if hours is None else parse_hours(hours)
    if not hasattr(source, "columns") and not (content := read_bytes(source)).startswith(sheets.BINARY_MARKS):
        text = decode(content, str(source), quiet=True)
        problem = read_benchmark(str(source), text, rounding, timezone)
    if timezone is not None and not (problem and problem.epoch):
        raise InputError("A time zone applies only to the timestamps in a file of VROOM's. Leave it out.")
    metric = problem is None or problem.metric
    stop_rules = stop_defaults(late_by, late_cost, on_time, metric=metric)
    fleet_rules = vehicle_defaults(trips, reload, overtime, overtime_cost, break_after, metric=metric)
    spreads = spreads_of(day=day_spread, leg=leg_spread, service=service_spread)
    stop_columns, fleet_columns = _split_overrides(columns or {})
    if fleet is not None and not isinstance(fleet, list | tuple):
        fleet = fleet_table.fleet_columns(fleet, fleet_columns)
    if problem is not None:
        if (
            stop_columns
            or (fleet_columns and fleet is None)
            or any(given is not None for given in (depot, days, matrix, speed_kph))
        ):
            raise InputError(f"{source} is a benchmark file, with its own depots, days and distances. Leave them out.")
        fleet_places.leave_unread(fleet)
        profiles = VEHICLE_CLASSES if problem.matrix is None else problem.matrices
        vehicle_types = _fleet(fleet, [Dimension()], problem.depots, fleet_rules, profiles) or [
            _benchmark_vehicle(vehicle, capacity, vehicles, fleet_rules, trips_assumed=is_alonso(text))
            for vehicle in problem.vehicles
        ]
        stops = [with_defaults(stop, stop_rules) for stop in problem.stops]
        problem = dataclasses.replace(problem, stops=stops, vehicles=vehicle_types)
        problem = with_hours(problem, depot_hours)
        problem = with_default_hours(problem) if problem.matrix is None and has_no_times(problem) else problem
    else:
        name = "The data frame" if hasattr(source, "columns") else str(source)
        if rounding is not None:
            raise InputError(f"{name} is a table of stops, and rounding applies to benchmark files only. Leave it out.")
        limits = _capacity_measures(fleet, capacity)
        table = stops_table.read_stops(
            source,
            stop_columns,
            located=matrix is None,
            hours=depot_hours,
            limits=limits,
            defaults=stop_rules,
            types=_type_names(fleet),
        )
        on_a_map = matrix is None and all(place.x is None for place in table.places)
        if not on_a_map:
            fleet_places.leave_unread(fleet)
        vehicle_types = _fleet(
            fleet, table.dimensions, table.depots, fleet_rules, VEHICLE_CLASSES if on_a_map else ()
        ) or [with_defaults(_uniform_fleet(name, table.dimensions, capacity, vehicles), fleet_rules)]
        ids = {stop.id for stop in table.stops}
        has_starts = isinstance(fleet, RecognisedColumns) and bool(fleet.cells("start_lat"))
        depots = table.depots if has_starts and depot is None else _depots(name, table.depots, depot, ids)
        if isinstance(fleet, RecognisedColumns):
            vehicle_types, depots = fleet_places.with_own_places(fleet, vehicle_types, depots, ids)
        problem = with_hours(_table_problem(name, table, depots, vehicle_types, days), depot_hours)
        loads = [*(stop.demand for stop in table.stops), *(shipment.load for shipment in table.shipments)]
        if fleet is None and capacity is None and any(any(amounts(load)) for load in loads):
            problem = with_note(problem, "No capacity was given, so loads are not limited.")
        problem = with_default_hours(problem) if matrix is None else dataclasses.replace(problem, matrix=matrix)
        problem = with_plane_matrix(problem, speed_kph)
    warn_of_idle_rules(problem, stop_rules | fleet_rules)
    return dataclasses.replace(
        problem,
        waiting_cost=waiting_cost,
        distance_budget=distance_budget,
        budget_per=budget_per,
        balance=balance,
        spreads=spreads,
    )


def read_sites(source: Any, depot: Location | None = None, columns: Mapping[str, str] | None = None) -> list[Place]:
    """The places of a stops table, a problem or a list. Unlike `read`, it accepts a table with no depot."""
    if isinstance(source, Problem):
        return list(source.places)
    if isinstance(source, list | tuple):
        if not source or not all(isinstance(site, Place) for site in source):
            raise InputError("The list of sites is empty, or holds something else. Give a Stop or a Depot for each.")
        require_unique(source)
        return list(source)
    table = stops_table.read_stops(source, columns, types=None)
    depots = table.depots if depot is None else _depots("", table.depots, depot, {stop.id for stop in table.stops})
    return [*depots, *table.stops, *table.supply_points, *table.waiting_stations]


def _split_overrides(columns: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """Split the column overrides into those of the stops table and those of the fleet table.

    A field belongs to the fleet table if it begins with "fleet.", or if only that table has it.
    """
    of_stops, of_fleet = {}, {}
    for field, header in columns.items():
        fleet_only = is_field(field, fleet_table.FIELDS) and not is_field(field, stops_table.FIELDS)
        if field.startswith("fleet.") or fleet_only:
            of_fleet[field.removeprefix("fleet.")] = header
        else:
            of_stops[field] = header
    return of_stops, of_fleet


def _table_problem(
    name: str,
    table: stops_table.StopsTable,
    depots: Sequence[Depot],
    vehicle_types: Sequence[Vehicle],
    days: int | None,
) -> Problem:
    stops = with_named_vehicles(table.columns, table.entries, vehicle_types, len(depots))
    if days is None:
        days = max((day for stop in stops for pattern in stop.patterns for day in pattern), default=1)
    zones: dict[str, Any] = {"supply_points": table.supply_points, "waiting_stations": table.waiting_stations}
    ties: dict[str, Any] = {"shipments": table.shipments, "relations": table.relations}
    problem = Problem(depots, stops, vehicle_types, days=days, name=name, **zones, **ties)
    if not table.supply_points and any(vehicle.has_costs for vehicle in vehicle_types):
        return with_note(problem, 'The fleet has costs, which count under the objectives "cost" and "vehicles" only.')
    return problem


def _depots(name: str, listed: list[Depot], given: Location | Depot | None, ids: set[str]) -> list[Depot]:
    if given is None and not listed:
        raise InputError(f'{name} has no depot. Add a row whose "kind" is depot, or give --depot LAT,LON.')
    if given is None:
        return listed
    if listed:
        raise InputError(f"{listed[0].label}: the table has a depot, and another was given. Leave out --depot.")
    if isinstance(given, Depot):
        return [given]
    return [Depot("depot" if "depot" not in ids else "depot#2", source="--depot", **located_at(given))]


def _capacity_measures(fleet: Any, capacity: Load | None) -> list[str]:
    """What each capacity measures, such as weight, or "" where that is not known."""
    if isinstance(fleet, RecognisedColumns):
        return [dimension.measure for dimension in dimensions_of(fleet, "capacity")]
    capacity = fleet[0].capacity if fleet and isinstance(fleet[0], Vehicle) else capacity
    return [] if capacity is None else [""] * len(amounts(capacity))


def _type_names(fleet: Any) -> set[str]:
    return type_names(fleet) if isinstance(fleet, RecognisedColumns) else {vehicle.type_name for vehicle in fleet or ()}


def _fleet(
    fleet: Any, loads: Sequence[Dimension], depots: Sequence[Depot], rules: Mapping[str, Any], profiles: Collection[str]
) -> list[Vehicle]:
    if isinstance(fleet, RecognisedColumns):
        return fleet_table.read_fleet(fleet, loads, [depot.id for depot in depots], rules, profiles)
    return [with_defaults(vehicle, rules) for vehicle in fleet or ()]


def _uniform_fleet(name: str, dimensions: Sequence[Dimension], capacity: Load | None, count: int | None) -> Vehicle:
    if capacity is not None and len(amounts(capacity)) != len(dimensions):
        loads = ", ".join(dimension.title for dimension in dimensions)
        raise InputError(
            f"{name} has the loads {loads}, and the capacity is {capacity}. "
            "Give one amount for each, or choose one load with --column demand=HEADER."
        )
    return Vehicle(capacity=math.inf if capacity is None else capacity, count=count)


def _benchmark_vehicle(
    vehicle: Vehicle, capacity: Load | None, count: int | None, rules: Mapping[str, Any], trips_assumed: bool
) -> Vehicle:
    """A file's vehicle, with the caller's capacity and count in place of its own, and the rules that it lacks."""
    given: dict[str, Any] = {"capacity": capacity, "count": count}
    trips = rules.get("max_trips", 1)
    if trips > 1 and vehicle.depot == NO_START:
        raise InputError(f"{vehicle.label}: has no start to reload at. Give it one, or leave out --trips and --reload.")
    if (trips_assumed or vehicle.max_trips > MAX_TRIPS) and trips != MAX_TRIPS:  # the file itself states no limit
        given["max_trips"] = rules.get("max_trips")
    changes = {key: value for key, value in given.items() if value is not None}
    return dataclasses.replace(with_defaults(vehicle, rules), **changes)
