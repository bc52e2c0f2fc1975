"""A first search with no lateness and no overtime, for a problem that allows them.

Segments alone judge such routes, several times as fast as the scheduler. Its result is also a plan to beat, in which no
stop is late for want of iterations.
"""

import dataclasses

import numpy as np

from tdroute.search.data.instance import Instance
from tdroute.search.data.soft_limits import has_break_rules
from tdroute.search.runtime.allocation import new_search
from tdroute.search.runtime.run import Run

HARD_SHARE = 0.5  # of the search


def has_soft_limits(instance: Instance) -> bool:
    soft = instance.soft
    return bool(soft.late_rates.any() or soft.hours["overtime_rate"].any()) and instance.features.soft


def hard_run(run: Run) -> Run:
    """A started run on the problem with hard limits. Its tours are feasible for this run."""
    search = new_search(_hardened(run.instance), run.route_counts, run.search.random_state)
    hard = dataclasses.replace(run, search=search, stopping=run.stopping.part(HARD_SHARE), reachable_indirectly=())
    hard.set_fleet_limit(run.fleet_limit)
    hard.prepare()
    hard.insert_unserved()
    return hard


def _hardened(instance: Instance) -> Instance:
    soft, windows, vehicles = instance.soft, instance.windows.copy(), instance.vehicles.copy()
    closes = windows["latest"][: len(soft.late_from)]
    np.minimum(closes, soft.late_from, out=closes)
    for name in ("deadline", "max_duration"):
        vehicles[name] = np.minimum(vehicles[name], soft.hours[name])
    has_rules = has_break_rules(soft) or instance.features.has_rides or instance.features.has_break_loads
    features = instance.features._replace(soft=has_rules, scheduled=has_rules or instance.features.has_breaks)
    return instance._replace(windows=windows, vehicles=vehicles, features=features)
