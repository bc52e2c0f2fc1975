"""From a `Problem` and its path table to the arrays of an `Instance`."""

import math
import statistics
from collections.abc import Collection, Sequence

import numpy as np

from tdroute.model.places import FIRST, LAST, Window
from tdroute.model.prizes import prizes_of
from tdroute.model.problem import Problem
from tdroute.model.vehicle import MAX_TRIPS, Vehicle, VehicleType
from tdroute.paths.table.layers import Layer
from tdroute.paths.table.path_table import PathTable
from tdroute.search.data.instance import (
    ANYWHERE,
    AT_END,
    AT_START,
    BREAK,
    STOP,
    TERMS,
    VEHICLE,
    WINDOW,
    Days,
    DelaySpreads,
    DistanceBudget,
    Features,
    Instance,
    Legs,
    Loads,
    Scale,
)
from tdroute.search.data.leg_encoding import by_layer, joined_layers, least_distances, least_of_layers, transposed
from tdroute.search.data.margins import Margins, margins_for
from tdroute.search.data.neighbours import neighbourhood_of, typical_leg
from tdroute.search.data.shortcuts import has_shortcuts, with_finite_legs
from tdroute.search.data.soft_limits import soft_limits_of
from tdroute.search.data.stays import Stays, least_stays, stays_of
from tdroute.search.data.ties import ties_of
from tdroute.search.data.zone_encoding import by_way_of_supply_points, zones_of
from tdroute.support.arrays import BoolArray, FloatArray, Records, offsets

VehicleGroup = Sequence[VehicleType]  # vehicle types that the search need not tell apart


def vehicle_groups(problem: Problem) -> list[VehicleGroup]:
    groups: dict[object, list[VehicleType]] = {}
    named_types = {name for stop in problem.stops for name in (*stop.service_by_type, *stop.setup_by_type)}
    for vehicle_type in problem.vehicle_types:
        vehicle = vehicle_type.vehicle
        traits = (
            *(vehicle_type.start.id, vehicle_type.end and vehicle_type.end.id, vehicle.shift, vehicle.latest_departure),
            problem.load(vehicle.capacity),
            *(vehicle.max_duration, vehicle.max_distance, vehicle.max_stops, vehicle.max_trips, vehicle.reload_time),
            *(vehicle.fixed_cost, vehicle.distance_cost, vehicle.time_cost, vehicle.driving_cost),
            *(vehicle.overtime, vehicle.overtime_cost, vehicle.break_rule),
            *(vehicle.travel_mode, vehicle.max_driving, vehicle.service_cost),
            vehicle.type_name if vehicle.type_name in named_types else None,
            tuple((pause.duration, pause.windows, problem.load(pause.max_load)) for pause in vehicle.breaks),
            None if vehicle.days is None else frozenset(vehicle.days),
            tuple(problem.admits(stop, vehicle) for stop in problem.stops),
        )
        groups.setdefault(traits, []).append(vehicle_type)
    return list(groups.values())


def encode(
    problem: Problem,
    groups: Sequence[VehicleGroup],
    objective: str,
    layers: Sequence[Layer],
    day_length: float = 0.0,
    margins: Margins | None = None,
) -> Instance:
    """The instance for this objective, given the paths of each travel mode."""
    vehicle_types = [group[0] for group in groups]
    fleet, loads = [vehicle_type.vehicle for vehicle_type in vehicle_types], _loads(problem, vehicle_types)
    vehicles, terms = _vehicles(problem, vehicle_types, objective, loads.capacity), _terms(problem, fleet, objective)
    table, short_paths, lengths = joined_layers(problem, vehicle_types, objective, layers, vehicles)
    zones, zoned = zones_of(problem, table, objective), bool(problem.supply_points)
    if zoned:
        table = by_way_of_supply_points(table, zones, len(problem.depots))
    distance, stays = least_distances(table, short_paths), stays_of(problem, fleet)
    hours = [window for stop in problem.stops for window in stop.tolerated_windows]
    breaks, windows = _breaks(vehicle_types, hours), np.array(hours, WINDOW)
    patterns = [[_bits(days) for days in problem.patterns(stop)] for stop in problem.stops]
    stops = _stops(problem, patterns, loads.delivery, stays)
    margins = margins or margins_for(problem)
    _keep_margins(margins, stops, windows, zoned)
    ties, least_legs = ties_of(problem), (least_of_layers(distance), least_of_layers(table.least_time))
    neighbourhood = neighbourhood_of(stops, ties.stops["partner"], windows, vehicles, loads, least_legs, problem.days)
    no_way = np.isinf(by_layer(table.least_time))
    forbids_legs = problem.matrix is not None and not zoned and bool(no_way.sum() > no_way.diagonal(0, 0, 2).sum())
    shortcuts = forbids_legs or _has_shortcuts(problem, table, vehicles, stops) or bool(stays.setup.any())
    leg_distance, leg_time = (
        typical_leg(legs, stops, neighbourhood.nearest, vehicles, shortcuts) for legs in least_legs
    )
    soft, admits = soft_limits_of(problem, vehicle_types, objective), _admits(problem, fleet, vehicles, no_way)
    if forbids_legs:
        standing = sum(stop.stay_range[1] for stop in problem.stops) + breaks["duration"].sum()
        standing += MAX_TRIPS * vehicles["reload_time"].max()
        table = with_finite_legs(table, vehicles, windows, standing, soft.rules)
        distance = table.distance
    time_costs = vehicles["time_cost"] + vehicles["driving_cost"]
    leg_cost = vehicles["distance_cost"].mean() * leg_distance + time_costs.mean() * leg_time
    limits = (windows["latest"], vehicles["deadline"], vehicles["max_duration"], zones.points["appointment"])
    timed = time_costs.any() or len(table.first_point) or any(np.isfinite(times).any() for times in limits)
    has_positions, has_ties = any(stop.position for stop in problem.stops), problem.shipments or problem.relations
    has_windows = np.isfinite(windows["latest"]).any() or windows["earliest"].any()
    limited, limits_driving = (
        has_positions or any(own.limited for own in fleet),
        np.isfinite(terms["max_driving"]).any(),
    )
    is_traced = problem.has_ride_limits or problem.has_break_loads
    has_other_loads = loads.pickup.any() or vehicles["reload_count"].any() or zoned or problem.has_break_loads
    features = Features(
        timed=bool(timed or limited or problem.needs_scheduler or problem.balance or has_ties or len(stays.service)),
        reversible=not (zoned or has_positions or has_ties or has_windows),
        counts_time=bool(time_costs.any() or np.isfinite(vehicles["max_duration"]).any() or problem.balance),
        zoned=zoned,
        limited=limited,
        has_positions=has_positions,
        has_margins=bool(stops["margin_factor"].any()),
        has_breaks=problem.has_breaks,
        soft=problem.has_soft_rules or is_traced,
        has_rides=problem.has_ride_limits,
        has_break_loads=problem.has_break_loads,
        scheduled=problem.needs_scheduler,
        has_shipments=bool(problem.shipments),
        has_relations=bool(problem.relations),
        varied_stays=len(stays.service) > 0,
        probed=bool(is_traced or stays.setup.any() or len(lengths)),
        several_windows=bool((stops["window_count"] > 1).any()),
        from_matrix=problem.matrix is not None,
        has_shortcuts=shortcuts,
        pays_for_driving=bool(vehicles["driving_cost"].any() or limits_driving),
        plain_loads=loads.delivery.shape[1] == 1 and not has_other_loads,
    )
    visit_count = sum(statistics.fmean(bits.bit_count() for bits in choices) for choices in patterns)
    all_patterns = np.array([bits for choices in patterns for bits in choices], np.int64)
    budget, per_plan = float(problem.distance_budget), problem.budget_per == "plan"
    return Instance(
        table=table,
        legs=Legs(short_paths, distance, transposed(distance), transposed(table.least_time), lengths),
        depot_count=len(problem.depots),
        stops=stops,
        windows=windows,
        vehicles=vehicles,
        terms=terms,
        breaks=breaks,
        soft=soft,
        ties=ties,
        stays=stays,
        admits=admits,
        loads=loads,
        zones=zones,
        days=Days(problem.days, float(day_length), float(problem.horizon), all_patterns),
        distance_budget=DistanceBudget(budget, math.inf) if per_plan else DistanceBudget(math.inf, budget),
        spreads=DelaySpreads(
            *map(float, (problem.spreads.day, margins.leg_spread, problem.spreads.service, margins.factors.max()))
        ),
        neighbourhood=neighbourhood,
        scale=Scale(float(leg_cost) or 1.0, leg_time or 1.0, leg_distance or 1.0, visit_count),
        features=features,
    )


def _has_shortcuts(problem: Problem, table: PathTable, vehicles: Records, stops: Records) -> bool:
    if problem.matrix is None or problem.supply_points:
        return False
    size = len(problem.places)
    services = np.append([math.inf] * len(problem.depots), stops["service"].clip(0))
    counts_distance = vehicles["distance_cost"].any() or np.isfinite(vehicles["max_distance"]).any()
    for first in np.unique(vehicles["first_column"]):
        distance, time = (legs[:size, first : first + size] for legs in (table.distance, table.least_time))
        if counts_distance and has_shortcuts(distance, np.where(np.isinf(services), math.inf, 0)):
            return True
        if problem.matrix.measures_time and has_shortcuts(time, services):
            return True
    return False


def _admits(problem: Problem, fleet: Sequence[Vehicle], vehicles: Records, no_way: BoolArray) -> BoolArray:
    """In a mixed fleet, a stop also shuts out the vehicles whose roads do not lead to it and away from it."""
    admits = np.array([[problem.admits(stop, vehicle) for vehicle in fleet] for stop in problem.stops])
    if no_way.shape[1] > 1:
        size, layers = len(problem.places), vehicles["first_column"] // len(no_way)
        closed = no_way[:size, :, :size] | np.eye(size, dtype=np.bool_)[:, None]
        is_open = vehicles["end"] == size
        no_entry, no_exit = np.transpose(closed.all(axis=0)), np.asarray(closed.all(axis=2))
        cut_off = no_entry[:, layers] | (no_exit[:, layers] & ~is_open)
        others = [problem.site[(problem.other_end(stop) or stop).id] for stop in problem.stops]
        admits &= ~(cut_off[len(problem.depots) :] | cut_off[others])
    return admits


def _bits(days: Collection[int]) -> int:
    return sum(1 << (day - 1) for day in days)


def _loads(problem: Problem, vehicle_types: Sequence[VehicleType]) -> Loads:
    fleet = [vehicle_type.vehicle for vehicle_type in vehicle_types]
    delivery = np.array([problem.load(stop.demand) for stop in problem.stops])
    pickup = np.array([problem.load_taken_on(stop) for stop in problem.stops])
    capacity = np.array([problem.load(vehicle.capacity) for vehicle in fleet])
    limits = [limit for vehicle in fleet for limit in (*(pause.max_load for pause in vehicle.breaks), math.inf)]
    typical = np.maximum(delivery, abs(pickup)).mean(axis=0)
    scale = 2.0 ** -np.clip(np.round(np.log2(np.where(typical > 0, typical, 1))), -64, 20)  # exact in floating point
    return Loads(delivery * scale, pickup * scale, capacity * scale, np.array(list(map(problem.load, limits))) * scale)


def _terms(problem: Problem, fleet: Sequence[Vehicle], objective: str) -> Records:
    pays = problem.counts_money(objective)
    return np.array([(own.max_driving, own.service_cost * pays, own.max_distance) for own in fleet], TERMS)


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


def _stops(problem: Problem, patterns: list[list[int]], delivery: FloatArray, stays: Stays) -> Records:
    stops = np.zeros(len(problem.stops), STOP)
    stops["site"] = len(problem.depots) + np.arange(len(stops))
    stops["service"] = least_stays(problem, stays)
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
