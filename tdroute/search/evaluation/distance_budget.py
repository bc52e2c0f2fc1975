"""The distance that each depot's vehicles drive on each day, where that has a budget."""

import math

from tdroute.search.data.state import Search
from tdroute.search.evaluation.routes import excess
from tdroute.support.arrays import Record
from tdroute.support.jit import helper, inline

EXCESS_DISTANCE_WEIGHT = 4.0  # for a unit of distance beyond the budget, on top of its cost


@inline
def has_daily_budget(search: Search) -> bool:
    return search.instance.distance_budget.daily < math.inf


@helper
def excess_distance(search: Search) -> float:
    total = 0.0
    for day in range(search.instance.days.total):
        for depot in range(search.instance.depot_count):
            total += excess(_driven(search, day, depot) - search.instance.distance_budget.daily)
    return total


@helper
def detour_penalty(search: Search, route: Record, detour: float) -> float:
    over = (
        _driven(search, route.day, search.instance.vehicles[route.vehicle].depot)
        - search.instance.distance_budget.daily
    )
    return EXCESS_DISTANCE_WEIGHT * (excess(over + detour) - excess(over))


@helper
def _driven(search: Search, day: int, depot: int) -> float:
    distance = search.instance.distance_budget.elsewhere[day, depot]
    for vehicle in range(len(search.instance.vehicles)):
        index, unseen = search.fleet.route_ranges[day, vehicle].first_route, search.trial.used[day, vehicle]
        while unseen and search.instance.vehicles[vehicle].depot == depot:
            route = search.trial.routes[index]
            distance += route.distance + route.extra_distance if route.size else 0.0
            index, unseen = index + 1, unseen - (route.size > 0)
    return distance
