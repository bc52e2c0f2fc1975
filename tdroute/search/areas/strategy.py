"""The passes of a search by area: how long each takes, how it divides the routes, and what it asks of each area.

Every pass divides the routes anew, so that routes which one pass kept apart meet in another.
"""

import functools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from tdroute.search.areas.annealing import HOTTEST, WARM, anneal, build, search_fully
from tdroute.search.areas.assembly import warm_start
from tdroute.search.areas.context import AreaContext, elongation
from tdroute.search.areas.division import Part
from tdroute.search.areas.jobs import Goal
from tdroute.search.areas.passes import Passes
from tdroute.search.areas.savings import can_use_savings, savings_tours
from tdroute.search.methods.hybrid import hybrid_balance, hybrid_repair
from tdroute.search.operators.tours import stops_of
from tdroute.search.runtime.outcome import Outcome, best_of
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.support.arrays import NONE, BoolArray
from tdroute.support.executors import Workers

# The pass that builds the routes takes so long for each stop, and at most its share of the search.
BUILDING_ITERATIONS, BUILDING_SECONDS, BUILDING_SECONDS_IN_TRAFFIC, MOST_BUILDING = 150, 0.002, 0.008, 0.6

# Shares of the search
FIRST_PASS = 0.1  # if it starts from routes
SAVING_SHARE = 0.6  # of the later passes, in which they may try to do without routes
ANY_FLEET_UNTIL = 0.4  # of a front, for its cheapest plan
FLEET_PASS, BALANCING_PASS = 0.1, 0.25  # the least, as these run a whole search in each area

SETUPS_PER_PASS = 5  # a pass takes at least so many times as long as its setups
ITERATIONS_PER_STOP = 100  # the least in a pass, under a limit on iterations
REPAIRED_STOPS, REPAIRED_ROUTES = 150, 4  # the least in an area that is repaired

RADIAL_WEIGHTS = 0.6, 3.0  # the range from which a pass draws one, to be divided by the elongation

SAVE_VEHICLES = Goal(search_fully, fewest_vehicles=True)

Span = tuple[float, float]  # of the clock, as shares


class AreaSearch:
    def __init__(self, context: AreaContext, workers: Workers) -> None:
        self._context, self._workers, self._passes = context, workers, Passes(context, workers)
        self._best: Outcome | None = None
        self.best_so_far: tuple[float | None, int] = None, 0  # its cost, and the number of its unserved stops
        self._clock, self._first_share = StoppingCriterion(), 0.0

    @property
    def progress(self) -> float:
        """Until the first pass is over, the clock cannot tell, as it is put back after each setup."""
        return self._clock.progress if self._best else self._first_share * self._passes.progress

    def minimise(self, clock: StoppingCriterion) -> list[Outcome]:
        counts_vehicles = self._context.fewest_vehicles
        first = self._first_pass(clock, counts_vehicles, MOST_BUILDING / (1 + counts_vehicles))
        later_passes = self._fleet_passes if counts_vehicles else self._annealing_passes
        return [best_of(later_passes(first, clock, (self._first_share, 1.0)))]

    def trace_front(self, clock: StoppingCriterion) -> list[Outcome]:
        """Each pass's result is a candidate."""
        first = self._first_pass(clock, False, MOST_BUILDING * ANY_FLEET_UNTIL)
        found = list(self._annealing_passes(first, clock, (self._first_share, ANY_FLEET_UNTIL)))
        return [*found, *self._fleet_passes(found[-1], clock, (ANY_FLEET_UNTIL, 1.0))]

    def balance(self, start: Outcome, clock: StoppingCriterion) -> list[Outcome]:
        """The areas are sectors around the depots, so that each has near and far routes, and about the same mean."""
        context, self._clock, found = self._context, clock, [start]
        directions = context.polar_points(0.0)
        for shares in self._shares(clock, (0.0, 1.0), BALANCING_PASS):
            parts = [
                own for own in context.divide(found[-1].tours, context.counts.later, directions) if len(own.tours) > 1
            ]
            outcome = self._passes.run(found[-1], parts, [Goal(hybrid_balance)] * len(parts), clock, shares)
            found.append(outcome._replace(is_balanced=True))
        return found

    def repair(self, start: Outcome, clock: StoppingCriterion) -> Outcome:
        """Search small areas around the stops whose legs or margins have changed, and larger ones if any is lost."""
        context, keeps_fleet = self._context, start.fleet_limit != NONE or start.is_balanced
        count = max(
            min(len(context.points) // REPAIRED_STOPS, len(start.tours) // REPAIRED_ROUTES), context.counts.later
        )
        found = self._repaired(start, context.touched, count, clock, keeps_fleet)
        context.touched[:] = False
        lost = np.zeros_like(context.touched)
        lost[np.setdiff1d(stops_of(start.tours), stops_of(found.tours))] = True
        return self._repaired(found, lost, context.counts.later, clock, False) if lost.any() else found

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

    def _first_pass(self, clock: StoppingCriterion, fewest_vehicles: bool, most: float) -> Outcome:
        context, self._clock, initial = self._context, clock, self._context.initial
        goal, self._first_share = Goal(build, fewest_vehicles), FIRST_PASS
        if not (initial or fewest_vehicles) and can_use_savings(context):
            initial, goal = savings_tours(context), Goal(functools.partial(anneal, HOTTEST, (0.0, FIRST_PASS)))
        elif not initial:
            seconds = BUILDING_SECONDS_IN_TRAFFIC if context.is_time_dependent else BUILDING_SECONDS
            per_stop = max(BUILDING_ITERATIONS / max(clock.iterations, 1), seconds / max(clock.seconds, 1e-9))
            self._first_share = min(per_stop * len(context.points) / self._workers.count, most)
        start = warm_start(context, initial)
        parts = self._divided(start) if start.tours else context.divide([], context.counts.first)
        shares = 0.0, self._first_share
        context.touched[:] = False
        return self._noted(self._passes.run(start, parts, [goal] * len(parts), clock, shares, is_required=True))

    def _fleet_passes(self, latest: Outcome, clock: StoppingCriterion, span: Span) -> Iterator[Outcome]:
        """Yields the given outcome, and then that of each pass. They save vehicles, and then lower the cost."""
        has_budget = self._context.problem.distance_budget < math.inf
        until = span[1] if has_budget else span[0] + SAVING_SHARE * (span[1] - span[0])
        for shares in self._shares(clock, (span[0], until), FLEET_PASS):
            yield latest
            parts = self._divided(latest)
            latest = self._pass(latest, parts, [SAVE_VEHICLES] * len(parts), clock, shares)
        yield from self._annealing_passes(latest, clock, (until, span[1]), keeps_fleet=True)

    def _annealing_passes(
        self, latest: Outcome, clock: StoppingCriterion, span: Span, keeps_fleet: bool = False
    ) -> Iterator[Outcome]:
        """Likewise. While some areas lack vehicles, the others try to spare some."""
        context = self._context
        hottest = WARM if context.initial else HOTTEST * (1 - self._first_share)  # or it might not regain what it had
        yield latest
        for shares in self._shares(clock, span):
            first, last = ((share - span[0]) / (span[1] - span[0]) for share in shares)
            task, parts = functools.partial(anneal, hottest, (first, last)), self._divided(latest)
            fits_alone = np.array(latest.fits_alone)
            lacking = [bool(fits_alone[part.unserved].any()) for part in parts]
            spares = any(lacking) and last < SAVING_SHARE and context.fleet.is_exhausted(latest.tours)
            complete = SAVE_VEHICLES if spares else Goal(task, keeps_fleet=keeps_fleet)
            latest = self._pass(latest, parts, [Goal(task) if own else complete for own in lacking], clock, shares)
            yield latest

    def _divided(self, start: Outcome) -> list[Part]:
        """Around a single depot, the areas are about as drawn out as the routes."""
        context, points = self._context, None
        if len(set(context.fleet.depots)) == 1 and start.tours:
            stretch = elongation(len(stops_of(start.tours)) / len(start.tours))
            points = context.polar_points(min(context.random.uniform(*RADIAL_WEIGHTS) / stretch, 1.0))
        return context.divide(start.tours, context.counts.later, points)

    def _pass(
        self, start: Outcome, parts: Sequence[Part], goals: Sequence[Goal], clock: StoppingCriterion, shares: Span
    ) -> Outcome:
        return self._noted(self._passes.run(start, parts, goals, clock, shares))

    def _noted(self, found: Outcome) -> Outcome:
        self._best = best_of([self._best or found, found])
        self.best_so_far = self._best.rank.cost, len(self._context.unserved_by(self._best.tours))
        return found

    def _shares(self, clock: StoppingCriterion, span: Span, least: float = 1e-3) -> Iterator[Span]:
        """Divides this span of the clock into passes. Each is planned when it begins, from the setups so far."""
        (done, end), workers = span, self._workers.count
        while done < end and clock.progress < end:
            setups = self._passes.setup * math.ceil(self._context.counts.later / workers)
            iterations = ITERATIONS_PER_STOP * len(self._context.points) / workers
            share = max(least, SETUPS_PER_PASS * setups / clock.seconds, iterations / clock.iterations)
            count = max(round((end - done) / share), 1)
            shares = done, done + (end - done) / count if count > 1 else end
            yield shares
            done = shares[1]
