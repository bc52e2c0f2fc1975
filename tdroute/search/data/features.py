"""Finds out which features a problem uses."""

import math

import numpy as np

from tdroute.model.problem import Problem
from tdroute.paths.table.path_table import PathTable
from tdroute.search.data.instance import Features, Loads
from tdroute.search.data.stays import Stays
from tdroute.support.arrays import Records


def features_of(
    problem: Problem,
    table: PathTable,
    windows: Records,
    vehicles: Records,
    stops: Records,
    loads: Loads,
    stays: Stays,
    has_shortcuts: bool,
    limits_lengths: bool,
) -> Features:
    fleet, zoned = [own.vehicle for own in problem.vehicle_types], bool(problem.supply_points)
    has_positions, has_ties = bool(stops["position"].any()), bool(problem.shipments or problem.relations)
    limited, varied_stays = has_positions or any(vehicle.limited for vehicle in fleet), len(stays.service) > 0
    has_time_costs = (vehicles["time_cost"] + vehicles["driving_cost"]).any()
    counts_time = bool(has_time_costs or np.isfinite(vehicles["max_duration"]).any() or problem.balance)
    has_closings = np.isfinite(windows["latest"]).any()
    has_hours = has_closings or zoned or np.isfinite(vehicles["deadline"]).any()
    needs_segments = limited or has_ties or varied_stays or problem.needs_scheduler
    is_traced = problem.has_ride_limits or problem.has_break_loads
    has_other_loads = loads.pickup.any() or vehicles["reload_count"].any() or zoned or problem.has_break_loads
    return Features(
        timed=bool(counts_time or has_hours or needs_segments or len(table.first_point)),
        reversible=not (zoned or has_positions or has_ties or has_closings or windows["earliest"].any()),
        counts_time=counts_time,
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
        varied_stays=varied_stays,
        probed=bool(is_traced or stays.setup.any() or limits_lengths),
        several_windows=bool((stops["window_count"] > 1).any()),
        from_matrix=problem.matrix is not None,
        has_shortcuts=has_shortcuts,
        pays_for_driving=bool(vehicles["driving_cost"].any() or any(own.max_driving < math.inf for own in fleet)),
        plain_loads=loads.delivery.shape[1] == 1 and not has_other_loads,
    )
