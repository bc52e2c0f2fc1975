"""Evens out the durations of routes, within the fleet that a first search has put to use.

A limit on duration is lowered step by step, as fleet minimisation lowers the number of routes, and an annealing then
lowers the cost within it. Time windows may hold one route long whatever it sheds. Then the others are filled: time is
made free, and they spend it on saving distance. No route is ever paid for being longer, as detours would then pay.
"""

import statistics
from collections.abc import Sequence

from tdroute.search.data.instance import Instance
from tdroute.search.engines.annealer import Annealer
from tdroute.search.methods.hybrid.cooling import FINAL_TEMPERATURE, Cooling
from tdroute.search.runtime.outcome import Outcome, outcome_of
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.stopping import StoppingCriterion

LONGEST, SHORTEST = 1.085, 0.75  # of the mean, in a plan that is even enough; exact timing may add a little
SLACK, TOTAL_SLACK = 0.05, 0.2  # by how much the limit may exceed the mean: for one route, and for all together
STEP = 0.98  # by which the limit falls
LEEWAY = 1.01  # on the lowest limit that was reached, since a search can hardly move at that very limit
LOWERING_TEMPERATURE, MENDING_TEMPERATURE = 1.0, 0.1  # in typical leg costs

# Shares of what is left of the search
CYCLES = ((0.35, 0.3), (0.2, 0.3))  # to lower the limit, and then the cost
FILLING = 0.8


def even_out(run: Run, first: Outcome) -> Outcome:
    found = [latest := first]
    for lowering, annealing in CYCLES:
        slack = min(SLACK, TOTAL_SLACK / max(len(latest.tours) - 1, 1))
        aim = (1 + slack) * statistics.fmean(latest.durations)
        shortened = _shorten(run, latest, aim, run.stopping.part(lowering))
        limit = max(aim, LEEWAY * max(shortened.durations))
        found.append(latest := _anneal(run, shortened, _limited(run.instance, limit), annealing))
    best = min(found, key=evenness_rank)
    instance = _limited(run.instance, max(best.durations) * (LEEWAY if _is_even(best.durations) else 1 + 1e-9))
    if _is_even(best.durations):
        found.append(_anneal(run, best, instance, 1.0))
    elif _is_even((filled := _anneal(run, best, _with_free_time(instance), FILLING)).durations):
        found.append(_trim(run, filled, instance))
    return min(found, key=evenness_rank)


def mend(run: Run, start: Outcome) -> None:
    """Serve the stops that no longer fit into these even routes, and change little else."""
    part = _loaded(run, start, _limited(run.instance, LEEWAY * max(start.durations)), run.stopping)
    _serve_again(part, start, MENDING_TEMPERATURE)
    run.set_best(part.best)
    run.restore(part.best)


def evenness_rank(outcome: Outcome) -> tuple[float, ...]:
    """Lower is better. Of plans that are even enough the cheapest wins, and of the others the evenest."""
    longest = 0.0 if _is_even(outcome.durations) else max(outcome.durations)
    shortest = min(min(outcome.durations) / (statistics.fmean(outcome.durations) or 1.0), SHORTEST)
    return *outcome.rank[:3], longest, -shortest, outcome.rank.cost


def _is_even(durations: Sequence[float]) -> bool:
    return max(durations) <= LONGEST * statistics.fmean(durations)


def _shorten(run: Run, start: Outcome, aim: float, stopping: StoppingCriterion) -> Outcome:
    """Lower the limit towards the aim, for as long as the stops that no longer fit find other places."""
    shortest = start
    while max(shortest.durations) > aim and stopping.progress < 1:
        part = _loaded(run, shortest, _limited(run.instance, STEP * max(shortest.durations)), stopping)
        if _serve_again(part, start, LOWERING_TEMPERATURE):
            shortest = outcome_of(part)
    return shortest


def _serve_again(run: Run, before: Outcome, temperature: float) -> bool:
    """Anneal until the run collects as much prize as before. Returns False if the search ends first."""
    annealer = Annealer(run)
    while (lacking := run.best.uncollected_prize > before.rank.uncollected_prize) and run.stopping.progress < 1:
        annealer.step(temperature, raising_urgency=True)
    run.reset_urgency()
    return not lacking


def _anneal(run: Run, start: Outcome, instance: Instance, share: float) -> Outcome:
    part = _loaded(run, start, instance, run.stopping.part(share))
    Cooling(part).run_to_end()
    return outcome_of(part) if part.best.uncollected_prize <= start.rank.uncollected_prize else start


def _trim(run: Run, filled: Outcome, instance: Instance) -> Outcome:
    """Lower the true cost of routes that were filled, as far as they stay even."""
    part = _loaded(run, filled, instance, run.stopping.part())
    annealer, even = Annealer(part), part.best.snapshot()
    while part.stopping.progress < 1:
        annealer.step(FINAL_TEMPERATURE)
        if _is_even(part.best.durations()):
            even = part.best.snapshot()
        else:
            part.set_best(even)
            part.restore(even)
    return outcome_of(part)


def _loaded(run: Run, start: Outcome, instance: Instance, stopping: StoppingCriterion) -> Run:
    part = run.fork(stopping, instance)
    part.load(start.tours)
    part.insert_unserved()
    return part


def _limited(instance: Instance, limit: float) -> Instance:
    vehicles = instance.vehicles.copy()
    vehicles["max_duration"] = vehicles["max_duration"].clip(max=limit)
    return instance._replace(vehicles=vehicles)


def _with_free_time(instance: Instance) -> Instance:
    """Distance costs what its time did. A matrix with no distances is left as it is."""
    vehicles, scale = instance.vehicles.copy(), instance.scale
    if instance.legs.distance.any():
        vehicles["distance_cost"] += vehicles["time_cost"] * scale.leg_time / scale.leg_distance
        vehicles["time_cost"] = 0
    return instance._replace(vehicles=vehicles)
