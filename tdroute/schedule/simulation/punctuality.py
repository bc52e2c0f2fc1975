"""Leaves the depot earlier, where that makes a route's stops on time as often as they ask."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from tdroute.model.plan import Route
from tdroute.model.routes import LATE
from tdroute.schedule.itinerary import Drive, Itinerary
from tdroute.schedule.simulation.simulator import Simulator

MOST_STEPS = 8
OVERSHOOT = 1.25  # a step is longer than the shortfall, as waiting on the way absorbs some of it
USEFUL = 0.1  # a step must gain at least this share of its length at a stop, or it is waiting that holds the route


class Punctual(NamedTuple):
    route: Route
    delays: dict[int, float]  # by stop with an `on_time`: how far behind the plan it is on the worst day that counts
    shortfalls: dict[int, float]  # by stop that misses its figure: how much sooner it would have to be reached
    tight: Collection[int] = ()  # the stops that miss their figures from the cheapest departure


def punctual_route(simulator: Simulator, itinerary: Itinerary, drive: Drive) -> Punctual:
    """The route from the drive's departure, or from the latest one before it that helps its stops to their figures."""
    best = _simulated(simulator, itinerary.route(drive, itinerary.rates))
    hopeful, tight = dict(best.shortfalls), set(best.shortfalls)
    for _ in range(MOST_STEPS):
        if not hopeful or drive.departure <= itinerary.opens:
            break
        itinerary.closes = max(drive.departure - OVERSHOOT * min(hopeful.values()) - LATE, itinerary.opens)
        step, earlier = drive.departure - itinerary.closes, itinerary.quickest(itinerary.closes)
        if not itinerary.allows(earlier):
            break
        found = _simulated(simulator, itinerary.route(earlier, itinerary.rates))
        helped = {stop for stop, needed in hopeful.items() if _gain(needed, found, stop) >= min(USEFUL * step, needed)}
        if not helped:
            break
        newly_short = found.shortfalls.keys() - best.shortfalls.keys()
        hopeful = {stop: found.shortfalls[stop] for stop in (helped | newly_short) & found.shortfalls.keys()}
        best, drive = found, earlier
    return best._replace(tight=tight | best.shortfalls.keys())


def _gain(needed: float, found: Punctual, stop: int) -> float:
    return needed - found.shortfalls.get(stop, 0.0)


def _simulated(simulator: Simulator, route: Route) -> Punctual:
    problem, delays, shortfalls = simulator.problem, {}, {}
    for visit, runs in zip(route.stops[1:], simulator.drive(route), strict=True):
        if (stop := problem.stop(visit.id)) and stop.on_time and runs.closes < math.inf:
            index, ready = problem.stop_index[stop.id], float(np.percentile(runs.ready, stop.on_time, method="higher"))
            delays[index] = max(ready - (visit.arrival or 0.0), 0.0)
            if ready > runs.closes + LATE:
                shortfalls[index] = ready - runs.closes
    return Punctual(route, delays, shortfalls)
