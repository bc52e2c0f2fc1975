"""The passes of a search by area: how long each takes, how it divides the routes, and what it asks of each area.

Every pass divides the routes anew, so that routes which one pass kept apart meet in another.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from tdroute.search.areas.annealing import HOTTEST, WARM, anneal, build, search_fully
from tdroute.search.areas.assembly import warm_start
from tdroute.search.areas.context import AreaContext, elongation
from tdroute.search.areas.division import Part
from tdroute.search.areas.jobs import Goal
from tdroute.search.areas.passes import Passes, Stretch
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


class AreaSearch:
    def __init__(self, context: AreaContext, workers: Workers) -> None:
        self._context, self._workers, self._passes = context, workers, Passes(context, workers)
        self._best: Outcome | None = None
        self.best_so_far: tuple[float | None, int] = None, 0  # its cost, and the number of its unserved stops
        self._first_share = 0.0

    def progress(self, clock: StoppingCriterion) -> float:
        """Until the first pass is over, the clock cannot tell, as it is put back after each setup."""
        return clock.progress if self._best else self._first_share * self._passes.progress

    def minimise(self, clock: StoppingCriterion) -> list[Outcome]:
        counts_vehicles = self._context.fewest_vehicles
        first = self._first_pass(clock, counts_vehicles, MOST_BUILDING / (1 + counts_vehicles))
        later_passes = self._fleet_passes if counts_vehicles else self._annealing_passes
        return [best_of(later_passes(first, Stretch(clock, self._first_share, 1.0)))]

    def trace_front(self, clock: StoppingCriterion) -> list[Outcome]:
        """Each pass's result is a candidate."""
        first = self._first_pass(clock, False, MOST_BUILDING * ANY_FLEET_UNTIL)
        found = list(self._annealing_passes(first, Stretch(clock, self._first_share, ANY_FLEET_UNTIL)))
        return [*found, *self._fleet_passes(found[-1], Stretch(clock, ANY_FLEET_UNTIL, 1.0))]

    def balance(self, start: Outcome, clock: StoppingCriterion) -> list[Outcome]:
        """The areas are sectors around the depots, so that each has near and far routes, and about the same mean."""
        context, found = self._context, [start]
        for stretch in self._stretches(Stretch(clock, 0.0, 1.0), BALANCING_PASS):
            sectors = context.divide(found[-1].tours, context.counts.later, context.polar_points(0.0))
            parts = [part for part in sectors if len(part.tours) > 1]
            outcome = self._passes.run(found[-1], parts, [Goal(hybrid_balance)] * len(parts), stretch)
            found.append(outcome._replace(is_balanced=True))
        return found

    def repair(self, start: Outcome, clock: StoppingCriterion) -> Outcome:
        """Search small areas around the stops whose legs or margins have changed, and larger ones if any is lost."""
        context, keeps_fleet = self._context, start.fleet_limit != NONE or start.is_balanced
        count = min(len(context.points) // REPAIRED_STOPS, len(start.tours) // REPAIRED_ROUTES)
        found = self._repaired(start, context.touched, max(count, context.counts.later), clock, keeps_fleet)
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
        found = self._passes.run(start, parts, goals, Stretch(clock, 0.0, len(parts) / len(divided), is_required=True))
        return found._replace(is_balanced=start.is_balanced)

    def _first_pass(self, clock: StoppingCriterion, fewest_vehicles: bool, longest: float) -> Outcome:
        context, initial = self._context, self._context.initial
        goal, self._first_share = Goal(build, fewest_vehicles), FIRST_PASS
        if not (initial or fewest_vehicles) and can_use_savings(context):
            initial, goal = savings_tours(context), Goal(functools.partial(anneal, HOTTEST, (0.0, FIRST_PASS)))
        elif not initial:
            seconds = BUILDING_SECONDS_IN_TRAFFIC if context.is_time_dependent else BUILDING_SECONDS
            per_stop = max(BUILDING_ITERATIONS / max(clock.iterations, 1), seconds / max(clock.seconds, 1e-9))
            self._first_share = min(per_stop * len(context.points) / self._workers.count, longest)
        start, stretch = warm_start(context, initial), Stretch(clock, 0.0, self._first_share, is_required=True)
        parts = self._divided(start) if start.tours else context.divide([], context.counts.first)
        context.touched[:] = False
        return self._noted(self._passes.run(start, parts, [goal] * len(parts), stretch))

    def _fleet_passes(self, latest: Outcome, whole: Stretch) -> Iterator[Outcome]:
        """Yields the given outcome, and then that of each pass. They save vehicles, and then lower the cost."""
        has_budget = self._context.problem.distance_budget < math.inf
        until = whole.end if has_budget else whole.begin + SAVING_SHARE * (whole.end - whole.begin)
        for stretch in self._stretches(whole._replace(end=until), FLEET_PASS):
            yield latest
            parts = self._divided(latest)
            latest = self._noted(self._passes.run(latest, parts, [SAVE_VEHICLES] * len(parts), stretch))
        yield from self._annealing_passes(latest, whole._replace(begin=until), keeps_fleet=True)

    def _annealing_passes(self, latest: Outcome, whole: Stretch, keeps_fleet: bool = False) -> Iterator[Outcome]:
        """Likewise. While some areas lack vehicles, the others try to spare some."""
        context = self._context
        hottest = WARM if context.initial else HOTTEST * (1 - self._first_share)  # or it might not regain what it had
        yield latest
        for stretch in self._stretches(whole):
            first, last = ((share - whole.begin) / (whole.end - whole.begin) for share in (stretch.begin, stretch.end))
            task, parts = functools.partial(anneal, hottest, (first, last)), self._divided(latest)
            fits_alone = np.array(latest.fits_alone)
            lacking = [bool(fits_alone[part.unserved].any()) for part in parts]
            spares = any(lacking) and last < SAVING_SHARE and context.fleet.is_exhausted(latest.tours)
            complete = SAVE_VEHICLES if spares else Goal(task, keeps_fleet=keeps_fleet)
            goals = [Goal(task) if lacks else complete for lacks in lacking]
            latest = self._noted(self._passes.run(latest, parts, goals, stretch))
            yield latest

    def _divided(self, start: Outcome) -> list[Part]:
        """Around a single depot, the areas are about as drawn out as the routes."""
        context, points = self._context, None
        if len(set(context.fleet.depots)) == 1 and start.tours:
            drawn_out = elongation(len(stops_of(start.tours)) / len(start.tours))
            points = context.polar_points(min(context.random.uniform(*RADIAL_WEIGHTS) / drawn_out, 1.0))
        return context.divide(start.tours, context.counts.later, points)

    def _noted(self, found: Outcome) -> Outcome:
        self._best = best_of([self._best or found, found])
        self.best_so_far = self._best.rank.cost, len(self._context.unserved_by(self._best.tours))
        return found

    def _stretches(self, whole: Stretch, least: float = 1e-3) -> Iterator[Stretch]:
        """Divides the stretch among passes. Each is planned when it begins, from the setups so far."""
        (clock, begin, end, _), workers = whole, self._workers.count
        while begin < end and clock.progress < end:
            setups = self._passes.setup * math.ceil(self._context.counts.later / workers)
            iterations = ITERATIONS_PER_STOP * len(self._context.points) / workers
            share = max(least, SETUPS_PER_PASS * setups / clock.seconds, iterations / clock.iterations)
            count = round((end - begin) / share)
            yield (stretch := Stretch(clock, begin, begin + (end - begin) / count if count > 1 else end))
            begin = stretch.end
