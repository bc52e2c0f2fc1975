"""From a `Problem` and its path table to the arrays of an `Instance`."""

import math
import statistics
from collections.abc import Collection, Sequence

import numpy as np

from tdroute.model.places import FIRST, LAST, Window
from tdroute.model.prizes import prizes_of
from tdroute.model.problem import Problem
from tdroute.model.vehicle import MAX_TRIPS, VehicleType
from tdroute.paths.table.path_table import NO_SHORT_PATHS, PathTable, ShortPaths
from tdroute.search.data.instance import (
    ANYWHERE,
    AT_END,
    AT_START,
    BREAK,
    STOP,
    VEHICLE,
    WINDOW,
    Days,
    DelaySpreads,
    DistanceBudget,
    Features,
    Instance,
    Legs,
    Loads,
    Neighbourhood,
    Scale,
)
from tdroute.search.data.margins import Margins, margins_for
from tdroute.search.data.neighbours import chain, nearest, separations, typical_leg
from tdroute.search.data.shortcuts import has_shortcuts, with_finite_legs
from tdroute.search.data.soft_limits import soft_limits_of
from tdroute.search.data.zone_encoding import by_way_of_supply_points, zones_of
from tdroute.support.arrays import FloatArray, IntArray, Records, offsets

NEIGHBOUR_COUNT = 128
NEAR_COUNT = 14  # stops after which a stop is tried, and as many before which

VehicleGroup = Sequence[VehicleType]  # vehicle types that the search need not tell apart


def vehicle_groups(problem: Problem) -> list[VehicleGroup]:
    groups: dict[object, list[VehicleType]] = {}
    for vehicle_type in problem.vehicle_types:
        vehicle = vehicle_type.vehicle
        traits = (
            *(vehicle_type.start.id, vehicle_type.end and vehicle_type.end.id, vehicle.shift, vehicle.latest_departure),
            problem.load(vehicle.capacity),
            *(vehicle.max_duration, vehicle.max_distance, vehicle.max_stops, vehicle.max_trips, vehicle.reload_time),
            *(vehicle.fixed_cost, vehicle.distance_cost, vehicle.time_cost, vehicle.driving_cost),
            *(vehicle.overtime, vehicle.overtime_cost, vehicle.break_rule),
            tuple((pause.duration, pause.windows) for pause in vehicle.breaks),
            None if vehicle.days is None else frozenset(vehicle.days),
            tuple(problem.admits(stop, vehicle) for stop in problem.stops),
        )
        groups.setdefault(traits, []).append(vehicle_type)
    return list(groups.values())


def encode(
    problem: Problem,
    groups: Sequence[VehicleGroup],
    objective: str,
    table: PathTable,
    short_paths: ShortPaths,
    day_length: float = 0.0,
    margins: Margins | None = None,
) -> Instance:
    """The instance for this objective. Short paths are used only where time costs nothing."""
    vehicle_types = [group[0] for group in groups]
    delivery, pickup, capacity = _loads(problem, vehicle_types)
    vehicles = _vehicles(problem, vehicle_types, objective, capacity)
    time_costs = vehicles["time_cost"] + vehicles["driving_cost"]
    has_positions = any(stop.position for stop in problem.stops)
    limited = has_positions or any(vehicle_type.vehicle.limited for vehicle_type in vehicle_types)
    if time_costs.any():
        short_paths = NO_SHORT_PATHS
    if len(short_paths.first_path) and not len(table.first_point):  # so that routes are evaluated exactly
        table = table._replace(first_point=np.zeros(table.distance.size + 1, np.int64))
    if any(vehicle_type.end is None for vehicle_type in vehicle_types):
        table, short_paths = _with_nowhere(table, short_paths)
    zones, zoned = zones_of(problem, table, objective), bool(problem.supply_points)
    if zoned:
        table = by_way_of_supply_points(table, zones, len(problem.depots))
    distance = _least_distances(table, short_paths)
    hours = [window for stop in problem.stops for window in stop.tolerated_windows]
    breaks, windows = _breaks(vehicle_types, hours), np.array(hours, WINDOW)
    patterns = [[_bits(days) for days in problem.patterns(stop)] for stop in problem.stops]
    stops = _stops(problem, patterns, delivery)
    margins = margins or margins_for(problem)
    _keep_margins(margins, stops, windows, zoned)
    apart = separations(stops, windows, vehicles, distance, table.least_time)
    near_count = round(NEAR_COUNT * math.sqrt(problem.days))  # on any one day, only some of them are there
    predecessors, successors = (nearest(rows, 1 + near_count)[:, 1:].astype(np.uint32) for rows in (apart.T, apart))
    is_predecessor = np.zeros((len(stops), len(distance)), np.bool_)
    np.put_along_axis(is_predecessor, stops["site"][predecessors], True, axis=1)
    neighbours = nearest(np.minimum(apart, apart.T), NEIGHBOUR_COUNT)
    no_way = np.isinf(table.least_time)
    forbids_legs = problem.matrix is not None and not zoned and bool(no_way.sum() > no_way.diagonal().sum())
    shortcuts = forbids_legs or _has_shortcuts(problem, table, vehicles)
    leg_distance, leg_time = (
        typical_leg(legs, stops, neighbours, vehicles, shortcuts) for legs in (distance, table.least_time)
    )
    soft = soft_limits_of(problem, vehicle_types, objective)
    if forbids_legs:
        standing = stops["service"].sum() + breaks["duration"].sum() + MAX_TRIPS * vehicles["reload_time"].max()
        table = with_finite_legs(table, vehicles, windows, standing, soft.rules)
        distance = table.distance
    leg_cost = vehicles["distance_cost"].mean() * leg_distance + time_costs.mean() * leg_time
    limits = (windows["latest"], vehicles["deadline"], vehicles["max_duration"], zones.points["appointment"])
    timed = time_costs.any() or len(table.first_point) or any(np.isfinite(times).any() for times in limits)
    features = Features(
        timed=bool(timed or limited or problem.needs_scheduler or problem.balance),
        reversible=not (zoned or has_positions or np.isfinite(windows["latest"]).any() or windows["earliest"].any()),
        counts_time=bool(time_costs.any() or np.isfinite(vehicles["max_duration"]).any() or problem.balance),
        zoned=zoned,
        limited=limited,
        has_positions=has_positions,
        has_margins=bool(stops["margin_factor"].any()),
        has_breaks=problem.has_breaks,
        soft=problem.has_soft_rules,
        scheduled=problem.needs_scheduler,
        several_windows=bool((stops["window_count"] > 1).any()),
        from_matrix=problem.matrix is not None,
        has_shortcuts=shortcuts,
        pays_for_driving=bool(vehicles["driving_cost"].any()),
        plain_loads=delivery.shape[1] == 1 and not (pickup.any() or vehicles["reload_count"].any() or zoned),
    )
    orders = _insertion_orders(stops, windows, delivery + pickup, table.least_time[vehicles["depot"]])
    visit_count = sum(statistics.fmean(bits.bit_count() for bits in choices) for choices in patterns)
    all_patterns = np.array([bits for choices in patterns for bits in choices], np.int64)
    budget, per_plan = float(problem.distance_budget), problem.budget_per == "plan"
    return Instance(
        table=table,
        legs=Legs(short_paths, distance, _transposed(distance), _transposed(table.least_time)),
        depot_count=len(problem.depots),
        stops=stops,
        windows=windows,
        vehicles=vehicles,
        breaks=breaks,
        soft=soft,
        admits=np.array([[problem.admits(stop, own.vehicle) for own in vehicle_types] for stop in problem.stops]),
        loads=Loads(delivery, pickup, capacity),
        zones=zones,
        days=Days(problem.days, float(day_length), float(problem.horizon), all_patterns),
        distance_budget=DistanceBudget(budget, math.inf) if per_plan else DistanceBudget(math.inf, budget),
        spreads=DelaySpreads(
            *map(float, (problem.spreads.day, margins.leg_spread, problem.spreads.service, margins.factors.max()))
        ),
        neighbourhood=Neighbourhood(neighbours, predecessors, successors, is_predecessor, chain(neighbours), orders),
        scale=Scale(float(leg_cost) or 1.0, leg_time or 1.0, leg_distance or 1.0, visit_count),
        features=features,
    )


def _has_shortcuts(problem: Problem, table: PathTable, vehicles: Records) -> bool:
    if problem.matrix is None or problem.supply_points:
        return False
    size = len(problem.places)
    services = np.array([math.inf] * len(problem.depots) + [stop.service for stop in problem.stops])
    if vehicles["distance_cost"].any() or np.isfinite(vehicles["max_distance"]).any():
        if has_shortcuts(table.distance[:size, :size], np.where(np.isinf(services), math.inf, 0)):
            return True
    return problem.matrix.measures_time and has_shortcuts(table.least_time[:size, :size], services)


def _bits(days: Collection[int]) -> int:
    return sum(1 << (day - 1) for day in days)


def _loads(problem: Problem, vehicle_types: Sequence[VehicleType]) -> tuple[FloatArray, FloatArray, FloatArray]:
    delivery = np.array([problem.load(stop.demand) for stop in problem.stops])
    pickup = np.array([problem.load(stop.pickup) for stop in problem.stops])
    capacity = np.array([problem.load(vehicle_type.vehicle.capacity) for vehicle_type in vehicle_types])
    typical = np.maximum(delivery, pickup).mean(axis=0)
    scale = 2.0 ** -np.clip(np.round(np.log2(np.where(typical > 0, typical, 1))), -64, 20)  # exact in floating point
    return delivery * scale, pickup * scale, capacity * scale


def _vehicles(problem: Problem, vehicle_types: Sequence[VehicleType], objective: str, capacity: FloatArray) -> Records:
    vehicles, most_reloads = np.zeros(len(vehicle_types), VEHICLE), 0 if problem.supply_points else MAX_TRIPS - 1
    for row, vehicle_type in zip(vehicles, vehicle_types, strict=True):
        row["depot"] = problem.site[vehicle_type.start.id]
        row["end"] = problem.site[vehicle_type.end.id] if vehicle_type.end else len(problem.places)
        row["first_departure"], row["last_departure"] = vehicle_type.departure_window
        row["last_reload"], row["deadline"] = vehicle_type.last_reload, vehicle_type.latest_end
        row["max_duration"] = vehicle_type.longest_duration
        row["reload_count"] = min(vehicle_type.vehicle.max_trips - 1, len(problem.stops) - 1, most_reloads)
        row["reload_time"] = vehicle_type.vehicle.reload_time
        row["max_distance"], row["break_count"] = vehicle_type.vehicle.max_distance, len(vehicle_type.vehicle.breaks)
        row["max_stops"] = math.inf if vehicle_type.vehicle.max_stops is None else vehicle_type.vehicle.max_stops
        rates = problem.rates(vehicle_type.vehicle, objective)
        row["fixed_cost"], row["distance_cost"], row["time_cost"], _, row["driving_cost"] = rates
    vehicles["capacity"], vehicles["first_break"] = capacity[:, 0], offsets(vehicles["break_count"] + 1)[:-1]
    return vehicles


def _breaks(vehicle_types: Sequence[VehicleType], windows: list[Window]) -> Records:
    """The records of all breaks. Their windows are appended to `windows`."""
    rows = []
    for vehicle in (vehicle_type.vehicle for vehicle_type in vehicle_types):
        pauses = [(pause.duration, pause.windows) for pause in vehicle.breaks]
        for taken, (duration, own) in enumerate([*pauses, (0.0, ())]):
            rows.append((vehicle.ready_after(taken), vehicle.due_after(taken), duration, len(windows), len(own)))
            windows += own
    return np.array(rows, BREAK)


def _stops(problem: Problem, patterns: list[list[int]], delivery: FloatArray) -> Records:
    stops = np.zeros(len(problem.stops), STOP)
    stops["site"] = len(problem.depots) + np.arange(len(stops))
    stops["service"] = [stop.service for stop in problem.stops]
    stops["demand"] = delivery[:, 0]
    stops["window_count"] = [len(stop.windows) for stop in problem.stops]
    stops["first_window"] = offsets(stops["window_count"])[:-1]
    stops["pattern_count"] = [len(choices) for choices in patterns]
    stops["first_pattern"] = offsets(stops["pattern_count"])[:-1]
    stops["days"] = [np.bitwise_or.reduce(choices) for choices in patterns]
    stops["repeats"] = [any(bits.bit_count() > 1 for bits in choices) for choices in patterns]
    stops["position"] = [{None: ANYWHERE, FIRST: AT_START, LAST: AT_END}[stop.position] for stop in problem.stops]
    stops["prize"] = prizes_of(problem.stops).by_stop
    return stops


def _keep_margins(margins: Margins, stops: Records, windows: Records, zoned: bool) -> None:
    """Close the windows early by the least margins. In zones there are no others."""
    stops["least_margin"] = margins.least
    closes = windows["latest"]
    closes[: stops["window_count"].sum()] -= np.repeat(margins.least, stops["window_count"])
    stops["margin_factor"] = 0 if zoned else margins.factors * np.isfinite(closes[stops["first_window"]])


def _insertion_orders(stops: Records, windows: Records, load: FloatArray, time_from_depots: FloatArray) -> FloatArray:
    """Insertion orders, highest first. A rule that is listed more often is drawn more often."""
    heavy, far = load.sum(axis=1), time_from_depots.min(axis=0)[stops["site"]]
    rules = [heavy, heavy, heavy, heavy, far, far, -far]
    if np.isfinite(windows["latest"]).any():
        opens, closes = windows["earliest"][stops["first_window"]], windows["latest"][stops["first_window"]]
        rules += [opens - closes, opens - closes, -opens, closes]
    return np.array(rules)


def _least_distances(table: PathTable, short_paths: ShortPaths) -> FloatArray:
    if not len(short_paths.first_path):
        return table.distance
    first, end = short_paths.first_path[:-1], short_paths.first_path[1:]
    shortest = np.append(short_paths.length, math.inf)[first]
    return np.where(first < end, shortest, short_paths.fastest_length.ravel()).reshape(table.distance.shape)


def _transposed(matrix: FloatArray) -> FloatArray:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _with_nowhere(table: PathTable, short_paths: ShortPaths) -> tuple[PathTable, ShortPaths]:
    """Add a last site that is no distance from any other, where open routes end."""

    def padded(first: IntArray) -> IntArray:
        return offsets(np.pad(np.diff(first).reshape(table.distance.shape), (0, 1)).ravel()) if len(first) else first

    distance, time, length = (np.pad(legs, (0, 1)) for legs in (*table[:2], short_paths.fastest_length))
    short_paths = short_paths._replace(fastest_length=length, first_path=padded(short_paths.first_path))
    return PathTable(distance, time, padded(table.first_point), table.points), short_paths
