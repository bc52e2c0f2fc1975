"""Fewest vehicles: take one away, and squeeze its stops into the others (Christiaens and Vanden Berghe 2020)."""

import numpy as np

from tdroute.search.annealer import Annealer
from tdroute.search.construction import withdraw_stops
from tdroute.search.run import Run
from tdroute.search.setup import duplicate
from tdroute.search.solution import copy_solution
from tdroute.search.tours import load_tours, read_tours
from tdroute.support.arrays import IntArray

SHARE = 0.6  # of the budget, at most; the rest lowers the cost
HEAT = 1.0
KIND_PATIENCE = 0.1  # the share of the budget spent on doing without one vehicle, before another kind is tried


def shrink_fleet(run: Run, annealer: Annealer) -> None:
    """Leaves the search at the best solution with the smallest fleet found, and the other vehicles closed."""
    search, owned = run.search, run.search.fleets["count"].copy()
    if search.best.totals["absent"][0] > search.doubtful.sum():
        _squeeze(run, annealer, float(search.instance.stops["worth"][search.doubtful].sum()), SHARE / 2)
    run.go_to(search.best)
    smallest, failed = duplicate(search.best), set[int]()
    while run.budget.progress < SHARE:
        sizes = _fleet_sizes(run)
        kinds = [int(kind) for kind in np.argsort(search.instance.capacity[:, 0]) if sizes[kind] and kind not in failed]
        if not kinds or not _could_carry(run, sizes.sum() - 1):
            break
        sizes[kinds[0]] -= 1
        _restrict(run, np.minimum(owned, sizes))
        deadline = SHARE if len(kinds) == 1 else min(SHARE, run.budget.progress + KIND_PATIENCE)
        if _squeeze(run, annealer, smallest.totals["shortfall"][0], deadline):
            smallest = duplicate(search.best)
        else:
            failed.add(kinds[0])
        run.go_to(smallest)
    search.urgency[:] = search.instance.stops["worth"]
    _restrict(run, np.minimum(owned, _fleet_sizes(run)))


def _fleet_sizes(run: Run) -> IntArray:
    """By kind: the routes on its busiest day."""
    routes, used = run.search.kept.routes, np.zeros(run.search.fleets.shape, np.int64)
    np.add.at(used, (routes["day"], routes["vehicle"]), routes["size"] > 0)
    return used.max(axis=0)


def _could_carry(run: Run, vehicle_count: int) -> bool:
    instance = run.search.instance
    served = np.setdiff1d(np.arange(len(instance.stops)), run.absent_stops())
    trips = instance.day_count * (1 + instance.vehicles["reload_count"][:, None])
    most = (instance.capacity * trips).max(axis=0)
    return vehicle_count > 0 and bool((instance.delivery[served].sum(axis=0) <= vehicle_count * most).all())


def _restrict(run: Run, counts: IntArray) -> None:
    """Allow this many routes, by day and kind. The longest stay."""
    search = run.search
    tours = sorted(read_tours(search, search.kept), key=lambda tour: -len(tour.stops))
    withdraw_stops(search, np.arange(len(search.instance.stops)))
    search.fleets["count"], search.fleets["spare"] = counts, search.fleets["first_route"]
    load_tours(search, tours)
    copy_solution(search.trial, search.best)


def _squeeze(run: Run, annealer: Annealer, shortfall: float, deadline: float) -> bool:
    """Whether the best solution comes to leave out no more than this."""
    while run.search.best.totals["shortfall"][0] > shortfall:
        if run.budget.progress >= deadline:
            return False
        annealer.step(HEAT, squeezing=True)
    return True
