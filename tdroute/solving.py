"""`solve`: paths, then search, then exact timing."""

import math
import threading
from typing import TYPE_CHECKING

from tdroute.model.errors import InputError, suggest
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.planner import Planner
from tdroute.progress import Watcher, unwatched
from tdroute.reasons import explain
from tdroute.search.budget import Budget
from tdroute.search.methods import METHODS
from tdroute.support.files import PathLike
from tdroute.travel import travel_for
from tdroute.workers import hire

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork
    from tdroute.structure import PathStructure


def solve(
    problem: Problem,
    network: "RoadNetwork | None" = None,
    *,
    objective: str | None = None,
    method: str = "hybrid",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    cluster: str | None = None,
    tolerance: float | None = None,
    paths: "PathLike | PathStructure | None" = None,
    progress: Watcher = unwatched,
    stop: threading.Event | None = None,
) -> Plan:
    """Plan routes that are on time when driven through the traffic of `network`, or over the problem's matrix.

    Args:
        objective: "duration", "distance", "cost" or "vehicles". By default the problem's own.
        method: "hybrid", or a published method such as "gmira".
        time_limit: Seconds of search. Building paths and compiling are not counted.
        iterations: With a seed and one thread, the same number gives the same plan.
        threads: By default, one for each core.
        cluster: The address of a Dask scheduler, whose workers then build the paths and run independent searches.
        tolerance: Seconds by which the search's travel times may be off; 0 is exact. The plan is always exact.
        paths: A structure from `build_paths`, or its file. Only the paths that it lacks are built.
        progress: Called now and then with a `Progress`.
        stop: Setting it ends the search early, as Ctrl-C does, and the best plan so far is returned.
    """
    objective = problem.choose_objective(objective)
    if method not in METHODS:
        raise InputError(f'There is no method "{method}". {suggest(method, METHODS)}')
    if objective == "vehicles" and not METHODS[method].minimises_fleet:
        raise InputError(f'The method "{method}" cannot minimise the number of vehicles. Use the method "hybrid".')
    for name, value in (("time limit", time_limit), ("iterations", iterations)):
        if value is not None and not 0 <= value < math.inf:
            raise InputError(f"The value for {name} is {value}. Give 0 or more.")
    travel = travel_for(problem, network, tolerance, paths)
    routes, unassigned = [], []
    if problem.stops:
        budget = Budget(math.inf if time_limit is None else time_limit, math.inf if iterations is None else iterations)
        budget.interrupted = stop or budget.interrupted
        with hire(threads, cluster) as workers:
            planner = Planner(problem, travel, objective, METHODS[method], seed, workers, progress)
            routes = planner.routes(budget)
        served = {visit.id for route in routes for visit in route.stops}
        left_out = [index for index, place in enumerate(problem.stops) if place.id not in served]
        unassigned = [explain(problem, travel, index, planner.fits_alone[index]) for index in left_out]
    cost = math.fsum(route.cost for route in routes)
    return Plan(objective, cost, routes, unassigned, (*problem.notes, *travel.notes), problem, network)
