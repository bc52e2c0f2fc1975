"""A problem's stops, vehicles, breaks and loads, as the records of an `Instance`."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from tdroute.model.places import FIRST, LAST, Window
from tdroute.model.prizes import prizes_of
from tdroute.model.problem import Problem
from tdroute.model.vehicle import MAX_TRIPS, Vehicle, VehicleType
from tdroute.search.data.instance import ANYWHERE, AT_END, AT_START, BREAK, STOP, TERMS, VEHICLE, Loads
from tdroute.search.data.margins import Margins
from tdroute.search.data.stays import Stays, least_stays
from tdroute.support.arrays import BoolArray, FloatArray, Records, offsets


def day_bits(days: Collection[int]) -> int:
    return sum(1 << (day - 1) for day in days)


def loads_of(problem: Problem, vehicle_types: Sequence[VehicleType]) -> Loads:
    fleet = [vehicle_type.vehicle for vehicle_type in vehicle_types]
    delivery = np.array([problem.load(stop.demand) for stop in problem.stops])
    pickup = np.array([problem.load_taken_on(stop) for stop in problem.stops])
    capacity = np.array([problem.load(vehicle.capacity) for vehicle in fleet])
    limits = [limit for vehicle in fleet for limit in (*(pause.max_load for pause in vehicle.breaks), math.inf)]
    typical = np.maximum(delivery, abs(pickup)).mean(axis=0)
    scale = 2.0 ** -np.clip(np.round(np.log2(np.where(typical > 0, typical, 1))), -64, 20)  # exact in floating point
    return Loads(delivery * scale, pickup * scale, capacity * scale, np.array(list(map(problem.load, limits))) * scale)


def terms_of(problem: Problem, fleet: Sequence[Vehicle], objective: str) -> Records:
    pays = problem.counts_money(objective)
    return np.array([(own.max_driving, own.service_cost * pays, own.max_distance) for own in fleet], TERMS)


def vehicle_records(
    problem: Problem, vehicle_types: Sequence[VehicleType], objective: str, capacity: FloatArray
) -> Records:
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


def break_records(vehicle_types: Sequence[VehicleType], windows: list[Window]) -> Records:
    """The records of all breaks. Their windows are appended to `windows`."""
    rows = []
    for vehicle in (vehicle_type.vehicle for vehicle_type in vehicle_types):
        pauses = [(pause.duration, pause.windows) for pause in vehicle.breaks]
        for taken, (duration, own) in enumerate([*pauses, (0.0, ())]):
            rows.append((vehicle.ready_after(taken), vehicle.due_after(taken), duration, len(windows), len(own)))
            windows += own
    return np.array(rows, BREAK)


def stop_records(problem: Problem, patterns: list[list[int]], delivery: FloatArray, stays: Stays) -> Records:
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


def keep_margins(margins: Margins, stops: Records, windows: Records, zoned: bool) -> None:
    """Close the windows early by the least margins. In zones there are no others."""
    stops["least_margin"] = margins.least
    closes = windows["latest"]
    closes[: stops["window_count"].sum()] -= np.repeat(margins.least, stops["window_count"])
    stops["margin_factor"] = 0 if zoned else margins.factors * np.isfinite(closes[stops["first_window"]])


def admitted_by_rules(problem: Problem, fleet: Sequence[Vehicle]) -> BoolArray:
    """By stop and vehicle. Most stops have the same rules, so each set of rules is judged once."""
    judged: dict[object, BoolArray] = {}
    admits = np.zeros((len(problem.stops), len(fleet)), np.bool_)
    for index, stop in enumerate(problem.stops):
        ends = stop, problem.other_end(stop) or stop
        rules = tuple(
            (frozenset(end.skills), None if end.vehicles is None else frozenset(end.vehicles)) for end in ends
        )
        if rules not in judged:
            judged[rules] = np.array([problem.admits(stop, vehicle) for vehicle in fleet])
        admits[index] = judged[rules]
    return admits


def admitted(problem: Problem, fleet: Sequence[Vehicle], vehicles: Records, no_way: BoolArray) -> BoolArray:
    """By stop and vehicle. In a mixed fleet, the vehicle's roads must also lead to the stop and away from it."""
    admits = admitted_by_rules(problem, fleet)
    if no_way.shape[1] > 1:
        size, layers = len(problem.places), vehicles["first_column"] // len(no_way)
        closed = no_way[:size, :, :size] | np.eye(size, dtype=np.bool_)[:, None]
        is_open = vehicles["end"] == size
        no_entry, no_exit = np.transpose(closed.all(axis=0)), np.asarray(closed.all(axis=2))
        cut_off = no_entry[:, layers] | (no_exit[:, layers] & ~is_open)
        others = [problem.site[(problem.other_end(stop) or stop).id] for stop in problem.stops]
        admits &= ~(cut_off[len(problem.depots) :] | cut_off[others])
    return admits
