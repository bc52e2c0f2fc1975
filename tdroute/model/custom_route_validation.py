"""Finds the vehicle and the breaks of each custom route, and refuses steps that name nothing or repeat."""

import collections

from tdroute.model.custom_routes import BREAK, STOP, CustomRoute, CustomStep
from tdroute.model.problem import Problem
from tdroute.model.vehicle import Vehicle, VehicleType
from tdroute.support.errors import InputError, suggest


def custom_routes_in_use(problem: Problem) -> list[tuple[CustomRoute, VehicleType]]:
    """The custom routes that have a stop, each with the type of its vehicle."""
    seen, used, found = set[str](), collections.Counter[str](), []
    for route in problem.custom_routes:
        vehicle_type = _vehicle_type(problem, route)
        _require_own_breaks(route, vehicle_type.vehicle)
        for step in (step for step in route.steps if step.kind == STOP):
            if step.id not in problem.stop_index:
                raise InputError(f"{step.label}: there is no such stop. {suggest(step.id, problem.stop_index)}")
            if step.id in seen:
                raise InputError(f"{step.label}: is among the steps twice. List it once.")
            seen.add(step.id)
        if route.stops:
            used[route.vehicle] += 1
            if used[route.vehicle] > problem.count_of(route.vehicle):
                raise InputError(f"{route.label}: there are more routes than such vehicles. Give each vehicle one.")
            found.append((route, vehicle_type))
    return found


def break_number(vehicle: Vehicle, step: CustomStep) -> int:
    """The position of the step's break in `Vehicle.breaks`, counted from 1."""
    ids = [pause.id or str(number) for number, pause in enumerate(vehicle.breaks, 1)]
    if step.id not in ids:
        hint = suggest(step.id, ids) if ids else "Remove the step."
        raise InputError(f'{step.label}: vehicle "{vehicle.id}" has no such break. {hint}')
    return 1 + ids.index(step.id)


def _vehicle_type(problem: Problem, route: CustomRoute) -> VehicleType:
    homes = list(problem.homes_of(route.vehicle).values())
    if not homes:
        known = [own.vehicle.id for own in problem.vehicle_types]
        raise InputError(f"{route.label}: the fleet has no such vehicle. {suggest(route.vehicle, known)}")
    if len(homes) > 1:
        raise InputError(f"{route.label}: there is such a vehicle at every depot. Give it a `depot`.")
    return homes[0]


def _require_own_breaks(route: CustomRoute, vehicle: Vehicle) -> None:
    taken = set[int]()
    for step in (step for step in route.steps if step.kind == BREAK):
        if (number := break_number(vehicle, step)) in taken:
            raise InputError(f"{step.label}: is among the steps twice. List it once.")
        taken.add(number)
