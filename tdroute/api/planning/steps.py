"""The steps before and after a search: choosing the source of travel times, and assembling the plan."""

import dataclasses
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tdroute.api.options import SolveOptions
from tdroute.model.distance_budget import budget_violations
from tdroute.model.plan import Plan, Route
from tdroute.model.prizes import prizes_of
from tdroute.model.problem import Problem
from tdroute.schedule.promises import balance_notes
from tdroute.schedule.reasons import Reasons
from tdroute.schedule.simulation.figures import simulated_plan
from tdroute.schedule.simulation.simulator import Simulator
from tdroute.schedule.travel.choice import travel_for
from tdroute.schedule.travel.legs import Travel
from tdroute.support.errors import InputError

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork


def choose_travel(problem: Problem, network: "RoadNetwork | None", options: SolveOptions) -> Travel:
    """Travel over the problem's matrix or on the network, with the stored paths if any were given."""
    problem.require_travel(network)
    if options.paths is None:
        return travel_for(problem, network, options.tolerance)
    if network is None:
        raise InputError(f"{problem.title} brings its own distances. Leave the stored paths out.")
    from tdroute.api.paths import stored_blocks  # slow to import, and a benchmark file does not need it

    return travel_for(problem, network, options.tolerance, stored_blocks(options.paths, network, problem))


def assemble_plan(
    problem: Problem,
    network: "RoadNetwork | None",
    travel: Travel,
    objective: str,
    routes: Sequence[Route],
    fits_alone: Sequence[bool],
) -> Plan:
    """A plan of these routes, with a reason for each stop that they leave out."""
    served = {visit.id for route in routes for visit in route.stops}
    left_out = [index for index, place in enumerate(problem.stops) if place.id not in served]
    reasons, notes = Reasons(problem, travel, served), [*problem.notes, *travel.notes]
    unassigned = [reasons.explain(index, fits_alone[index]) for index in left_out]
    if unassigned and (step := prizes_of(problem.stops).step):
        notes.append(f"The priorities span too wide a range to add up exactly, so they were rounded to {step:.3g}.")
    unmet = budget_violations(problem, [(route.stops[0].id, route.day, route.distance) for route in routes])
    cost = math.fsum(route.cost for route in routes)
    return Plan(objective, cost, routes, unassigned, tuple(notes), tuple(unmet), problem, network)


def with_shortfalls(plan: Plan, problem: Problem, travel: Travel | None = None) -> Plan:
    """The plan, which now says if it misses `balance`, and is simulated to name the stops that miss their `on_time`."""
    plan = dataclasses.replace(plan, notes=(*plan.notes, *balance_notes(problem, plan.routes)))
    has_on_time = any(stop.on_time for stop in problem.stops)
    return simulated_plan(Simulator(problem, plan.network, travel), plan) if has_on_time else plan
