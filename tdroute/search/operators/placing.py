"""An insertion as a record: how it is scored, made, or tried out and taken back."""

from typing import NamedTuple

import numpy as np

from tdroute.search.data import time_segments
from tdroute.search.data.solution import copy_route, window_to_hold
from tdroute.search.data.state import Search
from tdroute.search.data.stays import stay_after
from tdroute.search.evaluation.distance_budget import detour_penalty, has_daily_budget
from tdroute.search.evaluation.first_and_last import keeps_positions
from tdroute.search.evaluation.margins import estimated_margin
from tdroute.search.evaluation.routes import penalty, refresh
from tdroute.search.evaluation.ties import is_pickup, keeps_relations, partner_of
from tdroute.search.operators.edits import insert, unused_reload
from tdroute.support.arrays import NONE, Record, record
from tdroute.support.jit import helper, inline

DIRECT, RELOAD_BEFORE, RELOAD_AFTER = 0, 1, 2  # whether a reload is inserted beside the visit, and on which side

INSERTION = record(
    score=np.float64,  # the estimated rise in penalised cost; AFFORDABLE or more if no position will do
    after=np.int64,  # the visit before the position
    window=np.int64,  # the time window in which the stop is served, as an index into `Instance.windows`
    reload=np.int64,  # DIRECT, RELOAD_BEFORE or RELOAD_AFTER
    delivery_after=np.int64,  # for a pickup: the same two for its delivery, which may follow the pickup itself
    delivery_window=np.int64,
    overload=np.float64,  # what the insertion adds to the route, as are the next two; set for the published methods
    time_warp=np.float64,
    duration=np.float64,
)


class InsertionParameters(NamedTuple):
    """How insertion positions are chosen. Varying these makes greedy insertion find new solutions."""

    blink: float  # the probability of skipping a position
    waiting_weight: float  # 1 scores time by the route's duration, 0 by driving and service alone
    all_positions: bool  # whether to try every position, and not only those beside the stop's neighbours
    only_route: int  # the only route to try on that route's day, or NONE for any route


@inline
def may_follow(search: Search, index: int, after: int) -> bool:
    """Whether positions and relations let the visit go behind `after`."""
    instance, trial = search.instance, search.trial
    if instance.features.has_positions and not keeps_positions(instance, trial, index, after):
        return False
    return not instance.features.has_relations or keeps_relations(instance, trial, trial.visits[index].stop, after)


@inline
def added_stay(search: Search, visit: Record, vehicle: int, previous_site: int, following: int) -> float:
    """The visit's own setup and service, less any setup that it saves the following visit."""
    if not search.instance.features.varied_stays:
        return visit.service
    return _varied_stay(search, visit, vehicle, previous_site, following)


@helper
def _varied_stay(search: Search, visit: Record, vehicle: int, previous_site: int, following: int) -> float:
    instance = search.instance
    stay = stay_after(instance.stays, visit.stop, visit.site, vehicle, previous_site)
    successor = search.trial.visits[following]
    if successor.stop != NONE:
        stay += min(
            stay_after(instance.stays, successor.stop, successor.site, vehicle, visit.site) - successor.service, 0.0
        )
    return stay


@inline
def _place(search: Search, index: int, after: int, window: int) -> None:
    instance, visits = search.instance, search.trial.visits
    visit, stop, day = visits[index], instance.stops[visits[index].stop], search.trial.routes[visits[after].route].day
    visit.earliest, visit.latest = window_to_hold(instance, stop, window, day)
    if instance.features.has_margins:
        visit.latest -= estimated_margin(instance, search.trial, stop, visits[after], day)
    insert(search, index, after)


@helper
def apply_insertion(search: Search, index: int, insertion: Record) -> None:
    """Insert the one visit as `find_insertion` has chosen, and refresh its route."""
    visits = search.trial.visits
    route, before = search.trial.routes[visits[insertion.after].route], visits[insertion.after].next
    _place(search, index, insertion.after, insertion.window)
    if insertion.reload != DIRECT:
        insert(search, unused_reload(search, route), insertion.after if insertion.reload == RELOAD_BEFORE else index)
    refresh(search.instance, search.trial, route, insertion.after, before)


@helper
def apply_pair_insertion(search: Search, index: int, insertion: Record) -> None:
    """The same for a pickup and its delivery."""
    instance, visits = search.instance, search.trial.visits
    route, delivery = search.trial.routes[visits[insertion.after].route], partner_visit(search, index)
    _place(search, index, insertion.after, insertion.window)
    if instance.features.has_margins:  # the delivery's margin is estimated from the times before it
        refresh(instance, search.trial, route, insertion.after, visits[index].next)
    _place(search, delivery, insertion.delivery_after, insertion.delivery_window)
    refresh(instance, search.trial, route, insertion.after, visits[delivery].next)


@inline
def partner_visit(search: Search, index: int) -> int:
    """The visit of the other end of this visit's shipment, on the same day."""
    stop = search.trial.visits[index].stop
    return index - stop + partner_of(search.instance, stop)


@helper
def least_time_score(search: Search, route: Record, duration: float, busy: float, waiting_weight: float) -> float:
    """A lower bound on the time that a probe will score, given the duration by segments and the added work."""
    by_segments = time_segments.duration(time_segments.read(search.trial.visits[route.start + 1].head))
    longer = max(duration - max(route.duration, by_segments), busy - route.waiting, min(busy, 0.0))
    return busy + waiting_weight * (longer - busy)


@helper
def probe(search: Search, index: int, insertion: Record, weights: Record, waiting_weight: float) -> float:
    """The exact score of an insertion, found by making it and taking it back. It knows every rule, at a linear cost."""
    instance, trial, backup, changed = search.instance, search.trial, search.scratch.backup, search.changed.routes
    number = trial.visits[insertion.after].route
    new, old, was_changed = trial.routes[number], backup.routes[number], changed.contains[number]
    copy_route(instance, trial, backup, number)
    if is_pickup(instance, trial.visits[index].stop):
        apply_pair_insertion(search, index, insertion)
        trial.visits[partner_visit(search, index)].route = NONE
    else:
        apply_insertion(search, index, insertion)
    score, detour = new.cost - old.cost, new.distance - old.distance
    score -= instance.vehicles[new.vehicle].time_cost * (1 - waiting_weight) * (new.waiting - old.waiting)
    score += penalty(weights, new.overload - old.overload, new.time_warp - old.time_warp, new.overtime - old.overtime)
    copy_route(instance, backup, trial, number)
    trial.visits[index].route = NONE
    trial.used[old.day, old.vehicle] -= old.size == 0
    if not was_changed:
        changed.contains[number] = False
        changed.size[0] -= 1
    return score + detour_penalty(search, old, detour) if has_daily_budget(search) else score
