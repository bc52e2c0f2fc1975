"""The default method: ruin and recreate under simulated annealing, with tabu search on its best solutions.

Its strategy depends on how many iterations the limit allows. If there are enough for several annealings, their results
form a population that is recombined. Otherwise there is one annealing, which several threads decompose into
subproblems.
"""

import dataclasses
import math
import time

from tdroute.search.data.soft_limits import has_break_rules
from tdroute.search.engines.fleet_minimisation import minimise_fleet
from tdroute.search.methods.hybrid.balancing import even_out, mend
from tdroute.search.methods.hybrid.cooling import Cooling
from tdroute.search.methods.hybrid.decomposition import anneal_subproblems, can_decompose
from tdroute.search.methods.hybrid.evolution import evolve, population_size
from tdroute.search.methods.hybrid.fleet_size import meet_budget, trace_front
from tdroute.search.methods.hybrid.hard_start import hard_run, has_soft_limits
from tdroute.search.runtime.outcome import Outcome, outcome_of
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.support.arrays import NONE

WARM_START_TEMPERATURE = 0.1  # in typical leg costs, when starting from a given plan
SOFTENING_TEMPERATURE = 0.5  # after a search with hard limits
LOOSENING_TEMPERATURE, LOOSENING_WEIGHT = 8.0, 0.2  # shipments in the least fleet are knotted too tightly for the usual
QUENCH_TEMPERATURE, QUENCH_SHARE, LONGEST_QUENCH = 0.5, 0.2, 1.0  # after an interrupt: of the time so far, and seconds
CALIBRATION = 0.02  # the share of the search that measures how many iterations the limit allows
DEFAULT_ITERATIONS, DEFAULT_GROWTH = 10_000, 0.85  # with no limit: this many, times the visits to this power
BREAK_RULE_SHARE = 0.25  # of those, under a break rule, which makes each iteration several times as slow


def hybrid(run: Run) -> None:
    open_ended, instance = run.stopping.unlimited, run.instance
    cooling = _start(run)
    if run.fewest_vehicles and min(instance.distance_budget.total, instance.distance_budget.daily) < math.inf:
        meet_budget(run)
    elif has_soft_limits(instance) and not (run.initial or run.fewest_vehicles):
        _minimise_from_hard_start(run, cooling, open_ended)
    else:
        _minimise(run, cooling, open_ended)
    if run.stopping.interrupted.is_set():
        _quench(run)
    run.finish()


def hybrid_front(run: Run) -> list[Outcome]:
    _start(run)
    return trace_front(run)


def hybrid_balance(first: Outcome, run: Run) -> list[Outcome]:
    """Even out the hours of these routes, with no more vehicles than they have."""
    run.initial = first.tours
    _start(run)
    run.set_fleet_limit(run.best.fleet_size)
    return [even_out(run, outcome_of(run))._replace(iterations=run.stopping.spent, is_balanced=True)]


def hybrid_repair(start: Outcome, run: Run) -> list[Outcome]:
    """Search on from what is still feasible of these routes, and minimise cost within their fleet limit."""
    run.initial, run.fewest_vehicles = start.tours, False
    run.set_fleet_limit(start.fleet_limit)
    if start.is_balanced:
        run.prepare()
        mend(run, start)
    else:
        hybrid(run)
    if run.best.uncollected_prize > start.rank.uncollected_prize:
        run.insert_unserved()  # serving all comes before even hours, and before a small fleet
        run.set_fleet_limit(NONE)
        run.insert_unserved()
    return [outcome_of(run)._replace(is_balanced=start.is_balanced)]


def default_iterations(visit_count: float, has_break_rules: bool) -> int:
    return round((BREAK_RULE_SHARE if has_break_rules else 1.0) * DEFAULT_ITERATIONS * visit_count**DEFAULT_GROWTH)


def _start(run: Run) -> Cooling:
    cooling = Cooling(run)
    run.start(default_iterations(run.instance.scale.visit_count, has_break_rules(run.instance.soft)))
    return cooling


def _quench(run: Run) -> None:
    """Cool the current solution in a moment. Early in an annealing, it is far from as good as it could soon be."""
    seconds = min(QUENCH_SHARE * run.stopping.elapsed, LONGEST_QUENCH)
    cooling = Cooling(dataclasses.replace(run, stopping=StoppingCriterion(seconds, started=time.monotonic())))
    run.drop_violations()
    cooling.cool(QUENCH_TEMPERATURE, 1.0, with_tabu=False)


def _minimise_from_hard_start(run: Run, cooling: Cooling, open_ended: bool) -> None:
    hard = hard_run(run)
    _minimise(hard, Cooling(hard), open_ended)
    run.load(hard.best.tours())
    run.insert_unserved()
    cooling.annealer.allow_violations()
    cooling.cool(SOFTENING_TEMPERATURE, 1.0)


def _minimise(run: Run, cooling: Cooling, open_ended: bool) -> None:
    if run.fewest_vehicles:
        minimise_fleet(run, cooling.annealer)
    cooling.annealer.allow_violations()
    if run.fewest_vehicles and run.instance.features.has_shipments and not run.initial:
        cooling.annealer.allow_violations(LOOSENING_WEIGHT)
        cooling.cool(max(cooling.initial_temperature, LOOSENING_TEMPERATURE), 1.0)
    elif run.initial or run.fewest_vehicles:
        cooling.cool(WARM_START_TEMPERATURE if run.initial else cooling.initial_temperature, 1.0)
    elif run.instance.features.zoned:  # routes span many zones, so crossover and decomposition by route do not suit
        cooling.cool(cooling.initial_temperature, 1.0)
    else:
        cooling.cool(
            cooling.initial_temperature, CALIBRATION, final_temperature=cooling.initial_temperature, with_tabu=False
        )
        size = run.team.shared("population size", lambda: 1 if run.incomplete else population_size(run))
        if size > 1 and not run.incomplete:  # a tight fleet needs one long annealing
            evolve(run, size, until_stagnant=open_ended)
        elif run.team.size > 1 and can_decompose(run) and not run.incomplete:
            anneal_subproblems(run, cooling)
        else:
            cooling.cool(cooling.initial_temperature, 1.0)
