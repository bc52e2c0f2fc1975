"""`lock`: locks routes of a plan, so that the rest can be planned anew around them."""

import dataclasses
from collections.abc import Iterable

from tdroute.model.locks import LockedRoute
from tdroute.model.plan import Plan, Route
from tdroute.model.problem import Problem
from tdroute.model.routes import RELOAD, order_of
from tdroute.schedule.locks.fleet import vehicle_of
from tdroute.schedule.locks.names import VehicleNames
from tdroute.support.errors import InputError


def lock(problem: Problem, plan: Plan, routes: str | int | Iterable[str | int]) -> Problem:
    """Lock some routes of a plan. `solve` then keeps their vehicles, stops and order, and plans the rest anew.

    Args:
        problem: The problem as it is now. Stops that it no longer has are left out of the locked routes.
        plan: A plan from `solve` or `read_plan`.
        routes: The routes, as the output names them: by number, such as 3 or "route 3", or by vehicle, such as
            "van 2", which locks that vehicle's routes on all days. Give a list, or one text with commas.

    Returns:
        The problem with these routes added to its `locked_routes`.

    Raises:
        InputError: If a name fits no route or several, or a route conflicts with the problem.
    """
    if not isinstance(routes, str):
        routes = [f"route {name}" if isinstance(name, int) else name for name in _as_list(routes)]
    locks = {(own.driven_by, own.day): own for own in problem.locked_routes}
    notes = []
    for vehicle, day in VehicleNames(problem, plan.routes).listed(routes):
        name = problem.format_vehicle(*vehicle)
        chosen = [route for route in plan.routes if vehicle_of(problem, route) == vehicle and day in (None, route.day)]
        if not chosen:
            raise InputError(f"The plan has no route of {name} to lock. Name another vehicle.")
        for route in chosen:
            locks[vehicle, route.day] = _locked(problem, route, plan)
            if gone := [f'"{visit.id}"' for visit in route.stops if visit.id not in problem.site]:
                notes.append(f"The locked route of {name} leaves out {', '.join(gone)}, which the input no longer has.")
    return dataclasses.replace(problem, locked_routes=list(locks.values()), notes=[*problem.notes, *notes])


def _as_list(routes: int | Iterable[str | int]) -> Iterable[str | int]:
    return [routes] if isinstance(routes, int) else routes


def _locked(problem: Problem, route: Route, plan: Plan) -> LockedRoute:
    """A replanned route may have a pickup whose delivery was given up. That is past, and needs no lock."""
    (vehicle, number), depot = vehicle_of(problem, route), route.stops[0].id
    given_up = {stop.id for stop in plan.unassigned if plan.replanned_at is not None}
    halves = {shipment.pickup for shipment in problem.shipments if shipment.delivery in given_up}
    order = order_of(problem, [visit for visit in route.stops if visit.id not in halves])
    stops = [depot if index == RELOAD else problem.stops[index].id for index in order]
    return LockedRoute(vehicle, stops, vehicle_number=number, day=route.day, depot=depot)
