"""First solutions. Every step here keeps the solution feasible, so the weights must be strict."""

import numpy as np

from tdroute.search.edits import connect, keep, price_changes, undo
from tdroute.search.evaluation import refresh_all
from tdroute.search.insertion import DIRECT, RELOAD_BEFORE, Taste
from tdroute.search.instance import NONE
from tdroute.search.recreate import insert_stop, place_visit, withdraw
from tdroute.search.solution import is_feasible, visit_of
from tdroute.search.state import Search, add
from tdroute.support.arrays import BoolArray, IntArray
from tdroute.support.jit import kernel


@kernel
def insert_greedily(search: Search, stops: IntArray, only_route: int, keeping: bool, fits: BoolArray) -> None:
    """Put each of these stops in its best place, and say in `fits` whether it has one. Undo it unless `keeping`."""
    for k in range(len(stops)):
        add(search.pending, stops[k])
        fits[k] = insert_stop(search, stops[k], Taste(0.0, 0.5, True, only_route))
        price_changes(search)
        fits[k] &= is_feasible(search.trial.totals[0])
        if fits[k] and keeping:
            keep(search)
        else:
            undo(search)


@kernel
def append_stops(search: Search, index: int, stops: IntArray) -> None:
    """Extend a route by these stops, with NONE for a reload. Those that make it infeasible are passed over."""
    instance, visits, route, place = search.instance, search.trial.visits, search.trial.routes[index], search.places[0]
    place.reload = DIRECT
    for stop in stops:
        if stop == NONE:
            place.reload = RELOAD_BEFORE if route.size and route.reloads_left else DIRECT
            continue
        visit, details = visit_of(instance, stop, route.day), instance.stops[stop]
        if visits[visit].route != NONE or not instance.admits[stop, route.vehicle]:
            continue
        for window in range(details.first_window, details.first_window + details.window_count):
            place.after, place.window = visits[route.start + 1].previous, window
            add(search.pending, stop)
            place_visit(search, visit, place)
            price_changes(search)
            if is_feasible(search.trial.totals[0]) and route.cost < np.inf:
                keep(search)
                place.reload = DIRECT
                break
            undo(search)


@kernel
def withdraw_stops(search: Search, stops: IntArray) -> None:
    for stop in stops:
        add(search.pending, stop)
        withdraw(search, stop)
    price_changes(search)
    keep(search)


@kernel
def reprice(search: Search) -> None:
    """Cost the solution anew, after a change of objective."""
    visits = search.trial.visits
    for index in range(len(search.trial.routes)):
        route = search.trial.routes[index]
        if route.size:
            add(search.touched, index)
            visit, route.distance = route.start, 0.0
            while visit != route.start + 1:
                connect(search, route, visit, visits[visit].next)
                visit = visits[visit].next
            refresh_all(search.instance, search.trial, route)
    price_changes(search)
    keep(search)
