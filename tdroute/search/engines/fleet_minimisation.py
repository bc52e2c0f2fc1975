"""Fleet minimisation: remove a route, and reinsert its stops into the others (Christiaens and Vanden Berghe 2020)."""

import numpy as np

from tdroute.search.engines.annealer import Annealer
from tdroute.search.runtime.outcome import Outcome, outcome_of
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.solution_view import SolutionView
from tdroute.support.arrays import NONE

SHARE = 0.6  # the largest share of the search that it may take; the rest lowers the cost
TEMPERATURE = 1.0  # in typical leg costs
MOST_KINDS = 3


def minimise_fleet(run: Run, annealer: Annealer, deadline: float = SHARE) -> list[Outcome]:
    """Returns the solution that it began with, and then one for each smaller fleet found.

    The last of them becomes the run's current and best solution, and its size the fleet limit.
    """
    if run.incomplete:
        _serve_until(run, annealer, float(run.instance.stops["prize"][~run.servable].sum()), deadline / 2)
    run.restore(run.best)
    smallest, steps = run.best.snapshot(), [outcome_of(run)]
    while _could_carry(run, smallest.fleet_size - 1) and _save_vehicle(run, annealer, smallest, deadline):
        smallest = run.best.snapshot()
        steps.append(outcome_of(run))
    run.reset_urgency()
    run.set_fleet_limit(smallest.fleet_size)
    run.restore(smallest)
    run.set_best(smallest)
    return steps


def _save_vehicle(run: Run, annealer: Annealer, start: SolutionView, deadline: float) -> bool:
    """Do without the shortest route. If that takes long in a mixed fleet, try to do without each kind in turn."""
    vehicles = run.instance.vehicles
    is_mixed = len(vehicles) > len(np.unique(vehicles["depot"])) and len(start.groups_in_use) > 1
    groups = [NONE, *run.random.permutation(start.groups_in_use)[:MOST_KINDS].tolist()] if is_mixed else [NONE]
    for group in groups:
        run.restore(start)
        run.reduce_fleet(start.fleet_size - 1, group)
        run.set_best(run.current)
        until = deadline if group == groups[-1] else (run.stopping.progress + deadline) / 2
        if _serve_until(run, annealer, start.uncollected_prize, until):
            return True
    return False


def _could_carry(run: Run, vehicle_count: int) -> bool:
    """Whether so many of the largest vehicles have the capacity for the stops that are served now."""
    instance = run.instance
    served = np.setdiff1d(np.arange(len(instance.stops)), run.unserved_stops())
    trips = instance.days.total * (instance.vehicles["reload_count"][:, None] + max(len(instance.zones.points), 1))
    most = (instance.loads.capacity * trips).max(axis=0)
    return vehicle_count > 0 and bool((instance.loads.delivery[served].sum(axis=0) <= vehicle_count * most).all())


def _serve_until(run: Run, annealer: Annealer, uncollected_prize: float, deadline: float) -> bool:
    """Anneal until the best solution leaves no more than this prize uncollected. Returns False at the deadline."""
    while run.best.uncollected_prize > uncollected_prize:
        if run.stopping.progress >= deadline:
            return False
        annealer.step(TEMPERATURE, raising_urgency=True)
    return True
