"""Keeps an initial plan if it beats the search's result, which can happen because the search rounds travel times."""

import dataclasses

from tdroute.api.check import check
from tdroute.model.plan import Plan
from tdroute.model.prizes import prizes_of
from tdroute.model.problem import Problem
from tdroute.model.routes import vehicle_type_of, with_loads, with_tasks


def better_plan(new: Plan, old: Plan, problem: Problem) -> Plan:
    """Return the new plan, unless the old plan's routes are better and still pass `check` unchanged."""
    served = {visit.id for route in old.routes for visit in route.stops}
    reasons = {stop.id: stop for stop in (*old.unassigned, *new.unassigned)}
    left_out = [stop.id for stop in problem.stops if stop.id not in served]
    if old.cost is None or old.objective != new.objective or not set(left_out) <= set(reasons):
        return new
    unassigned = [reasons[name] for name in left_out]
    kept = dataclasses.replace(new, cost=old.cost, routes=old.routes, unassigned=unassigned, unmet=())
    if not all(route.stops and route.duration >= 0 for route in old.routes) or _rank(kept, problem) >= _rank(
        new, problem
    ):
        return new
    relaxed = [dataclasses.replace(stop, optional=True) for stop in problem.stops] if left_out else problem.stops
    if not check(dataclasses.replace(problem, stops=relaxed), kept, new.network).ok:
        return new
    if new.replanned_at is not None:
        return kept
    routes = []
    for route in old.routes:  # demands and shipments may have changed
        vehicle_type = vehicle_type_of(problem, route)
        assert vehicle_type is not None
        visits = with_loads(problem, [dataclasses.replace(visit, load=None) for visit in route.stops])
        routes.append(dataclasses.replace(route, stops=with_tasks(problem, vehicle_type.vehicle, visits)))
    return dataclasses.replace(kept, routes=routes)


def _rank(plan: Plan, problem: Problem) -> tuple[int, int, int, float]:
    """A sort key under which the better plan comes first."""
    prizes = prizes_of(problem.stops).by_stop
    uncollected = sum(prizes[problem.stop_index[stop.id]] for stop in plan.unassigned)
    return uncollected, len(plan.unmet), plan.fleet_size * (plan.objective == "vehicles"), plan.cost or 0.0
