"""Chooses a route's departure by simulation, so that its stops are on time as often as they ask, in the least time."""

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
POSTPONEMENTS = (0.5, 0.25, 0.125)  # steps towards a later departure, as shares of the route's greatest delay


class Punctual(NamedTuple):
    """A route as simulation finds it."""

    itinerary: Itinerary
    drive: Drive
    route: Route
    mean_cost: float  # with its mean duration in place of the forecast's
    delays: dict[int, float]  # by stop with an `on_time`: how far behind the plan it is on the worst day that counts
    shortfalls: dict[int, float]  # by stop that misses its figure: how much sooner it would have to be reached
    tight: Collection[int] = ()  # the stops that miss their figures from the cheapest departure


def punctual_route(simulator: Simulator, itinerary: Itinerary, drive: Drive) -> Punctual:
    """The route from the drive's departure, or from the latest one before it that helps its stops to their figures."""
    best = _simulated(simulator, itinerary, drive)
    hopeful, tight = dict(best.shortfalls), set(best.shortfalls)
    for _ in range(MOST_STEPS):
        if not hopeful or best.drive.departure <= itinerary.opens:
            break
        itinerary.closes = max(best.drive.departure - OVERSHOOT * min(hopeful.values()) - LATE, itinerary.opens)
        if not itinerary.allows(earlier := itinerary.quickest(itinerary.closes)):
            break
        found, enough = _simulated(simulator, itinerary, earlier), USEFUL * (best.drive.departure - itinerary.closes)
        helped = {stop for stop, time in hopeful.items() if found.shortfalls.get(stop, 0.0) <= max(time - enough, 0.0)}
        if not helped:
            break
        hopeful = {
            stop: time for stop, time in found.shortfalls.items() if stop in helped or stop not in best.shortfalls
        }
        best = found
    return best._replace(tight=tight | best.shortfalls.keys())


def postponed(simulator: Simulator, best: Punctual) -> Punctual:
    """Leave later, where the stops allow it and that saves waiting on the days that are faster than the forecast."""
    itinerary, delay = best.itinerary, max(best.delays.values(), default=0.0)
    if best.tight or delay < LATE or not itinerary.rates.time or simulator.problem.supply_points:
        return best
    for share in POSTPONEMENTS:
        departure = best.drive.departure + share * delay
        if departure <= itinerary.closes and itinerary.allows(later := itinerary.drive(departure)):
            found = _simulated(simulator, itinerary, later)
            if not found.shortfalls and found.mean_cost < best.mean_cost:
                best = found
    return best


def _simulated(simulator: Simulator, itinerary: Itinerary, drive: Drive) -> Punctual:
    problem, route, delays, shortfalls = simulator.problem, itinerary.route(drive, itinerary.rates), {}, {}
    days = list(simulator.drive(route))
    for visit, runs in zip(route.stops[1:], days, strict=True):
        if (stop := problem.stop(visit.id)) and stop.on_time and runs.closes < math.inf:
            index, ready = problem.stop_index[stop.id], float(np.percentile(runs.ready, stop.on_time, method="higher"))
            delays[index] = max(ready - (visit.arrival or 0.0), 0.0)
            if ready > runs.closes + LATE:
                shortfalls[index] = ready - runs.closes
    mean_cost = route.cost + itinerary.rates.time * (float(days[-1].end.mean()) - route.stops[-1].end)
    return Punctual(itinerary, drive, route, mean_cost, delays, shortfalls)
