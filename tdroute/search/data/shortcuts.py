"""Matrices that break the triangle inequality: some legs are forbidden, or longer than a way through other stops."""

import math

import numpy as np

from tdroute.model.problem import Problem
from tdroute.paths.indirect import least_costs_from
from tdroute.paths.table.path_table import PathTable
from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.soft_limits import with_rule_breaks
from tdroute.support.arrays import NONE, BoolArray, FloatArray, Records

SAMPLED_ROWS, SAMPLED_NEIGHBOURS = 64, 8
SHORTCUT_RATIO = 2.0  # annealing copes with smaller breaches, such as those of rounding, by itself
ROUNDING_ERROR = 2.0  # the most by which legs that are rounded to whole units may seem to breach it


def matrix_has_shortcuts(problem: Problem, table: PathTable, vehicles: Records, stops: Records) -> bool:
    if problem.matrix is None or problem.supply_points:
        return False
    size = len(problem.places)
    services = np.append([math.inf] * len(problem.depots), stops["service"].clip(0))
    counts_distance = vehicles["distance_cost"].any() or np.isfinite(vehicles["max_distance"]).any()
    for first in np.unique(vehicles["first_column"]):
        distance, time = (legs[:size, first : first + size] for legs in (table.distance, table.least_time))
        if counts_distance and _has_shortcuts(distance, np.where(np.isinf(services), math.inf, 0)):
            return True
        if problem.matrix.measures_time and _has_shortcuts(time, services):
            return True
    return False


def _has_shortcuts(legs: FloatArray, stays: FloatArray) -> bool:
    """Whether some sampled leg is far longer than going by way of a stop and staying there."""
    rounding = min(np.median(legs[0]) / 20, ROUNDING_ERROR)
    for origin in np.unique(np.linspace(0, len(legs) - 1, SAMPLED_ROWS).astype(int)):
        near = np.argsort(legs[origin] + stays)[:SAMPLED_NEIGHBOURS]
        indirect = ((legs[origin, near] + stays[near])[:, None] + legs[near]).min(axis=0)
        indirect[origin] = math.inf
        if (legs[origin] > SHORTCUT_RATIO * indirect + rounding).any():
            return True
    return False


def with_finite_legs(
    table: PathTable, vehicles: Records, windows: Records, longest_stay: float, rules: Records
) -> PathTable:
    """Make each forbidden leg so slow that its route is late, and give every vehicle a deadline to that end.

    The search can then pass through such legs at a penalty, as through any other violation. `longest_stay` is the
    most time that a route can spend on service, reloads and timed breaks.
    """
    forbidden = np.isinf(table.least_time)
    slowest = max(table.least_time[~forbidden].max(initial=1), np.diff(table.points).max(initial=0))
    last_opening = max(windows["earliest"].max(), vehicles["first_departure"].max(), table.points.max(initial=0))
    leg_count = len(forbidden) + vehicles["reload_count"].max()
    longest = with_rule_breaks(rules, longest_stay + leg_count * slowest, leg_count)
    vehicles["deadline"] = np.minimum(vehicles["deadline"], math.ceil(last_opening + longest))
    return table._replace(
        distance=np.where(forbidden, table.distance[~forbidden].max(initial=0), table.distance),
        least_time=np.where(forbidden, 2 * vehicles["deadline"].max() + 1, table.least_time),
    )


def servable_via_other_stops(instance: Instance, candidates: BoolArray) -> BoolArray:
    """Which of the candidate stops a vehicle might serve thanks to a shorter way through other stops."""
    stops, sites, servable = instance.stops, instance.stops["site"], np.zeros_like(candidates)
    opens = instance.windows["earliest"][stops["first_window"]]
    closes = instance.windows["latest"][stops["first_window"] + stops["window_count"] - 1]
    loads = np.maximum(instance.loads.delivery, instance.loads.pickup)
    compatible = candidates[:, None] & instance.admits & (loads[:, None] <= instance.loads.capacity).all(axis=2)
    stays = np.zeros(len(instance.legs.distance))
    stays[sites], stays[instance.depot_count + len(stops) :] = stops["service"].clip(0), math.inf
    free_stays, known = np.where(np.isfinite(stays), 0.0, math.inf), {}

    def least(name: str, depot: int, first: int) -> tuple[FloatArray, BoolArray]:
        """By stop: the least time or distance from or to this depot, and whether it beats the direct leg."""
        legs = instance.table.least_time if name == "least_time" else getattr(instance.legs, name)
        legs, key = legs[:, first : first + len(legs)], (name, depot, first)
        if key not in known:
            known[key] = least_costs_from(np.ascontiguousarray(legs), stays if "time" in name else free_stays, depot)[
                sites
            ]
        return known[key], known[key] < legs[depot, sites] - EPSILON

    for group in np.flatnonzero(compatible.any(axis=0)):
        vehicle = instance.vehicles[group]
        depot, end, first = vehicle["depot"], vehicle["end"], vehicle["first_column"]
        (out, sooner), (back, quicker) = least("least_time", depot, first), least("least_time_to", end, first)
        start, gains = np.maximum(vehicle["first_departure"] + out, opens), sooner | quicker
        fits = (start <= closes) & (start + stops["service"] + back <= vehicle["deadline"])
        fits &= out + stops["service"] + back <= vehicle["max_duration"]
        if vehicle["max_distance"] < math.inf:
            (out, nearer), (back, shorter) = least("distance", depot, first), least("distance_to", end, first)
            fits, gains = fits & (out + back <= vehicle["max_distance"]), gains | nearer | shorter
        servable |= compatible[:, group] & fits & gains
    partners = instance.ties.stops["partner"]
    servable[partners[servable & (partners != NONE)]] = True
    return servable
