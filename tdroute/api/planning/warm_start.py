"""The plan that a problem's custom routes give the search to start from."""

import math
from typing import TYPE_CHECKING

from tdroute.formats.plans.solutions import bare_route
from tdroute.model.custom_route_validation import custom_routes_in_use
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.schedule.check.judge import Judge
from tdroute.support.errors import InputError

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork


def warm_start(problem: Problem, network: "RoadNetwork | None", objective: str | None) -> Plan | None:
    """The orders of stops of the custom routes, or None if there are none. One that breaks a rule is an error."""
    if not (custom := custom_routes_in_use(problem)):
        return None
    problem.require_travel(network)
    judge, routes = Judge(problem, network, problem.choose_objective(objective), -math.inf), []
    for given, vehicle_type in custom:
        routes.append(bare_route(vehicle_type, 1, given.stops))
        if fault := next(judge.route_faults(routes[-1]), None):
            raise InputError(
                f"{given.label}: are not a valid route, as {fault}. "
                "Change or remove them, or see all that they violate with --plan-mode."
            )
    return Plan(None, None, routes)
