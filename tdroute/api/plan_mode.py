"""`plan_mode`: times the routes that the user lays down, and reports the rules that they break."""

import dataclasses
import math
import time
from typing import TYPE_CHECKING

from tdroute.api.addresses import located_problem
from tdroute.model.custom_route_validation import custom_routes_in_use
from tdroute.model.plan import Plan, Unassigned
from tdroute.model.problem import Problem
from tdroute.schedule.plan_mode.custom_itinerary import CustomItinerary
from tdroute.schedule.plan_mode.violations import described, violations_of
from tdroute.schedule.travel.choice import travel_for
from tdroute.support.errors import InputError

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork


def plan_mode(problem: Problem, network: "RoadNetwork | None" = None, *, objective: str | None = None) -> Plan:
    """Time the problem's `custom_routes` exactly as they are listed, whatever rules they break.

    The times miss the windows and the shifts by as little as possible in sum. Among such times, they wait least, and
    then they are the earliest. Only the rules that `Violation` lists are judged; `check` judges all.

    Args:
        problem: A problem with `custom_routes`, which are the `steps` of the vehicles in VROOM's input.
        network: The roads and their traffic. Leave it out if the problem has its own matrix.
        objective: The objective under which to compute the cost. By default, the problem's.

    Returns:
        A plan with its `violations`. Stops that are on none of the routes are in `unassigned`.

    Raises:
        InputError: If there are no custom routes, or one cannot be driven within the times that its steps force.
    """
    began, objective = time.perf_counter(), problem.choose_objective(objective)
    if not problem.custom_routes:
        raise InputError(
            f'{problem.title} has no routes for plan mode. Give each vehicle its "steps" in VROOM\'s JSON.'
        )
    if problem.days > 1 or problem.supply_points:
        raise InputError(f"{problem.title} has days or zones, which plan mode cannot time. Use `check` on a plan.")
    problem.require_travel(network)
    problem = located_problem(problem, network)
    travel = travel_for(problem, network)
    itineraries = [CustomItinerary(problem, travel, *custom) for custom in custom_routes_in_use(problem)]
    timings = [itinerary.best_timing() for itinerary in itineraries]
    routes = [itinerary.route(timing, objective) for itinerary, timing in zip(itineraries, timings, strict=True)]
    listed = {name for itinerary in itineraries for name in itinerary.custom.stops}
    left_out = [
        Unassigned(stop.id, "no_step", "It is not among the steps of any vehicle.", stop.optional)
        for stop in problem.stops
        if stop.id not in listed
    ]
    cost, notes = math.fsum(route.cost for route in routes), (*problem.notes, *travel.notes)
    plan = Plan(objective, cost, routes, left_out, notes, problem=problem, network=network)
    violations, unmet = [], list[str]()
    for number, (itinerary, timing, route) in enumerate(zip(itineraries, timings, plan.routes, strict=True)):
        violations += (own := list(violations_of(itinerary, timing, route, number)))
        unmet += described(itinerary, route, own)
    return dataclasses.replace(
        plan, violations=tuple(violations), unmet=tuple(unmet), computing_time=time.perf_counter() - began
    )
