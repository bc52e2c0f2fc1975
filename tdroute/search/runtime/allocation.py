"""Allocates the state of a search, with every route empty."""

import math
from collections.abc import Sequence

import numpy as np

from tdroute.search.data.encoding import VehicleGroup
from tdroute.search.data.front_labels import FRONT_LABEL, FRONT_SIZE, TRAIL_STEP
from tdroute.search.data.instance import Instance
from tdroute.search.data.labels import LABEL
from tdroute.search.data.random_state import RandomState
from tdroute.search.data.soft_limits import has_break_rules
from tdroute.search.data.solution import LOAD, ROUTE, TOTALS, VISIT, Solution
from tdroute.search.data.state import (
    DELIVERY_BOUND,
    FORBIDDEN,
    LAST_RESORT,
    ROUTE_RANGE,
    WEIGHTS,
    Changes,
    Fleet,
    Scratch,
    Search,
    new_set,
)
from tdroute.search.evaluation import detours
from tdroute.search.operators.placing import INSERTION
from tdroute.support.arrays import NONE, IntArray, Records, aligned_zeros, offsets


def route_counts(groups: Sequence[VehicleGroup], instance: Instance) -> IntArray:
    """The number of routes to allocate, by day and vehicle group. It never exceeds the number of stops."""
    counts = np.zeros((instance.days.total, len(groups)), np.int64)
    for index, group in enumerate(groups):
        available = sum(
            math.inf if vehicle_type.vehicle.count is None else vehicle_type.vehicle.count for vehicle_type in group
        )
        days, (opens, closes) = group[0].vehicle.days, group[0].departure_window
        for day in range(instance.days.total):
            if (days is None or day + 1 in days) and opens <= min(closes, group[0].deadline):
                servable = instance.admits[:, index] & (instance.stops["days"] >> day & 1).astype(bool)
                counts[day, index] = min(available, servable.sum())
    return counts


def new_search(instance: Instance, counts: IntArray, random_state: RandomState) -> Search:
    ranges = np.zeros(counts.shape, ROUTE_RANGE)
    ranges["count"] = counts
    ranges["first_route"] = ranges["spare"] = offsets(counts.ravel())[:-1].reshape(counts.shape)
    trial = _empty_solution(instance, counts)
    return Search(
        instance=instance,
        trial=trial,
        kept=duplicate(trial),
        best=duplicate(trial),
        empty=duplicate(trial),
        changed=Changes(new_set(len(trial.routes)), new_set(len(instance.stops)), new_set(len(trial.visits))),
        fleet=Fleet(ranges, limit=np.array([NONE])),
        weights=np.array([(FORBIDDEN,) * 3, (FORBIDDEN,) * 3, (FORBIDDEN, LAST_RESORT, LAST_RESORT)], WEIGHTS),
        infeasible_alone=np.zeros(len(instance.stops), np.bool_),
        urgency=instance.stops["prize"].copy(),
        random_state=random_state,
        scratch=_new_scratch(instance, trial),
    )


def _new_scratch(instance: Instance, trial: Solution) -> Scratch:
    longest_route = len(instance.stops) + instance.vehicles["reload_count"].max() + 2
    longest_function = np.diff(instance.table.first_point).max(initial=0)
    return Scratch(
        positions=np.zeros(3 * len(trial.visits) + 2, np.uint32),
        moved=np.zeros(len(trial.visits), np.uint32),
        bounds=np.zeros(3 * len(trial.visits) + 2),
        keys=np.zeros(len(instance.stops)),
        insertions=np.zeros(instance.days.total, INSERTION),
        depots=np.zeros(instance.days.total, np.int64),
        functions=np.empty((2, longest_route * (longest_function + 2), 2 + instance.features.pays_for_driving)),
        path_labels=np.zeros((longest_route, detours.FRONT_SIZE + 2), detours.LABEL),
        candidate=np.zeros(1, INSERTION),
        backup=duplicate(trial) if instance.features.probed or instance.features.has_shipments else trial,
        bounded_routes=new_set(len(trial.routes)),
        delivery_bounds=np.zeros(len(trial.visits) * instance.features.has_shipments, DELIVERY_BOUND),
        overloads=np.zeros(trial.loads.shape[1]),
        in_segment=new_set(len(instance.stops)),
    )


def duplicate(solution: Solution) -> Solution:
    return Solution._make(array.copy() for array in solution)


def unbeatable(solution: Solution) -> Solution:
    """A copy that no solution improves on. As `Search.best`, it keeps a search from recording any solution."""
    copy = duplicate(solution)
    copy.totals["uncollected_prize"] = -1
    return copy


def _empty_solution(instance: Instance, counts: IntArray) -> Solution:
    routes = aligned_zeros(counts.sum(), ROUTE)
    routes["day"], routes["vehicle"] = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), counts.shape[1])
    vehicles = instance.vehicles[routes["vehicle"]]
    routes["reloads_left"] = vehicles["reload_count"]
    stop_visits = instance.days.total * len(instance.stops)
    routes["start"] = stop_visits + offsets(2 + vehicles["reload_count"])[:-1]
    visits = aligned_zeros(stop_visits + (2 + vehicles["reload_count"]).sum(), VISIT)
    visits["route"] = visits["stop"] = NONE
    visits["stop"][:stop_visits] = np.tile(np.arange(len(instance.stops)), instance.days.total)
    for name in ("site", "service"):
        visits[name][:stop_visits] = np.tile(instance.stops[name], instance.days.total)
    _set_up_depot_visits(visits, routes, vehicles, instance.days.length)
    totals = np.zeros(1, TOTALS)
    totals["unserved"], totals["uncollected_prize"] = len(instance.stops), instance.stops["prize"].sum()
    features, label_count = instance.features, 1 + instance.vehicles["break_count"].max()
    dimensions = 0 if features.plain_loads or features.zoned else instance.loads.delivery.shape[1]
    is_walked = features.zoned or features.scheduled
    front_size = FRONT_SIZE if features.has_breaks or has_break_rules(instance.soft) else 1
    return Solution(
        visits=visits,
        routes=routes,
        loads=np.zeros((len(visits), dimensions), LOAD),
        visit_labels=np.zeros(len(visits) if features.zoned else 0, LABEL),
        used=np.zeros_like(counts),
        totals=totals,
        sequence=np.zeros(4 + 2 * len(instance.stops) if is_walked else 0, np.uint32),
        labels=np.zeros(label_count, LABEL),
        break_legs=np.zeros((label_count, label_count), np.int64),
        fronts=np.zeros((3, FRONT_SIZE + 1 if features.soft else 0), FRONT_LABEL),
        trail=np.zeros(((4 + 2 * len(instance.stops)) * features.has_rides, front_size), TRAIL_STEP),
        ends=np.zeros(len(instance.stops) * features.has_rides, TRAIL_STEP),
    )


def _set_up_depot_visits(visits: Records, routes: Records, vehicles: Records, day_length: float) -> None:
    starts, ends = routes["start"], routes["start"] + 1
    depot_visits = visits[len(visits) - (2 + vehicles["reload_count"]).sum() :]
    owner = np.repeat(vehicles, 2 + vehicles["reload_count"])
    depot_visits["site"], depot_visits["latest"], depot_visits["service"] = (
        owner["depot"],
        owner["last_reload"],
        owner["reload_time"],
    )
    visits["service"][starts] = visits["service"][ends] = 0
    visits["route"][starts] = visits["route"][ends] = np.arange(len(routes))
    visits["next"][starts], visits["previous"][ends] = ends, starts
    visits["site"][ends], visits["next_site"][starts] = vehicles["end"], vehicles["first_column"] + vehicles["end"]
    visits["earliest"][starts], visits["latest"][starts] = vehicles["first_departure"], vehicles["last_departure"]
    visits["latest"][ends] = vehicles["deadline"]
    for name in ("earliest", "latest"):
        depot_visits[name] += day_length * np.repeat(routes["day"], 2 + vehicles["reload_count"])
    for time_segment in (depot_visits["head"], depot_visits["tail"]):
        time_segment["earliest_end"], time_segment["latest_start"] = depot_visits["earliest"], depot_visits["latest"]
