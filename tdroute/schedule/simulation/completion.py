"""Makes a plan from any source ready to simulate: every route gets its times and paths, and the plan its totals."""

import dataclasses
import math

from tdroute.model.plan import Plan, Route, Unassigned
from tdroute.model.problem import Problem
from tdroute.model.routes import route_with_totals, stops_among, vehicle_type_of
from tdroute.model.soft_limits import SoftCosts
from tdroute.schedule.simulation.simulator import Simulator
from tdroute.schedule.timing import retimed
from tdroute.support.errors import InputError

REMEDY = "Give the input and the options that the plan was made for."
NOT_IN_PLAN = "not_in_plan", "The plan leaves it out, and gives no reason."


def completed(simulator: Simulator, plan: Plan) -> Plan:
    """A route without times gets its best departure, unless it states one, and the fastest paths."""
    problem, objective, routes = simulator.problem, _objective(simulator.problem, plan), []
    for number, route in enumerate(plan.routes, 1):
        _require_fit(problem, route, number)
        if _is_timed(simulator, route):
            routes.append(_with_totals(problem, route, objective))
        elif stops_among(problem, route.stops):
            timed = retimed(problem, simulator.travel, route, objective)
            if not _is_timed(simulator, timed):
                raise InputError(f"Route {number} of the plan cannot be driven: a leg of it has no way. {REMEDY}")
            routes.append(dataclasses.replace(timed, vehicle_number=route.vehicle_number))
    served, reasons = (
        {visit.id for route in routes for visit in route.stops},
        {stop.id: stop for stop in plan.unassigned},
    )
    unassigned = [stop for stop in plan.unassigned if stop.id in problem.stop_index and stop.id not in served]
    unassigned += [
        Unassigned(stop.id, *NOT_IN_PLAN, stop.optional)
        for stop in problem.stops
        if stop.id not in served and stop.id not in reasons
    ]
    is_whole = plan.objective == objective and plan.cost is not None and routes == list(plan.routes)
    return dataclasses.replace(
        plan,
        objective=objective,
        cost=plan.cost if is_whole else math.fsum(route.cost for route in routes),
        routes=routes,
        unassigned=unassigned,
        notes=plan.notes or (*problem.notes, *(() if simulator.network is None else simulator.network.notes)),
        problem=problem,
        network=simulator.network,
    )


def _objective(problem: Problem, plan: Plan) -> str:
    return problem.choose_objective(None if problem.distance_budget < math.inf else plan.objective)


def _require_fit(problem: Problem, route: Route, number: int) -> None:
    if unknown := [visit.id for visit in route.stops if visit.id not in problem.site]:
        raise InputError(f'Route {number} of the plan calls at "{unknown[0]}", which {problem.title} lacks. {REMEDY}')
    if vehicle_type_of(problem, route) is None:
        raise InputError(
            f'Route {number} of the plan does not start at a depot that has a vehicle "{route.vehicle}". {REMEDY}'
        )
    if not 1 <= route.day <= problem.days:
        raise InputError(f"Route {number} of the plan is on day {route.day}, outside the planning period. {REMEDY}")


def _is_timed(simulator: Simulator, route: Route) -> bool:
    return (
        len(route.stops) > 1
        and all(visit.departure is not None for visit in route.stops[:-1])
        and all(visit.arrival is not None and visit.distance is not None for visit in route.stops[1:])
        and (simulator.network is None or all(visit.path is not None for visit in route.stops[1:]))
    )


def _with_totals(problem: Problem, route: Route, objective: str) -> Route:
    if not math.isnan(route.distance + route.duration + route.cost):
        return route
    vehicle_type = vehicle_type_of(problem, route)
    assert vehicle_type is not None
    totals = route_with_totals(route.vehicle, route.day, route.stops, problem.rates(vehicle_type.vehicle, objective))
    totals = SoftCosts(problem, objective).added_to(totals, vehicle_type)
    cost = totals.cost + problem.order_cost(vehicle_type.vehicle, objective, [visit.id for visit in route.stops])
    return dataclasses.replace(route, distance=totals.distance, duration=totals.duration, cost=cost)
