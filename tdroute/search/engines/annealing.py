"""Ruin and recreate under simulated annealing."""

import math

import numpy as np

from tdroute.search.data.instance import EPSILON
from tdroute.search.data.random_state import below, uniform
from tdroute.search.data.solution import VIOLATIONS, days_served
from tdroute.search.data.state import AFFORDABLE, CURRENT, FORCING, STRICT, Search
from tdroute.search.evaluation.distance_budget import EXCESS_DISTANCE_WEIGHT
from tdroute.search.evaluation.exact import needs_exact_evaluation
from tdroute.search.evaluation.routes import penalised
from tdroute.search.evaluation.ties import is_delivery
from tdroute.search.operators.edits import (
    absence_change,
    drop_unchanged,
    empty_route,
    evaluate_changes,
    keep,
    note_best,
    undo,
    update_totals,
)
from tdroute.search.operators.placing import InsertionParameters
from tdroute.search.operators.recreate import insert_stop, sort_removed_stops
from tdroute.search.operators.ruin import ruin
from tdroute.support.arrays import NONE, FloatArray, IntArray, Record, Records, record
from tdroute.support.jit import helper, inline, kernel

SETTINGS = record(
    temperature=np.float64,
    mean_removed=np.float64,  # the mean number of stops that a ruin removes
    mean_repatterned=np.float64,  # the same for a ruin that frees their days, and so removes several visits of each
    longest_string=np.float64,  # in stops
    # Probabilities:
    split=np.float64,  # that a string keeps some stops in its middle
    split_end=np.float64,  # that each of those stops is the last one kept
    revisit=np.float64,  # that an iteration may take several strings from one route
    blink=np.float64,  # that an insertion skips a position
    all_positions=np.float64,  # that an iteration tries all insertion positions
    new_route=np.float64,  # that it opens a route with its first stop
    two_opt=np.float64,  # that it reconnects two of its gaps by 2-opt* or 2-opt
    vehicle_swap=np.float64,  # that it gives a ruined route to another vehicle group
    repattern=np.float64,  # that its stops choose all their days anew
    one_day=np.float64,  # that such an iteration takes all its strings from one day
    redepot=np.float64,  # that in such an iteration, stops with no choice of days choose their depot anew
    shortcuts=np.float64,  # that an iteration allows for a stop making its route cheaper or faster
    # Others:
    exact_margin=np.float64,  # a trial whose estimate misses acceptance by less than this is evaluated exactly
    raising_urgency=np.bool_,  # whether stops grow more urgent while they are unserved
)
VIOLATION_COUNTS = record(  # the number of iterations, and of those that ended with each violation
    iterations=np.int64, **dict.fromkeys(VIOLATIONS, np.int64)
)


@kernel
def anneal(search: Search, all_settings: Records, seeds: IntArray, heats: FloatArray, all_counts: Records) -> None:
    """Run one iteration of ruin and recreate around each of the stops in `seeds`.

    `heats` has a factor on the temperature for each stop.
    """
    settings, counts, kept = all_settings[0], all_counts[0], search.kept.totals[0]
    for seed in seeds:
        allowance = -settings.temperature * heats[seed] * math.log(1 - uniform(search.random_state))
        allowance += EXCESS_DISTANCE_WEIGHT * kept.excess_distance  # the trial might save all of that penalty
        ruin(search, settings, seed)
        accepted = _recreate(search, settings, allowance) and _accepts(search, settings, allowance)
        if accepted:
            keep(search)
        else:
            undo(search)
        counts.iterations += 1
        counts.overload += kept.overload > 0
        counts.time_warp += kept.time_warp > 0
        counts.overtime += kept.overtime > 0


@helper
def _recreate(search: Search, settings: Record, allowance: float) -> bool:
    """Reinsert the removed stops. Returns False as soon as the cost has risen by more than `allowance`."""
    random_state, stops = search.random_state, search.changed.stops.members[: search.changed.stops.size[0]]
    sort_removed_stops(search)
    all_positions, waiting_weight = (
        uniform(random_state) < settings.all_positions,
        min(1.0, 1.5 * uniform(random_state)),
    )
    only_route = NONE
    if uniform(random_state) < settings.new_route:
        day, vehicle = (
            below(random_state, search.instance.days.total),
            below(random_state, len(search.instance.vehicles)),
        )
        only_route = empty_route(search, day, vehicle)
        if search.instance.features.zoned:  # any route may take a further trip
            only_route = _any_route(search, only_route)
    for stop in stops:
        if search.kept.totals[0].unserved and days_served(search.instance, search.kept, stop) == 0:
            allowance = math.inf  # serving more outweighs any cost
    forcing = 0.0  # the probability that a stop with no feasible position goes in anyway, as a later one may mend it
    if settings.shortcuts and uniform(random_state) < settings.shortcuts:
        allowance, forcing = math.inf, uniform(random_state)
    for stop in stops:
        if is_delivery(search.instance, stop):  # it goes in with its pickup
            continue
        if _change_so_far(search) > allowance + settings.exact_margin:
            return False
        parameters = InsertionParameters(settings.blink, waiting_weight, all_positions, only_route)
        if not insert_stop(search, stop, parameters) and forcing and uniform(random_state) < forcing:
            _force_in(search, stop, parameters)
        only_route = NONE
    return True


@helper
def _force_in(search: Search, stop: int, parameters: InsertionParameters) -> None:
    weights = search.weights
    if weights[CURRENT].time_warp == weights[STRICT].time_warp:
        weights[CURRENT] = weights[FORCING]
        insert_stop(search, stop, parameters)
        weights[CURRENT] = weights[STRICT]


@inline
def _any_route(search: Search, otherwise: int) -> int:
    index = search.trial.visits[below(search.random_state, len(search.trial.visits))].route
    return index if index != NONE and search.trial.routes[index].size else otherwise


@inline
def _change_so_far(search: Search) -> float:
    weights, change = search.weights[CURRENT], 0.0
    for index in search.changed.routes.members[: search.changed.routes.size[0]]:
        route = search.trial.routes[index]
        # In zones, a route may be too early until it is refilled, so its violations do not count yet.
        cost = route.cost if search.instance.features.zoned else penalised(weights, route)
        change += cost - penalised(weights, search.kept.routes[index])
    return change


@helper
def _accepts(search: Search, settings: Record, allowance: float) -> bool:
    weights, trial = search.weights[CURRENT], search.trial.totals[0]
    estimated = needs_exact_evaluation(search.instance)
    if estimated:
        drop_unchanged(search)
    update_totals(search)
    threshold = _threshold_with_prizes(search, penalised(weights, search.kept.totals[0]) + allowance)
    if estimated and penalised(weights, trial) < threshold + settings.exact_margin:
        evaluate_changes(search)
    accepted = penalised(weights, trial) + EXCESS_DISTANCE_WEIGHT * trial.excess_distance < threshold
    if accepted or not estimated:
        note_best(search)
    if settings.raising_urgency:
        _raise_urgency(search)
    return accepted


@helper
def _threshold_with_prizes(search: Search, threshold: float) -> float:
    """Adjust the acceptance threshold for the stops that the trial newly serves or leaves out.

    A trial that serves more prize or more urgency passes at any cost. Otherwise, one that serves less urgency fails.
    """
    trial, kept = search.trial.totals[0], search.kept.totals[0]
    if trial.unserved == 0 and kept.unserved == 0:
        return threshold
    change = 0.0
    for stop in search.changed.stops.members[: search.changed.stops.size[0]]:
        change += absence_change(search, stop) * search.urgency[stop]
    if change < -EPSILON or trial.uncollected_prize < kept.uncollected_prize - EPSILON:
        return AFFORDABLE
    return threshold if change <= EPSILON else -math.inf


@helper
def _raise_urgency(search: Search) -> None:
    for stop in search.changed.stops.members[: search.changed.stops.size[0]]:
        if days_served(search.instance, search.trial, stop) == 0:
            search.urgency[stop] += search.instance.stops[stop].prize
