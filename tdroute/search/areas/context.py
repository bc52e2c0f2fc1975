"""The context of a large problem. It holds no table, but makes areas, and notes the corrections that theirs need."""

import collections
import functools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from tdroute.model.prizes import prizes_of
from tdroute.model.problem import Problem
from tdroute.model.vehicle import TravelMode
from tdroute.paths.table.tabulators import Tabulator
from tdroute.search.areas.area import Area, AreaSearchContext, Correction, Whole
from tdroute.search.areas.division import Part, divide
from tdroute.search.areas.fleet import SharedFleet
from tdroute.search.areas.sizes import AreaCounts
from tdroute.search.data.margins import Margins
from tdroute.search.operators.tours import Tour, stops_of
from tdroute.search.runtime.context import Context, LegChange
from tdroute.support.arrays import BoolArray, FloatArray, IntArray
from tdroute.support.scaling import pivot_mds

LANDMARKS = 12  # the sites whose distances place all others on a plane
TESTED_TOGETHER = 100  # stops, when each is only tried alone
STOPS_PER_ELONGATION, LEAST_ELONGATION, MOST_ELONGATION = 17, 2.0, 8.0


def elongation(route_size: float) -> float:
    """About how many times as long as wide good routes are. The more stops, the more they serve on their way out."""
    return min(max(route_size / STOPS_PER_ELONGATION, LEAST_ELONGATION), MOST_ELONGATION)


class AreaContext(Context):
    def __init__(
        self,
        problem: Problem,
        objective: str,
        tabulators: Sequence[Tabulator],
        day_length: float,
        seed: int,
        counts: AreaCounts,
    ) -> None:
        """`tabulators` has one for each of the problem's travel modes."""
        super().__init__(problem, objective, day_length, seed)
        self.counts, self.random = counts, np.random.default_rng(seed % 2**64)
        by_mode = dict(zip(problem.travel_modes, tabulators, strict=True))
        self.whole = Whole(problem, objective, self.groups, by_mode, day_length)
        self.layout = pivot_mds(
            tabulators[0].separations(np.linspace(0, len(problem.places) - 1, LANDMARKS, dtype=int))
        )
        self.points: FloatArray = self.layout[len(problem.depots) :][: len(problem.stops)]
        self._spatial_rank = np.argsort(KDTree(self.points, leafsize=4).indices)
        self.fleet = SharedFleet(problem, self.groups, self.layout)
        self.touched = np.zeros(len(problem.stops), np.bool_)  # by stop: whether its legs or margins have changed
        self._corrections = collections.defaultdict[int, list[Correction]](list)  # by origin
        self._fits_alone, self._is_tested = np.zeros((2, len(problem.stops)), np.bool_)

    @property
    def is_time_dependent(self) -> bool:
        return any(tabulator.varies for tabulator in self.whole.tabulators.values())

    @functools.cached_property
    def prizes(self) -> FloatArray:
        return np.array(prizes_of(self.problem.stops).by_stop, float)

    def unserved_by(self, tours: Sequence[Tour]) -> IntArray:
        return np.flatnonzero(np.bincount(stops_of(tours), minlength=len(self.points)) == 0)

    def divide(self, tours: Sequence[Tour], count: int, points: FloatArray | None = None) -> list[Part]:
        points = self.points if points is None else points
        return divide(self.problem, points, tours, self.unserved_by(tours), count, self.random)

    def polar_points(self, radial_weight: float) -> FloatArray:
        """The stops by their direction from the depots, and by the logarithm of their distance times this weight.

        The lower the weight, the more the parts of a division are drawn out towards the depots.
        """
        offsets = self.points - self.layout[self.fleet.depots].mean(axis=0)
        radii = np.linalg.norm(offsets, axis=1, keepdims=True)
        radii += 0.05 * np.median(radii) or 1.0
        return np.hstack([offsets / radii, radial_weight * np.log(radii)])

    def area(self, stops: IntArray, tours: Sequence[Tour], vehicles: IntArray) -> Area:
        """The area with the margins and the corrections that concern it.

        Its stops are in spatial order, so that the legs to a stop's neighbours lie close together in memory.
        """
        first, stops = len(self.problem.depots), stops[np.argsort(self._spatial_rank[stops])]
        sites = {*range(first), *(first + stops).tolist(), *range(first + len(self.points), len(self.layout))}
        corrections = [
            own
            for origin in sorted(sites & self._corrections.keys())
            for own in self._corrections[origin]
            if own.destination in sites
        ]
        return Area(stops, tours, vehicles, margins=self.margins and self.margins.of(stops), corrections=corrections)

    def fits_alone(self) -> BoolArray:
        untested = np.flatnonzero(~self._is_tested)
        if len(untested):
            count = math.ceil(len(untested) / TESTED_TOGETHER)
            for part in divide(self.problem, self.points, [], untested, count, self.random):
                for stops, context in self._contexts([part], self.fleet.available.clip(max=1)[None]):
                    self._fits_alone[stops] = context.fits_alone()
        self._is_tested[:] = True
        return self._fits_alone.copy()

    def note_fitting(self, stops: IntArray) -> None:
        """Spare these stops the test, as a search has found that they fit alone."""
        self._fits_alone[stops] = self._is_tested[stops] = True

    def left_out_greedily(self) -> IntArray:
        parts, left_out = self.divide([], self.counts.first), np.ones(len(self.points), np.bool_)
        for stops, context in self._contexts(parts, self.fleet.shares([], parts, left_out)):
            left_out[np.delete(stops, context.left_out_greedily())] = False
        return np.flatnonzero(left_out)

    def nearest_stop(self, stop: int) -> int:
        return int(np.argpartition(((self.points - self.points[stop]) ** 2).sum(axis=1), 1)[1])

    def set_margins(self, margins: Margins) -> None:
        before = self.margins or margins.scaled(0.0)
        changed = np.flatnonzero((before.factors != margins.factors) | (before.least != margins.least))
        stops, index = self.problem.stops, self.problem.stop_index
        other_ends = [index[(self.problem.other_end(stops[stop]) or stops[stop]).id] for stop in changed.tolist()]
        self.touched[changed], self._is_tested[[*changed, *other_ends]] = True, False
        super().set_margins(margins)

    def change_leg(self, modes: Iterable[TravelMode], origin: int, destination: int, change: LegChange) -> None:
        self._corrections[origin].append(Correction(tuple(modes), origin, destination, change))
        for site in (origin, destination):
            if 0 <= (stop := site - len(self.problem.depots)) < len(self.points):
                self.touched[stop] = True

    def _contexts(self, parts: Sequence[Part], shares: IntArray) -> Iterator[tuple[IntArray, AreaSearchContext]]:
        for part, vehicles in zip(parts, shares, strict=True):
            if vehicles.any():
                area = self.area(part.unserved, [], vehicles)
                yield area.stops, AreaSearchContext(self.whole, area, self.seed)
