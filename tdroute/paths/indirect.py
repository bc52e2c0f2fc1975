"""Paths through other places, in a matrix that may break the triangle inequality."""

import math
from collections.abc import Sequence

import numpy as np

from tdroute.support.arrays import FloatArray


def least_costs_from(legs: FloatArray, stays: FloatArray, origin: int) -> FloatArray:
    """The least cost from the origin to each place, counting legs and the stays at the places passed (Dijkstra)."""
    least, open_stays = legs[origin].copy(), stays.copy()
    open_stays[origin] = math.inf
    while (leaving := least + open_stays)[place := leaving.argmin()] < math.inf:
        np.minimum(least, leaving[place] + legs[place], out=least)
        open_stays[place] = math.inf
    return least


class IndirectPaths:
    """The cheapest paths between depots and stops that pass at least one other stop."""

    def __init__(self, legs: FloatArray, stays: Sequence[float]) -> None:
        """The rows of `legs` are the depots and then the stops, each of which has a stay."""
        depots = range(len(legs) - len(stays))
        self._legs, all_stays = legs, np.array([math.inf] * len(depots) + list(stays))
        self._stays = all_stays
        self._leaving = np.array([least_costs_from(legs, all_stays, depot) + all_stays for depot in depots])
        self._returning = np.array([least_costs_from(legs.T, all_stays, depot) + all_stays for depot in depots])

    def between_depots_and(self, site: int) -> tuple[FloatArray, FloatArray]:
        """The least costs from each depot to this site, and from the site back to each depot."""
        there, back = self._leaving + self._legs[:, site], self._returning + self._legs[site]
        there[:, site] = back[:, site] = math.inf
        return there.min(axis=1), back.min(axis=1)

    def between(self, origin: int, destination: int) -> float:
        """The least cost from one stop to another."""
        ways = least_costs_from(self._legs, self._stays, origin) + self._stays + self._legs[:, destination]
        ways[[origin, destination]] = math.inf
        return float(ways.min())
