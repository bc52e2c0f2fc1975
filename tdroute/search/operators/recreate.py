"""The recreate step: greedy insertion of stops, each on the cheapest of its visit patterns."""

import math

from tdroute.search.data.random_state import below, uniform
from tdroute.search.data.solution import days_served, visit_of
from tdroute.search.data.state import AFFORDABLE, Search, add
from tdroute.search.evaluation.routes import refresh_all
from tdroute.search.evaluation.ties import is_delivery, is_pickup, partner_of
from tdroute.search.operators.edits import drop_empty_trips, fleet_size_with, remove
from tdroute.search.operators.insertion import find_insertion
from tdroute.search.operators.placing import InsertionParameters, apply_insertion, apply_pair_insertion
from tdroute.support.arrays import NONE
from tdroute.support.jit import helper, inline

SHUFFLED_SHARE = 0.35  # the share of random insertion orders; the rest come from `Neighbourhood.insertion_orders`


@helper
def sort_removed_stops(search: Search) -> None:
    """Sort `changed.stops` into the order of insertion, by a rule drawn at random."""
    stops, keys = search.changed.stops.members[: search.changed.stops.size[0]], search.scratch.keys
    rule = (
        NONE
        if uniform(search.random_state) < SHUFFLED_SHARE
        else below(search.random_state, len(search.instance.neighbourhood.insertion_orders))
    )
    by_urgency = search.kept.totals[0].unserved > 0 and uniform(search.random_state) < 0.5
    for k in range(len(stops)):
        stop = stops[k]
        keys[stop] = (
            uniform(search.random_state) if rule == NONE else search.instance.neighbourhood.insertion_orders[rule, stop]
        )
        if by_urgency:
            keys[stop] = search.urgency[stop] * (1 + 0.5 * uniform(search.random_state))
        while k and keys[stops[k - 1]] < keys[stop]:
            stops[k] = stops[k - 1]
            k -= 1
        stops[k] = stop


@helper
def insert_stop(search: Search, stop: int, parameters: InsertionParameters) -> bool:
    """Insert the visits that the stop lacks, and return True. If they do not all fit, remove its others too.

    The two ends of a shipment go in together.
    """
    instance = search.instance
    stop = partner_of(instance, stop) if is_delivery(instance, stop) else stop
    served, is_pair = days_served(instance, search.trial, stop), is_pickup(instance, stop)
    if is_pair and served != days_served(instance, search.trial, partner_of(instance, stop)):
        withdraw(search, stop)
        served = 0
    if instance.days.total == 1 and not served:
        find_insertion(search, stop, 0, NONE, parameters, search.scratch.insertions[0])
        score, days = search.scratch.insertions[0].score, 1
    else:
        score, days = _best_pattern(search, stop, served, depot_of(search, stop) if served else NONE, parameters)
    if not served and score < AFFORDABLE and instance.depot_count > 1 and days & (days - 1):
        score, days = _from_one_depot(search, stop, score, days, parameters)
    if score >= AFFORDABLE:
        if served:
            withdraw(search, stop)
        return False
    may_outgrow = search.fleet.limit[0] != NONE and days & (days - 1) != 0
    fleet_size = fleet_size_with(search, NONE, NONE) if may_outgrow else 0
    for day in range(instance.days.total):
        if days >> day & 1:
            insertion = search.scratch.insertions[day]
            if may_outgrow and fleet_size_with(search, NONE, NONE) > fleet_size:  # an earlier day took a new vehicle
                find_insertion(search, stop, day, depot_of(search, stop), parameters, insertion)
                if insertion.score >= AFFORDABLE:
                    withdraw(search, stop)
                    return False
            if is_pair:
                apply_pair_insertion(search, visit_of(instance, stop, day), insertion)
            else:
                apply_insertion(search, visit_of(instance, stop, day), insertion)
    return True


@helper
def _from_one_depot(
    search: Search, stop: int, score: float, days: int, parameters: InsertionParameters
) -> tuple[float, int]:
    """The cheapest positions on these days may belong to several depots. If so, try each of them for all days."""
    depots, count = search.scratch.depots, 0
    for day in range(search.instance.days.total):
        if days >> day & 1:
            route = search.trial.routes[search.trial.visits[search.scratch.insertions[day].after].route]
            depots[count] = search.instance.vehicles[route.vehicle].depot
            known = 0
            while depots[known] != depots[count]:
                known += 1
            count += known == count
    if count == 1:
        return score, days
    least, chosen = math.inf, 0
    for k in range(count + search.instance.depot_count):  # if none of those will do, try every depot
        if k < count or least == math.inf:
            depot = depots[k] if k < count else k - count
            score, days = _best_pattern(search, stop, 0, depot, parameters)
            if score < least:
                least, chosen = score, depot
    return _best_pattern(search, stop, 0, chosen, parameters)


@inline
def depot_of(search: Search, stop: int) -> int:
    """The depot that serves the stop, or NONE."""
    for day in range(search.instance.days.total):
        route = search.trial.visits[visit_of(search.instance, stop, day)].route
        if route != NONE:
            return search.instance.vehicles[search.trial.routes[route].vehicle].depot
    return NONE


@helper
def _best_pattern(
    search: Search, stop: int, served: int, depot: int, parameters: InsertionParameters
) -> tuple[float, int]:
    """The score and days of the cheapest way to complete a pattern that includes the days `served`.

    The insertion for each day is left in `search.scratch.insertions`.
    """
    instance, details = search.instance, search.instance.stops[stop]
    patterns = instance.days.patterns[details.first_pattern :][: details.pattern_count]
    wanted = 0
    for pattern in patterns:
        if pattern & served == served:
            wanted |= pattern & ~served
    for day in range(instance.days.total):
        if wanted >> day & 1:
            find_insertion(search, stop, day, depot, parameters, search.scratch.insertions[day])
    least, chosen = math.inf, 0
    for pattern in patterns:
        score = 0.0 if pattern & served == served else math.inf
        for day in range(instance.days.total):
            if (pattern & ~served) >> day & 1:
                added = search.scratch.insertions[day].score
                score += added if added < AFFORDABLE else math.inf
        if score < least and (least == math.inf or uniform(search.random_state) >= parameters.blink):
            least, chosen = score, pattern & ~served
    return least, chosen


@inline
def queue(search: Search, stop: int) -> None:
    """Note that the stop is about to be inserted or removed, and so the other end of its shipment."""
    add(search.changed.stops, stop)
    if partner_of(search.instance, stop) != NONE:
        add(search.changed.stops, partner_of(search.instance, stop))


@helper
def withdraw(search: Search, stop: int) -> None:
    """Remove all visits of a stop, and of the other end of its shipment."""
    partner = partner_of(search.instance, stop)
    for day in range(search.instance.days.total):
        number = NONE
        for index in (
            visit_of(search.instance, stop, day),
            visit_of(search.instance, stop if partner == NONE else partner, day),
        ):
            if search.trial.visits[index].route != NONE:
                number = search.trial.visits[index].route
                remove(search, index)
        if number != NONE:
            drop_empty_trips(search, search.trial.routes[number])
            refresh_all(search.instance, search.trial, search.trial.routes[number])
