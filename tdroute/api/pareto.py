"""`pareto`: the front of fleet size against cost."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from tdroute.api.addresses import located_problem
from tdroute.api.options import SolveOptions, SolveSignature, signature_of, stopping_criterion
from tdroute.api.planning.locks import AroundLocks
from tdroute.api.planning.planner import Planner
from tdroute.api.planning.steps import assemble_plan, choose_travel, with_shortfalls
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.search.methods import FRONT, method_for
from tdroute.support.errors import InputError
from tdroute.support.executors import open_executor

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork


@signature_of(SolveSignature)
def pareto(problem: Problem, network: "RoadNetwork | None" = None, **options: Any) -> list[Plan]:
    """Find the cheapest plan for each fleet size.

    Args:
        problem: The depots, stops and vehicles.
        network: The roads and their traffic. Leave it out if the problem has its own matrix.
        **options: Any fields of `SolveOptions`. The objective says what counts as cost. The time limit and the
            iterations are for the whole front.

    Returns:
        The plans from the smallest fleet to the largest. Each costs less than the one before it.

    Raises:
        InputError: If the objective is "vehicles", or the problem has a distance budget.
    """
    return _pareto(located_problem(problem, network), network, SolveOptions(**options))


def _pareto(problem: Problem, network: "RoadNetwork | None", options: SolveOptions) -> list[Plan]:
    if (objective := problem.choose_objective(options.objective)) == "vehicles":
        raise InputError('A front sets vehicles against "duration", "distance" or "cost", with no budget. Choose one.')
    if problem.has_vehicle_locks:
        locks = AroundLocks(problem, network, options, FRONT)
        rests: Sequence[Plan | None] = _pareto(locks.problem, network, locks.options) if locks.problem else [None]
        return [with_shortfalls(plan, problem) for plan in _non_dominated([locks.joined(rest) for rest in rests])]
    method = method_for(options.method, problem, FRONT)
    stopping, travel = stopping_criterion(options), choose_travel(problem, network, options)
    if not problem.stops:
        return [assemble_plan(problem, network, travel, objective, [], ())]
    with open_executor(options.threads, options.cluster) as workers:
        planner = Planner(problem, travel, method, options, workers, network)
        planner.start_from(options.initial.routes if options.initial else ())
        front = planner.front(stopping)
    plans = [assemble_plan(problem, network, travel, objective, routes, planner.fits_alone) for routes in front]
    return [with_shortfalls(plan, problem, travel) for plan in _non_dominated(plans)]


def _non_dominated(plans: Sequence[Plan]) -> list[Plan]:
    """Filter the search's front again, because exact timing may have changed the costs and the stops served."""
    fewest, front = min(len(plan.unassigned) for plan in plans), list[Plan]()
    for plan in sorted(plans, key=lambda plan: (plan.fleet_size, plan.cost)):
        if len(plan.unassigned) == fewest and (not front or (plan.cost or 0) < (front[-1].cost or 0) * (1 - 1e-9)):
            front.append(plan)
    return front
