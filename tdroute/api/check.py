"""`check`: verifies any plan against its problem by simulating it. It uses none of the search's code."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tdroute.api.addresses import located_problem
from tdroute.model.distance_budget import budget_violations
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.model.status import GIVEN_UP
from tdroute.schedule.check.judge import Judge
from tdroute.schedule.check.locks import lock_faults
from tdroute.schedule.check.ties import relation_faults
from tdroute.schedule.promises import promise_faults

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork

PUBLISHED_SCALES = (1, 10, 100, 1000)  # some published solutions state their cost multiplied by one of these


@dataclass(frozen=True)
class Verdict:
    """The result of `check`.

    Attributes:
        objective: The objective under which the cost was computed.
        cost: The cost of the plan as `check` computed it.
        faults: One sentence for each rule that the plan breaks.
    """

    objective: str
    cost: float
    faults: Sequence[str]

    @property
    def ok(self) -> bool:
        """Whether the plan has no fault."""
        return not self.faults


def check(
    problem: Problem, plan: Plan, network: "RoadNetwork | None" = None, *, objective: str | None = None
) -> Verdict:
    """Recompute a plan's times, loads and cost, and list every rule that it breaks.

    A route with no departure time gets its best one, and a leg with no path gets the fastest. So a bare order of stops
    can be checked too.

    Args:
        problem: The problem that the plan is meant to solve.
        plan: A plan from `solve` or `read_plan`.
        network: The roads and their traffic. Leave it out if the problem has its own matrix.
        objective: The objective under which to compute the cost. By default, the plan's or else the problem's.

    Returns:
        The cost and the faults.

    Raises:
        InputError: If the problem has no matrix and no network is given, or it has both.
    """
    problem.require_travel(network)
    problem = located_problem(problem, network)
    if problem.distance_budget < math.inf:  # a distance budget sets the objective, whatever the plan says
        objective = objective or "vehicles"
    replanned_at = plan.replanned_at or -math.inf
    judge = Judge(problem, network, problem.choose_objective(objective or plan.objective), replanned_at)
    faults = [
        f"Route {number}: {fault}."
        for number, route in enumerate(plan.routes, 1)
        for fault in judge.route_faults(route)
    ]
    given_up = [stop.id for stop in plan.unassigned if stop.reason in GIVEN_UP]
    faults += lock_faults(problem, plan.routes, replanned_at, given_up)
    faults += relation_faults(problem, plan.routes, replanned_at)
    faults += [*judge.coverage_faults(), *budget_violations(problem, judge.distances)]
    if len(judge.costs) == len(plan.routes):
        faults += promise_faults(problem, plan, network)
    cost = math.fsum(judge.costs)
    if plan.cost is not None and objective in (None, plan.objective) and len(judge.costs) == len(plan.routes):
        scales, slack = ((1,), 1e-6) if plan.objective else (PUBLISHED_SCALES, 1e-4)
        if not any(math.isclose(cost, plan.cost / scale, rel_tol=slack, abs_tol=100 * slack) for scale in scales):
            faults.append(f"The plan says that it costs {plan.cost:.10g}, and driving it gives {cost:.10g}.")
    return Verdict(judge.objective, cost, faults)
