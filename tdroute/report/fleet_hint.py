"""Points out a plan whose work would fill the hours of far fewer vehicles, and says how to ask for such a plan."""

import collections
import dataclasses
import itertools
import math
from collections.abc import Sequence

import numpy as np

from tdroute.model.daytime import USUAL_LENGTH
from tdroute.model.places import Stop, Window, amounts
from tdroute.model.plan import Plan, Route
from tdroute.model.problem import Problem
from tdroute.model.routes import driving_times, vehicle_type_of
from tdroute.model.vehicle import MAX_TRIPS, Vehicle, VehicleType
from tdroute.report.wording import duration_text

FAR_FEWER = 2 / 3  # the hint needs an estimate of at most this share of the plan's vehicles, and at least two fewer
USUAL_RELOAD = 600.0  # seconds, for vehicles that state none
DETOURS = 1.15  # the factor on the work, since a smaller fleet has less choice of routes and hours
GRID = 900.0  # seconds between the ends of the intervals whose work is added up


def fleet_hint(plan: Plan, problem: Problem) -> list[str]:
    """It states the plan's hours as facts. The smaller fleet is an estimate, and is worded as one."""
    if not _may_shrink(plan, problem):
        return []
    needs: dict[tuple[str, str], int] = collections.defaultdict(int)  # by kind and depot, on the busiest day
    trips, reload, reloads = 2, USUAL_RELOAD, _reloads_help(problem)
    for (kind, depot, _), (vehicle_type, routes) in _groups(plan, problem).items():
        reload = (vehicle_type.vehicle.reload_time or USUAL_RELOAD) * reloads
        count = _estimate(problem, vehicle_type, routes, reload)
        needs[kind, depot] = max(needs[kind, depot], count)
        loads = sum(visit.id == depot for route in routes for visit in route.stops[:-1])
        trips = max(trips, vehicle_type.vehicle.max_trips, min(2 * math.ceil(loads / count), MAX_TRIPS))
    is_plain = len(problem.vehicles) == 1 and not problem.vehicles[0].source  # so flags can state the fleet
    fewer = max(needs.values()) * len(needs) if is_plain else sum(needs.values())
    if fewer > min(FAR_FEWER * plan.fleet_size, plan.fleet_size - 2):
        return []
    mean = duration_text(plan.duration / len(plan.routes), problem)
    facts = f"The plan uses {plan.fleet_size} vehicles, for {mean} h a day on average."
    guess = "One" if fewer == 1 else f"About {fewer}"
    remedy = f"try --vehicles {max(needs.values())}" if is_plain else "list fewer in the fleet"
    if reloads:
        guess += " that reloads" if fewer == 1 else " that reload"
        remedy += f"{'' if is_plain else ', and try'} --trips {trips} --reload {reload / 60:g}"
    balance = " --balance evens out their hours." if fewer > 1 and not problem.balance else ""
    least = " --objective vehicles looks for the least number." if plan.objective != "vehicles" else ""
    return [f"{facts} {guess} may be enough: {remedy}.{balance}{least}"]


def _reloads_help(problem: Problem) -> bool:
    """Shipments do not pass through the depot, so among them only other stops' loads are a reason to go back."""
    return not problem.shipments or any(any(amounts(stop.demand) + amounts(stop.pickup)) for stop in problem.stops)


def _may_shrink(plan: Plan, problem: Problem) -> bool:
    """A benchmark's fleet is part of its definition, and zones, locks and a day under way fix the vehicles too."""
    is_short = any(stop.reason == "fleet" for stop in plan.unassigned)
    is_fixed = problem.has_vehicle_locks or is_short or bool(problem.supply_points) or plan.replanned_at is not None
    return problem.metric and not is_fixed and len(plan.routes) > 2 and problem.distance_budget == math.inf


def _groups(plan: Plan, problem: Problem) -> dict[tuple[str, str, int], tuple[VehicleType, list[Route]]]:
    """The routes by kind of vehicle, depot and day. Vehicles that differ only in their ids are of one kind."""
    named = {name for stop in problem.stops for name in stop.vehicles or ()}
    groups: dict[tuple[str, str, int], tuple[VehicleType, list[Route]]] = {}
    for route in plan.routes:
        vehicle_type = vehicle_type_of(problem, route)
        assert vehicle_type is not None
        key = _kind(vehicle_type.vehicle, named), vehicle_type.start.id, route.day
        groups.setdefault(key, (vehicle_type, []))[1].append(route)
    return groups


def _kind(vehicle: Vehicle, named: set[str]) -> str:
    return vehicle.id if vehicle.id in named else repr(dataclasses.replace(vehicle, id="", count=1))


def _estimate(problem: Problem, vehicle_type: VehicleType, routes: Sequence[Route], reload: float) -> int:
    """The vehicles that the busiest interval needs, for the work at the stops whose windows lie within it."""
    vehicle, opens = vehicle_type.vehicle, vehicle_type.departure_window[0]
    closes = vehicle_type.deadline
    if closes == math.inf:
        opens = min(route.stops[0].end for route in routes)
        closes = max(opens + USUAL_LENGTH, *(route.stops[-1].end for route in routes))
    tasks = np.array([task for route in routes for task in _tasks(problem, vehicle, route, reload)])
    earliest = np.floor(tasks[:, 0].clip(opens, closes) / GRID) * GRID
    latest = np.maximum(np.ceil(tasks[:, 1].clip(opens, closes) / GRID) * GRID, earliest + GRID)
    (starts, row), (ends, column) = np.unique(earliest, return_inverse=True), np.unique(latest, return_inverse=True)
    work = np.zeros((len(starts), len(ends)))
    np.add.at(work, (row, column), DETOURS * tasks[:, 2])
    within = work[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    longest = vehicle.max_duration - sum(pause.duration for pause in vehicle.breaks)
    needs = [
        float((within / np.minimum(ends - starts[:, None], longest).clip(GRID)).max()),
        DETOURS * math.fsum(route.distance for route in routes) / max(vehicle.max_distance, 1.0),
        DETOURS * math.fsum(sum(driving_times(route.stops)) for route in routes) / max(vehicle.max_driving, 1.0),
        len(tasks) / (vehicle.max_stops or math.inf),
    ]
    return min(max(math.ceil(max(needs)), 1), len(routes))


def _tasks(problem: Problem, vehicle: Vehicle, route: Route, reload: float) -> list[list[float]]:
    """For each stop, its earliest start, its latest end and its work. A trip's last stop also bears the reload."""
    tasks: list[list[float]] = []
    for (previous, visit), driving in zip(itertools.pairwise(route.stops), driving_times(route.stops), strict=True):
        if stop := problem.stop(visit.id):
            stay = problem.stay(stop, vehicle, problem.place(previous.id))
            tasks.append([*_hours(problem, stop, stay), driving + stay])
        elif tasks:
            tasks[-1][2] += driving + reload
    return tasks


def _hours(problem: Problem, stop: Stop, stay: float) -> Window:
    """A delivery cannot begin before its pickup does, nor a pickup after its delivery."""
    opens, closes = stop.windows[0][0], stop.windows[-1][1]
    if other := problem.other_end(stop):
        if stop.id == problem.shipment_at[stop.id].pickup:
            closes = min(closes, other.windows[-1][1])
        else:
            opens = max(opens, other.windows[0][0])
    return opens, closes + stay
