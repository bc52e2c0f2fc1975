"""Shares out a fleet: each area keeps the vehicles of its routes, and gets some of the idle ones."""

import math
from collections.abc import Sequence

import numpy as np

from tdroute.model.problem import Problem
from tdroute.search.areas.division import Part
from tdroute.search.data.encoding import VehicleGroup
from tdroute.search.data.records import admitted_by_rules, loads_of
from tdroute.search.operators.tours import Tour, stops_of
from tdroute.support.arrays import BoolArray, FloatArray, IntArray

SERVED_NEED = 0.01  # the claim of a served stop to an idle vehicle, if that of an unserved stop is 1
NEARNESS = 0.05  # of the region's width; a depot that is nearer than this is hardly better


class SharedFleet:
    def __init__(self, problem: Problem, groups: Sequence[VehicleGroup], layout: FloatArray) -> None:
        """`layout` places the sites on a plane."""
        types, self._unlimited = [group[0] for group in groups], len(problem.stops)
        counts = [min(sum(own.vehicle.count or math.inf for own in group), self._unlimited) for group in groups]
        works = [
            [own.vehicle.days is None or day + 1 in own.vehicle.days for own in types] for day in range(problem.days)
        ]
        self.available: IntArray = np.array(works) * np.array(counts, np.int64)  # by day and group
        self.depots = np.array([problem.site[own.start.id] for own in types])  # by group
        self._layout, self._first_stop = layout, len(problem.depots)
        loads, self._suits = loads_of(problem, types), admitted_by_rules(problem, [own.vehicle for own in types])
        for needs, capacity in zip(np.maximum(loads.delivery, abs(loads.pickup)).T, loads.capacity.T, strict=True):
            self._suits &= needs[:, None] <= capacity

    def used_by(self, tours: Sequence[Tour]) -> IntArray:
        """By day and group."""
        used = np.zeros_like(self.available)
        for tour in tours:
            used[tour.day, tour.group] += 1
        return used

    def is_exhausted(self, tours: Sequence[Tour]) -> bool:
        """Whether some group has no idle vehicle on some day."""
        return bool(((self.used_by(tours) == self.available) & (self.available > 0)).any())

    def shares(self, tours: Sequence[Tour], parts: Sequence[Part], hopeful: BoolArray) -> IntArray:
        """By part, day and group: the vehicles that it may use. Only `hopeful` unserved stops claim any."""
        own_tours = [[tours[position] for position in part.tours] for part in parts]
        shares, idle = np.array([self.used_by(own) for own in own_tours]), self.available - self.used_by(tours)
        is_unlimited = self.available == self._unlimited
        shares[:, is_unlimited] = self._unlimited
        if (dealt := np.where(is_unlimited, 0, idle)).any():
            supply = idle.max(axis=0)
            claims = [
                self._claims(stops_of(own), part.unserved[hopeful[part.unserved]], supply)
                for own, part in zip(own_tours, parts, strict=True)
            ]
            for day, counts in enumerate(dealt):
                shares[:, day] += _dealt(counts, np.array(claims))
        return shares

    def suit(self, stops: IntArray, shares: IntArray) -> BoolArray:
        """By stop and part: whether one of the part's vehicles may serve the stop."""
        return self._suits[stops].astype(np.float32) @ shares.any(axis=1).T > 0

    def _claims(self, served: IntArray, unserved: IntArray, supply: IntArray) -> FloatArray:
        """By group: the claim to one vehicle. Each stop spreads its need over the idle vehicles that suit it."""
        if not len(stops := np.append(served, unserved)):
            return np.zeros(len(supply))
        away = np.linalg.norm(self._layout[self.depots] - self._layout[self._first_stop + stops].mean(axis=0), axis=1)
        liking = self._suits[stops] / (away + (NEARNESS * np.ptp(self._layout) or 1.0)) ** 2
        needs = np.repeat([SERVED_NEED, 1.0], [len(served), len(unserved)])
        totals = liking @ supply
        return np.divide(needs, totals, out=np.zeros_like(needs), where=totals > 0) @ liking


def _dealt(counts: IntArray, claims: FloatArray) -> IntArray:
    """By part and group: the vehicles, dealt in proportion to the claims by Sainte-Laguë's method."""
    dealt, divisors = np.zeros(claims.shape, np.int64), np.full(len(claims), 0.5)
    for group in np.repeat(np.arange(len(counts)), counts):
        part = (claims[:, group] / divisors).argmax()
        dealt[part, group] += 1
        divisors[part] += 1
    return dealt
