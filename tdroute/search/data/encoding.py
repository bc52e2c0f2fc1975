"""From a `Problem` and its path table to the arrays of an `Instance`."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from tdroute.model.problem import Problem
from tdroute.model.validation import BUDGET_SCOPES
from tdroute.model.vehicle import MAX_TRIPS, VehicleType
from tdroute.paths.table.layers import Layer
from tdroute.search.data.features import features_of
from tdroute.search.data.instance import (
    WINDOW,
    Days,
    DelaySpreads,
    DistanceBudget,
    Instance,
    Legs,
    Scale,
)
from tdroute.search.data.leg_encoding import by_layer, joined_layers, least_distances, least_of_layers, transposed
from tdroute.search.data.margins import Margins, margins_for
from tdroute.search.data.neighbours import neighbourhood_of, typical_leg
from tdroute.search.data.records import (
    admitted,
    admitted_by_rules,
    break_records,
    day_bits,
    keep_margins,
    loads_of,
    stop_records,
    terms_of,
    vehicle_records,
)
from tdroute.search.data.shortcuts import matrix_has_shortcuts, with_finite_legs
from tdroute.search.data.soft_limits import soft_limits_of
from tdroute.search.data.stays import stays_of
from tdroute.search.data.ties import ties_of
from tdroute.search.data.zone_encoding import by_way_of_supply_points, zones_of

VehicleGroup = Sequence[VehicleType]  # vehicle types that the search need not tell apart


def vehicle_groups(problem: Problem) -> list[VehicleGroup]:
    groups: dict[object, list[VehicleType]] = {}
    named_types = {name for stop in problem.stops for name in (*stop.service_by_type, *stop.setup_by_type)}
    admits = admitted_by_rules(problem, [vehicle_type.vehicle for vehicle_type in problem.vehicle_types])
    for vehicle_type, admitted_stops in zip(problem.vehicle_types, admits.T, strict=True):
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
            admitted_stops.tobytes(),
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
    fleet, loads = [vehicle_type.vehicle for vehicle_type in vehicle_types], loads_of(problem, vehicle_types)
    vehicles, terms = (
        vehicle_records(problem, vehicle_types, objective, loads.capacity),
        terms_of(problem, fleet, objective),
    )
    table, short_paths, lengths = joined_layers(problem, vehicle_types, objective, layers, vehicles)
    zones, zoned = zones_of(problem, table, objective), bool(problem.supply_points)
    if zoned:
        table = by_way_of_supply_points(table, zones, len(problem.depots))
    distance, stays = least_distances(table, short_paths), stays_of(problem, fleet)
    hours = [window for stop in problem.stops for window in stop.tolerated_windows]
    breaks, windows = break_records(vehicle_types, hours), np.array(hours, WINDOW)
    patterns = [[day_bits(days) for days in problem.patterns(stop)] for stop in problem.stops]
    stops = stop_records(problem, patterns, loads.delivery, stays)
    margins = margins or margins_for(problem)
    keep_margins(margins, stops, windows, zoned)
    ties, least_legs = ties_of(problem), (least_of_layers(distance), least_of_layers(table.least_time))
    neighbourhood = neighbourhood_of(stops, ties.stops["partner"], windows, vehicles, loads, least_legs, problem.days)
    no_way = np.isinf(by_layer(table.least_time))
    forbids_legs = problem.matrix is not None and not zoned and bool(no_way.sum() > no_way.diagonal(0, 0, 2).sum())
    shortcuts = forbids_legs or matrix_has_shortcuts(problem, table, vehicles, stops) or bool(stays.setup.any())
    leg_distance, leg_time, near_distance, near_time = (
        typical_leg(legs, stops, neighbourhood.nearest, depots, shortcuts)
        for depots in (vehicles["depot"], vehicles["depot"][:0])
        for legs in least_legs
    )
    soft, admits = soft_limits_of(problem, vehicle_types, objective), admitted(problem, fleet, vehicles, no_way)
    if forbids_legs:
        standing = sum(stop.stay_range[1] for stop in problem.stops) + breaks["duration"].sum()
        standing += MAX_TRIPS * vehicles["reload_time"].max()
        table = with_finite_legs(table, vehicles, windows, standing, soft.rules)
        distance = table.distance
    time_costs = vehicles["time_cost"] + vehicles["driving_cost"]
    leg_cost = vehicles["distance_cost"].mean() * leg_distance + time_costs.mean() * leg_time
    near_leg_cost = vehicles["distance_cost"].mean() * near_distance + time_costs.mean() * near_time
    visit_count = sum(statistics.fmean(bits.bit_count() for bits in choices) for choices in patterns)
    all_patterns = np.array([bits for choices in patterns for bits in choices], np.int64)
    budgets = [float(problem.distance_budget) if problem.budget_per == per else math.inf for per in BUDGET_SCOPES]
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
        distance_budget=DistanceBudget(budgets[0], budgets[1], np.zeros((problem.days, len(problem.depots)))),
        spreads=DelaySpreads(
            *map(float, (problem.spreads.day, margins.leg_spread, problem.spreads.service, margins.factors.max()))
        ),
        neighbourhood=neighbourhood,
        scale=Scale(
            float(leg_cost) or 1.0,
            float(near_leg_cost or leg_cost) or 1.0,
            leg_time or 1.0,
            leg_distance or 1.0,
            visit_count,
        ),
        features=features_of(problem, table, windows, vehicles, stops, loads, stays, shortcuts, len(lengths) > 0),
    )
