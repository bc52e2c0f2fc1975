"""`compare`: a plan made on average speeds, set beside a plan made with traffic."""

import dataclasses
import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tdroute.api.addresses import located_problem
from tdroute.api.options import SolveOptions, SolveSignature, signature_of
from tdroute.api.planning.limits import SharedLimits
from tdroute.api.solve import solve_with
from tdroute.model.clock import HOUR
from tdroute.model.matrix import period_shares
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.schedule.timing import retimed
from tdroute.schedule.travel.choice import travel_for
from tdroute.support.arrays import FloatArray
from tdroute.support.errors import InputError

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork

WORKING_DAY = 10 * HOUR  # assumed when no window or shift ever ends
SAMPLES = 240  # times of day over which speeds are averaged


class Comparison(NamedTuple):
    """The three plans that `compare` returns.

    Attributes:
        promised: The plan made on average speeds, with the times that those speeds give.
        driven: The same visit orders and departures, timed in the traffic. Its stops may be late.
        with_traffic: The plan made with the traffic.
    """

    promised: Plan
    driven: Plan
    with_traffic: Plan


@signature_of(SolveSignature)
def compare(problem: Problem, network: "RoadNetwork | None" = None, **options: Any) -> Comparison:
    """Plan once on each road's average speed over the working hours, and once with traffic.

    Args:
        problem: The depots, stops and vehicles.
        network: The roads and their traffic. Leave it out if the problem has its own matrix.
        **options: Any fields of `SolveOptions`. The two searches share the time limit and the iterations equally.

    Returns:
        Both plans, and the first one as it would be driven in the traffic.

    Raises:
        InputError: If speeds are the same all day.
    """
    problem = located_problem(problem, network)
    limits, travel = SharedLimits(SolveOptions(**options)), travel_for(problem, network)
    first = dataclasses.replace(limits.take(0.5), paths=None)  # stored paths hold the traffic's times, not averages
    networks = [network.for_mode(mode) for mode in problem.travel_modes] if network else []
    if not any(own.varies for own in problem.matrix_of.values()) and all(
        len(own.period_starts) == 1 for own in networks
    ):
        raise InputError(f"{problem.title} has the same speeds all day, so there is nothing to compare. Add --traffic.")
    hours = np.add.outer(travel.day_length * np.arange(problem.days), _working_hours(problem)).ravel()
    if network is None:
        assert problem.matrix is not None
        matrices = {name: matrix.averaged(hours) for name, matrix in problem.matrices.items()}
        averaged = dataclasses.replace(problem, matrix=problem.matrix.averaged(hours), matrices=matrices)
        promised = solve_with(averaged, None, first, late_locks=True)
    else:
        usual, *others = (_average_network(own, hours) for own in network.profile_networks)
        others = [own for own in others if own.profile.name != usual.profile.name]
        promised = solve_with(problem, usual.with_profiles(*others), first, late_locks=True)
    routes = [
        dataclasses.replace(retimed(problem, travel, own, str(promised.objective)), vehicle_number=own.vehicle_number)
        for own in promised.routes
    ]
    cost = math.fsum(route.cost for route in routes)
    driven = dataclasses.replace(promised, cost=cost, routes=routes, problem=problem, network=network)
    second = limits.take(1.0)
    if limits.stop.is_set():  # no time is left to search, so start from the first plan
        second = dataclasses.replace(second, initial=driven)
    return Comparison(promised, driven, solve_with(problem, network, second))


def _working_hours(problem: Problem) -> FloatArray:
    """Evenly spaced times over the part of the day in which vehicles can be on the road."""
    spans = problem.departure_spans()[len(problem.depots) if problem.stops else 0 :]
    ends = [
        *(vehicle_type.deadline for vehicle_type in problem.vehicle_types),
        *(stop.windows[-1][1] for stop in problem.stops),
    ]
    first, last = spans[:, 0].min(), spans[:, 1].max()
    return np.linspace(first, last if min(ends) < math.inf else min(last, first + WORKING_DAY), SAMPLES)


def _average_network(network: "RoadNetwork", times: FloatArray) -> "RoadNetwork":
    from tdroute.network.traffic.factors import with_speeds

    pace = 1 / network.speeds @ period_shares(network.period_starts, times % network.cycle)
    note = "Speeds are averages over the working hours."
    return with_speeds(network, np.zeros(1), 1 / pace[:, None], network.roads["profile"], [note])
