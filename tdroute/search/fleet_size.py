"""Fewest vehicles: take one away, and squeeze its stops into the others (Christiaens and Vanden Berghe 2020)."""

import numpy as np

from tdroute.search.annealer import Annealer
from tdroute.search.construction import withdraw_stops
from tdroute.search.run import Run
from tdroute.search.setup import duplicate
from tdroute.search.solution import Solution, copy_solution

SHARE = 0.6  # of the budget, at most; the rest lowers the cost
HEAT = 1.0


def fleet_size(solution: Solution) -> int:
    """Each kind of vehicle counts as often as on its busiest day."""
    return int(solution.used.max(axis=0).sum())


def shrink_fleet(run: Run, annealer: Annealer) -> None:
    """Leaves the search at the best solution with the smallest fleet found, and limits the fleet to that."""
    search = run.search
    if search.best.totals["absent"][0] > search.doubtful.sum():
        _squeeze(run, annealer, float(search.instance.stops["worth"][search.doubtful].sum()), SHARE / 2)
    run.go_to(search.best)
    smallest = duplicate(search.best)
    while _could_carry(run, fleet_size(smallest) - 1):
        search.fleet_limit[0] = fleet_size(smallest) - 1
        while fleet_size(search.kept) > search.fleet_limit[0]:
            _empty_a_route(run)
        copy_solution(search.kept, search.best)
        if not _squeeze(run, annealer, smallest.totals["shortfall"][0], SHARE):
            break
        smallest = duplicate(search.best)
        run.go_to(smallest)
    search.urgency[:], search.fleet_limit[0] = search.instance.stops["worth"], fleet_size(smallest)
    run.go_to(smallest)
    copy_solution(smallest, search.best)


def _empty_a_route(run: Run) -> None:
    """The shortest of those that run on their kind's busiest day."""
    routes, visits, used = run.search.kept.routes, run.search.kept.visits, run.search.kept.used
    busiest = (used == used.max(axis=0))[routes["day"], routes["vehicle"]] & (routes["size"] > 0)
    shortest = np.flatnonzero(busiest)[routes["size"][busiest].argmin()]
    withdraw_stops(run.search, visits["stop"][(visits["route"] == shortest) & (visits["stop"] >= 0)].astype(np.int64))


def _could_carry(run: Run, vehicle_count: int) -> bool:
    instance = run.search.instance
    served = np.setdiff1d(np.arange(len(instance.stops)), run.absent_stops())
    trips = instance.day_count * (1 + instance.vehicles["reload_count"][:, None])
    most = (instance.capacity * trips).max(axis=0)
    return vehicle_count > 0 and bool((instance.delivery[served].sum(axis=0) <= vehicle_count * most).all())


def _squeeze(run: Run, annealer: Annealer, shortfall: float, deadline: float) -> bool:
    """Whether the best solution comes to leave out no more than this."""
    while run.search.best.totals["shortfall"][0] > shortfall:
        if run.budget.progress >= deadline:
            return False
        annealer.step(HEAT, squeezing=True)
    return True
