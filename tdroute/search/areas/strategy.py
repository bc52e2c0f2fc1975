"""The passes of a search by area: how long each takes, how it divides the routes, and what it asks of each area.

Every pass divides the routes anew, so that routes which one pass kept apart meet in another.
"""

import functools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from tdroute.search.areas.annealing import HOTTEST, WARM, anneal_on, build, search_fully
from tdroute.search.areas.assembly import warm_start
from tdroute.search.areas.context import AreaContext
from tdroute.search.areas.division import Part
from tdroute.search.areas.jobs import Goal
from tdroute.search.areas.passes import Passes
from tdroute.search.methods.hybrid import hybrid_balance, hybrid_repair
from tdroute.search.operators.tours import stops_of
from tdroute.search.runtime.outcome import Outcome, best_of
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.support.arrays import NONE, BoolArray
from tdroute.support.executors import Workers

# Shares of the search
FIRST_PASS = 0.1
FEWER_VEHICLES_UNTIL = 0.6  # until then, passes try to do without routes, if that counts or others lack vehicles
ANY_FLEET_UNTIL = 0.4  # of a front, for its cheapest plan
FLEET_PASS, BALANCING_PASS = 0.1, 0.25  # the least, as these run a whole search in each area

SETUPS_PER_PASS = 7  # a pass takes at least so many times as long as its setups
ITERATIONS_PER_STOP = 100  # the least in a pass, under a limit on iterations
REPAIRED_STOPS, REPAIRED_ROUTES = 150, 4  # the least in an area that is repaired


class AreaSearch:
    def __init__(self, context: AreaContext, workers: Workers) -> None:
        self._context, self._workers, self._passes = context, workers, Passes(context, workers)
        self._best: Outcome | None = None
        self._clock = StoppingCriterion()

    @property
    def progress(self) -> float:
        """Until the first pass is over, the clock cannot tell, as it is put back after each setup."""
        return self._clock.progress if self._best else FIRST_PASS * self._passes.progress

    @property
    def best_so_far(self) -> tuple[float | None, int]:
        """The cost, and the number of unserved stops."""
        return (self._best.rank.cost, len(self._context.unserved_by(self._best.tours))) if self._best else (None, 0)

    def minimise(self, clock: StoppingCriterion) -> list[Outcome]:
        fewest_vehicles = self._context.fewest_vehicles
        first = self._first_pass(clock, fewest_vehicles)
        return [best_of(self._later_passes(first, clock, (FIRST_PASS, 1.0), fewest_vehicles))]

    def trace_front(self, clock: StoppingCriterion) -> list[Outcome]:
        """Each pass's result is a candidate."""
        found = list(self._later_passes(self._first_pass(clock, False), clock, (FIRST_PASS, ANY_FLEET_UNTIL), False))
        return [*found, *self._later_passes(found[-1], clock, (ANY_FLEET_UNTIL, 1.0), True)]

    def balance(self, start: Outcome, clock: StoppingCriterion) -> list[Outcome]:
        """The areas are sectors around the depots, so that each has near and far routes, and about the same mean."""
        context, self._clock, found = self._context, clock, [start]
        directions = context.points - context.layout[context.fleet.depots].mean(axis=0)
        directions /= np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-9)
        for shares in self._shares(clock, (0.0, 1.0), BALANCING_PASS):
            parts = [
                own for own in context.divide(found[-1].tours, context.area_count, directions) if len(own.tours) > 1
            ]
            outcome = self._passes.run(found[-1], parts, [Goal(hybrid_balance)] * len(parts), clock, shares)
            found.append(outcome._replace(is_balanced=True))
        return found

    def repair(self, start: Outcome, clock: StoppingCriterion) -> Outcome:
        """Search small areas around the stops whose legs or margins have changed, and larger ones if any is lost."""
        context, keeps_fleet = self._context, start.fleet_limit != NONE or start.is_balanced
        count = max(min(len(context.points) // REPAIRED_STOPS, len(start.tours) // REPAIRED_ROUTES), context.area_count)
        found = self._repaired(start, context.touched, count, clock, keeps_fleet)
        context.touched[:] = False
        lost = np.zeros_like(context.touched)
        lost[np.setdiff1d(stops_of(start.tours), stops_of(found.tours))] = True
        return self._repaired(found, lost, context.area_count, clock, False) if lost.any() else found

    def _repaired(
        self, start: Outcome, wanted: BoolArray, count: int, clock: StoppingCriterion, keeps_fleet: bool
    ) -> Outcome:
        divided = self._context.divide(start.tours, count)
        parts = [
            part
            for part in divided
            if wanted[part.unserved].any() or wanted[stops_of([start.tours[own] for own in part.tours])].any()
        ]
        goals = [Goal(hybrid_repair, keeps_fleet=keeps_fleet, is_balanced=start.is_balanced)] * len(parts)
        found = self._passes.run(start, parts, goals, clock, (0.0, len(parts) / len(divided)), is_required=True)
        return found._replace(is_balanced=start.is_balanced)

    def _first_pass(self, clock: StoppingCriterion, fewest_vehicles: bool) -> Outcome:
        context, self._clock, start = self._context, clock, warm_start(self._context)
        parts = context.divide(start.tours, context.area_count)
        goals = [Goal(build, fewest_vehicles)] * len(parts)
        self._best = self._passes.run(start, parts, goals, clock, (0.0, FIRST_PASS), is_required=True)
        context.touched[:] = False
        return self._best

    def _later_passes(
        self, latest: Outcome, clock: StoppingCriterion, span: tuple[float, float], fewest_vehicles: bool
    ) -> Iterator[Outcome]:
        """Yields the given outcome, and then that of each pass."""
        context, hottest = self._context, WARM if self._context.initial else HOTTEST
        yield latest
        for shares in self._shares(clock, span, FLEET_PASS * fewest_vehicles):
            first, last = ((share - span[0]) / (span[1] - span[0]) for share in shares)
            annealing = Goal(functools.partial(anneal_on, hottest, (first, last)), keeps_fleet=fewest_vehicles)
            parts = context.divide(latest.tours, context.area_count)
            goals = self._goals(latest, parts, annealing, may_save_vehicles=first < FEWER_VEHICLES_UNTIL)
            yield (latest := self._passes.run(latest, parts, goals, clock, shares))
            self._best = best_of([self._best or latest, latest])

    def _goals(self, latest: Outcome, parts: Sequence[Part], annealing: Goal, may_save_vehicles: bool) -> list[Goal]:
        """An area that serves all its stops saves vehicles if they count, or if other areas lack them."""
        context, saving, fits_alone = self._context, Goal(search_fully, True), np.array(latest.fits_alone)
        if context.problem.distance_budget < math.inf or (annealing.keeps_fleet and may_save_vehicles):
            return [saving] * len(parts)
        lacking = [bool(fits_alone[part.unserved].any()) for part in parts]
        complete = (
            saving if may_save_vehicles and any(lacking) and context.fleet.is_exhausted(latest.tours) else annealing
        )
        return [annealing._replace(keeps_fleet=False) if lacks else complete for lacks in lacking]

    def _shares(
        self, clock: StoppingCriterion, span: tuple[float, float], least: float
    ) -> Iterator[tuple[float, float]]:
        """Divides this span of the clock into passes. Each is planned when it begins, from the setups so far."""
        (done, end), workers = span, self._workers.count
        while done < end and clock.progress < end:
            setups = self._passes.setup * math.ceil(self._context.area_count / workers)
            iterations = ITERATIONS_PER_STOP * len(self._context.points) / workers
            share = max(least, SETUPS_PER_PASS * setups / clock.seconds, iterations / clock.iterations, 1e-3)
            count = max(round((end - done) / share), 1)
            shares = done, done + (end - done) / count if count > 1 else end
            yield shares
            done = shares[1]
