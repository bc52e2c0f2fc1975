"""Searches on the path table, and makes sure that what it finds holds when driven exactly."""

import collections
import dataclasses
import functools
import itertools
import logging
import math
from collections.abc import Iterator, Sequence

import numpy as np

from tdroute.model.plan import Route
from tdroute.model.problem import Base, Problem
from tdroute.paths.table import NO_SHORT_PATHS, delay_leg
from tdroute.progress import Progress, Watcher
from tdroute.search.budget import Budget
from tdroute.search.chance import seeded
from tdroute.search.encoding import encode, kinds_of
from tdroute.search.instance import NONE, Instance
from tdroute.search.methods import METHODS, Method
from tdroute.search.run import Run
from tdroute.search.setup import new_search, route_counts
from tdroute.search.team import run_together
from tdroute.search.tours import Tour, read_tours
from tdroute.timing import Drive, Itinerary
from tdroute.travel import Travel

REPAIR_SHARES = (0.03, 0.01, 0.003)  # of the search's iterations; any later repair only reinserts stops
FIRST_MARGIN = 0.01  # seconds added to a corrected leg; it doubles each time that leg fails, so that repairs end

log = logging.getLogger(__name__)


class Planner:
    def __init__(
        self, problem: Problem, travel: Travel, objective: str, method: Method, threads: int, watcher: Watcher
    ) -> None:
        self.problem, self.travel, self.objective = problem, travel, objective
        self.method, self.threads, self.watcher = method, threads, watcher
        self.kinds = kinds_of(problem)
        spans, rows_done = problem.departure_spans(), list[int]()
        spans[:, 1] += (problem.days - 1) * travel.day_length

        def advance(rows: int) -> None:
            rows_done.append(rows)
            watcher(Progress("paths", sum(rows_done) / len(spans)))

        advance(0)
        self.table = travel.table(spans, threads, advance)
        self.by_distance = not any(problem.rates(vehicle, objective).time for vehicle in problem.vehicles)
        self.short_paths = NO_SHORT_PATHS
        if self.by_distance or method.needs_short_paths:
            self.short_paths = travel.short_paths(spans, self.table, threads)
        self._margins: dict[tuple[int, int], float] = {}
        self.fits_alone: list[bool] = []  # by stop, once `routes` has run
        self.instance = functools.cache(self._encode)

    def routes(self, budget: Budget, seed: int) -> list[Route]:
        if leg := self.travel.fastest(0, 0, 0.0):  # compiles the timing now, so that Ctrl-C need not wait for it
            leg.arrival(0.0)
        runs = [self._run(dataclasses.replace(budget), seed, thread) for thread in range(self.threads)]
        for run in runs:
            run.fewest_vehicles = self.objective == "vehicles"
        best = run_together(self.method.search, runs, self._report)
        self.fits_alone = (~best.search.doubtful).tolist()
        repair_iterations = [round(share * best.budget.spent) for share in REPAIR_SHARES]
        while True:
            tours = read_tours(best.search, best.search.best)
            timed = [self._time(tour, base) for tour, base in zip(tours, self._bases(tours), strict=True)]
            if not (late := [(trip, drive) for trip, drive in timed if not trip.allows(drive)]):
                break
            log.debug("%d routes fail when driven exactly, and are repaired.", len(late))
            for trip, drive in late:
                self._correct_table(trip, drive)
            best = self._repair(best, tours, repair_iterations.pop(0) if repair_iterations else 0, seed)
        routes = [trip.route(drive, self.problem.rates(trip.base.vehicle, self.objective)) for trip, drive in timed]
        return sorted(routes, key=lambda route: (route.day, route.stops[0].departure))

    def _repair(self, broken: Run, tours: Sequence[Tour], iterations: int, seed: int) -> Run:
        """Search on from what is still feasible under the corrected table."""
        repair = self._run(Budget(iterations=iterations, interrupted=broken.budget.interrupted), seed, self.threads)
        repair.initial, repair.search.fleet_limit[:] = tours, broken.search.fleet_limit
        run_together(METHODS["hybrid"].search, [repair], lambda run: None)
        if repair.search.best.totals["shortfall"][0] > broken.search.best.totals["shortfall"][0]:
            repair.search.fleet_limit[:] = NONE  # serving all comes before a small fleet
            repair.fill_up()
        return repair

    def _encode(self, objective: str) -> Instance:
        return encode(self.problem, self.kinds, objective, self.table, self.short_paths, self.travel.day_length)

    def _run(self, budget: Budget, seed: int, thread: int) -> Run:
        chance = seeded(seed, thread)
        instance = self.instance(self.objective)
        search = new_search(instance, route_counts(self.kinds, instance), chance)
        return Run(search, budget, np.random.default_rng(chance), self.instance)

    def _report(self, run: Run) -> None:
        totals = run.search.best.totals[0]
        self.watcher(Progress("search", run.budget.progress, float(totals["cost"]), int(totals["absent"])))

    def _bases(self, tours: Sequence[Tour]) -> Iterator[Base]:
        """Share out each kind's tours among its vehicles."""
        taken: collections.Counter[tuple[int, int]] = collections.Counter()
        for tour in tours:
            taken[tour.kind, tour.day] += 1
            owned = itertools.accumulate(base.vehicle.count or math.inf for base in self.kinds[tour.kind])
            yield self.kinds[tour.kind][sum(count < taken[tour.kind, tour.day] for count in owned)]

    def _time(self, tour: Tour, base: Base) -> tuple[Itinerary, Drive]:
        trip = Itinerary(self.problem, self.travel, base, tour.stops, tour.day + 1)
        if tour.leg_lengths and tour.departure is not None:
            return trip, trip.shortened(tour.departure, tour.leg_lengths)
        priced = not self.by_distance or base.vehicle.max_duration < math.inf
        return trip, trip.quickest(tour.departure if priced and len(self.table.points) else None)

    def _correct_table(self, trip: Itinerary, drive: Drive) -> None:
        """Make the table promise no more for these legs than driving them gave."""
        legs = zip(trip.sites, trip.sites[1:], drive.leavings, drive.arrivals, strict=False)
        for origin, destination, leaving, arrival in legs:
            margin = self._margins[origin, destination] = 2 * self._margins.get((origin, destination), FIRST_MARGIN / 2)
            delay_leg(self.table, origin, destination, leaving, arrival + margin)
        self.instance.cache_clear()
