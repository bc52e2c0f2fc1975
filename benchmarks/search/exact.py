"""The optimum of a small problem, by route enumeration and set partitioning.

Column generation gives each stop a dual price, and the problem a lower bound. A route whose reduced cost exceeds the
gap from there to some solution is in no better one, so only the others are listed.

It takes one day with an end, one kind of vehicle in any number, stops with one window and some service time, and legs
that no detour makes faster.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from tdroute.api.options import SolveOptions
from tdroute.api.planning.planner import Planner
from tdroute.schedule.travel.choice import travel_for
from tdroute.search.data.solution import is_feasible
from tdroute.search.evaluation.exact import evaluate_exactly
from tdroute.search.methods import METHODS
from tdroute.search.operators.edits import remove
from tdroute.search.operators.placing import DIRECT, apply_insertion
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.support.bundle import bundle
from tdroute.support.executors import open_executor
from tdroute.support.jit import helper, kernel

MOST_STEPS = 40_000_000  # routes tried, in all
MOST_COLUMNS = 300_000
TICKS = 400  # into which the day is cut for the bounds
PRECISION = 1e-5


class TooLargeError(Exception):
    pass


@bundle
class Listing(NamedTuple):
    """Sites are the depot, 0, and then the stops."""

    duals: np.ndarray  # by site
    legs: np.ndarray  # by origin and destination: the least that the leg adds to a route's reduced cost
    rests: np.ndarray  # by tick and site: the least that the rest of a route adds, if it leaves there no earlier
    opens: float
    tick: float
    so_far: np.ndarray  # scratch, by length: the sum of `legs`
    sets: np.ndarray  # the routes found, with a bit for each stop
    costs: np.ndarray
    steps_left: np.ndarray  # one number


def optimum(problem, network, objective):
    """None if there are too many routes."""
    with open_executor(1) as workers:
        travel = travel_for(problem, network, tolerance=0)
        context = Planner(problem, travel, METHODS["hybrid"], SolveOptions(objective=objective), workers).context
    try:
        return _Columns(context).optimum()
    except TooLargeError:
        return None


class _Columns:
    def __init__(self, context):
        self.context, self.instance = context, context.instance(context.objective)
        self.costs, self.steps_left = {}, np.array([MOST_STEPS])  # costs are by set of stops
        self._add(np.zeros(len(self.instance.stops)), math.inf, longest=1)

    def optimum(self):
        length, boldness = 2, 0.3
        while True:  # short routes, and then those that gain much, steady the duals at little cost
            costs, coverage = self._program()
            relaxed = optimize.linprog(costs, -coverage, -np.ones(coverage.shape[0]))
            duals = -relaxed.ineqlin.marginals
            if not self._add(duals, -max(boldness * duals.mean(), PRECISION), length):
                if length >= len(duals):
                    break
                length, boldness = (length + 1, boldness) if length < 8 else (len(duals), 0.0)
        gap = PRECISION
        while True:
            self._add(duals, gap, length)
            costs, coverage = self._program()
            once = optimize.LinearConstraint(coverage, 1, 1)
            cost = optimize.milp(costs, integrality=1, constraints=once, options={"mip_rel_gap": 0}).fun
            if cost <= relaxed.fun + gap + PRECISION:
                return cost
            gap = min(max(2 * gap, 2e-3 * cost), cost - relaxed.fun)

    def _program(self):
        coverage = np.array(list(self.costs)) >> np.arange(len(self.instance.stops))[:, None] & 1
        return list(self.costs.values()), sparse.csc_array(coverage)

    def _add(self, duals, limit, longest):
        """The routes whose reduced cost is below the limit; under a negative one, some of them. Says if any."""
        room = MOST_COLUMNS if limit > 0 else 2000
        found = np.zeros(longest + 1), np.zeros(room, np.int64), np.zeros(room), self.steps_left
        listing = Listing(*_bounds(self.instance, np.append(0, duals)), *found)
        count = _list_routes(self.context.run(StoppingCriterion(), 0).search, listing, limit)
        if self.steps_left[0] <= 0 or count == MOST_COLUMNS:
            raise TooLargeError
        for stops, cost in zip(listing.sets[:count].tolist(), listing.costs[:count].tolist(), strict=True):
            self.costs[stops] = min(cost, self.costs.get(stops, math.inf))
        return count > 0


def _bounds(instance, duals):
    """The first fields of a `Listing`. The rest of a route is taken at the least times, and may repeat stops."""
    vehicle, time = instance.vehicles[0], instance.table.least_time
    first, tick = vehicle["first_departure"], (vehicle["deadline"] - vehicle["first_departure"]) / TICKS
    opens, closes = (
        np.append(first, instance.windows["earliest"]),
        np.append(vehicle["deadline"], instance.windows["latest"]),
    )
    service = np.append(0, instance.stops["service"])
    duration = np.maximum(time, opens - (closes + service)[:, None]) + service
    legs = vehicle["distance_cost"] * instance.legs.distance + vehicle["time_cost"] * duration - duals
    np.fill_diagonal(legs, math.inf)
    rests = np.full((TICKS + 2, len(duals)), math.inf)
    rests[:, 0] = 0
    for now in range(TICKS, -1, -1):
        arrival = first + now * tick + time
        then = np.minimum((np.maximum(arrival, opens) + service - first) // tick, TICKS + 1).astype(int)
        onward = np.where(arrival <= closes + PRECISION, legs + rests[then, np.arange(len(duals))], math.inf)
        rests[now, 1:] = onward.min(axis=1)[1:]
    return duals, legs, rests, float(first), float(tick)


@kernel
def _list_routes(search, listing, limit):
    """Depth first, in the search's first route. Returns the count."""
    instance, visits, route = search.instance, search.trial.visits, search.trial.routes[0]
    count, members, stop, earned = 0, 0, 0, 0.0
    while count < len(listing.sets) and listing.steps_left[0] > 0 and (stop < len(instance.stops) or route.size):
        if stop == len(instance.stops) or route.size + 1 == len(listing.so_far):
            stop = np.int64(visits[route.start + 1].previous)
            remove(search, stop)
            members, earned, stop = members ^ 1 << stop, earned - listing.duals[stop + 1], stop + 1
        elif not members >> stop & 1 and _append(search, listing, route, stop, limit):
            members, earned = members | 1 << stop, earned + listing.duals[stop + 1]
            if listing.so_far[route.size] + listing.legs[stop + 1, 0] < limit:
                evaluate_exactly(instance, search.trial, route, search.scratch.functions, search.scratch.path_labels)
                listing.sets[count], listing.costs[count] = members, route.cost
                count += route.cost - earned < limit
            stop = 0
        else:
            stop += 1
    return count


@helper
def _append(search, listing, route, stop, limit):
    """If the route stays feasible, and could still come in below the limit."""
    instance, insertion, details = search.instance, search.scratch.insertions[0], search.instance.stops[stop]
    insertion.after, insertion.window, insertion.reload = search.trial.visits[route.start + 1].previous, stop, DIRECT
    last, window = search.trial.visits[insertion.after], instance.windows[stop]
    start = max(last.head.earliest_end + instance.table.least_time[last.site, details.site], window.earliest)
    so_far = listing.so_far[route.size] + listing.legs[last.site, details.site]
    tick = min(int((start + details.service - listing.opens) / listing.tick), TICKS + 1)
    if start > window.latest + PRECISION or so_far + listing.rests[tick, details.site] >= limit:
        return False
    listing.steps_left[0] -= 1
    apply_insertion(search, stop, insertion)
    if not is_feasible(route):
        remove(search, stop)
        return False
    listing.so_far[route.size] = so_far
    return True
