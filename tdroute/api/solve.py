"""`solve`: builds the paths, searches for routes, and times them exactly."""

import dataclasses
import time
from typing import TYPE_CHECKING, Any

from tdroute.api.addresses import located_problem
from tdroute.api.options import SolveOptions, SolveSignature, signature_of, stopping_criterion
from tdroute.api.planning.incumbent import better_plan
from tdroute.api.planning.locks import AroundLocks, charge_markers
from tdroute.api.planning.planner import Planner
from tdroute.api.planning.steps import assemble_plan, choose_travel, with_shortfalls
from tdroute.api.planning.warm_start import warm_start
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.search.methods import COST, FLEET, method_for
from tdroute.support.executors import open_executor

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork


@signature_of(SolveSignature)
def solve(problem: Problem, network: "RoadNetwork | None" = None, **options: Any) -> Plan:
    """Plan routes that are on time when they are driven through the traffic.

    Args:
        problem: The depots, stops and vehicles.
        network: The roads and their traffic. Leave it out if the problem has its own matrix.
        **options: Any fields of `SolveOptions`, such as `time_limit=10` or `seed=1`.

    Returns:
        The best plan found. Stops that it does not serve are listed in `unassigned`, each with a reason.

    Raises:
        InputError: If the problem, the network and the options do not fit together, or a locked or custom route
            cannot be driven.
    """
    problem, chosen = located_problem(problem, network), SolveOptions(**options)
    if chosen.initial is None:
        chosen = dataclasses.replace(chosen, initial=warm_start(problem, network, chosen.objective))
    return solve_with(problem, network, chosen)


def solve_with(
    problem: Problem, network: "RoadNetwork | None", options: SolveOptions, *, late_locks: bool = False
) -> Plan:
    """`solve`, for callers that already hold an options object. With `late_locks`, a locked route may be late."""
    if problem.has_vehicle_locks:
        return _solve_around_locks(problem, network, options, late_locks)
    began, objective = time.perf_counter(), problem.choose_objective(options.objective)
    method = method_for(options.method, problem, FLEET if objective == "vehicles" else COST)
    stopping, travel = stopping_criterion(options), choose_travel(problem, network, options)
    if not problem.stops:
        return assemble_plan(problem, network, travel, objective, [], ())
    with open_executor(options.threads, options.cluster) as workers:
        planner = Planner(problem, travel, method, options, workers, network)
        charge_markers(planner)
        planner.start_from(options.initial.routes if options.initial else ())
        plan = assemble_plan(problem, network, travel, objective, planner.routes(stopping), planner.fits_alone)
    if options.initial is not None:
        plan = better_plan(plan, options.initial, planner.problem)
    plan = with_shortfalls(plan, problem, travel)
    return dataclasses.replace(plan, computing_time=time.perf_counter() - began)


def _solve_around_locks(problem: Problem, network: "RoadNetwork | None", options: SolveOptions, late: bool) -> Plan:
    began, goal = time.perf_counter(), FLEET if problem.choose_objective(options.objective) == "vehicles" else COST
    locks = AroundLocks(problem, network, options, goal, even_if_late=late)
    plan = locks.joined(solve_with(locks.problem, network, locks.options) if locks.problem else None)
    if options.initial is not None:
        plan = better_plan(plan, options.initial, problem)
    plan = with_shortfalls(plan, problem)
    return dataclasses.replace(plan, computing_time=time.perf_counter() - began)
