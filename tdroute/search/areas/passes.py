"""A pass: each area is searched once, on whichever worker is free, and the results are put together."""

import functools
import math
import statistics
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait

import numpy as np

from tdroute.search.areas.area import Area
from tdroute.search.areas.assembly import CostedTour, areas_of, assembled, costed_tours
from tdroute.search.areas.context import AreaContext
from tdroute.search.areas.division import Part
from tdroute.search.areas.jobs import Goal, Job, Result, search_area
from tdroute.search.operators.tours import Tour, stops_of
from tdroute.search.runtime.outcome import Outcome
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.support.executors import Workers

POLL_INTERVAL = 0.1  # seconds
SETUP_GROWTH = 1.6  # a setup takes as long as the number of stops to this power
LEAST_SEARCH = 2.0  # times its setup; with less time for each, a pass leaves out some areas


class Passes:
    def __init__(self, context: AreaContext, workers: Workers) -> None:
        self._context, self._workers = context, workers
        self._submit = workers.submitter(functools.partial(search_area, context.whole))
        self._remote_interrupt = workers.event() if workers.remote else None
        self._setups: list[tuple[float, int]] = []  # seconds and stops
        self.progress = 0.0  # the share of the present pass's areas that are done

    @property
    def setup(self) -> float:
        """The seconds that an area of the later passes takes before its search begins."""
        size = len(self._context.points) / self._context.counts.later
        return statistics.median(
            seconds * (size / stops) ** SETUP_GROWTH for seconds, stops in self._setups or [(0, 1)]
        )

    def run(
        self,
        start: Outcome,
        parts: Sequence[Part],
        goals: Sequence[Goal],
        clock: StoppingCriterion,
        shares: tuple[float, float] = (0.0, 1.0),
        *,
        is_required: bool = False,
    ) -> Outcome:
        """Search each part for its goal, while the clock goes from the first of these shares to the second.

        In a pass that `is_required`, every area is searched, the clock stands still during setups, and any result
        holds. In the others, an area keeps its routes if it comes back with less.
        """
        context, costed, areas = self._context, costed_tours(start), areas_of(self._context, start, parts)
        waiting = [k for k in context.random.permutation(len(areas)) if areas[k].vehicles.any() and len(areas[k].stops)]
        waves, results = math.ceil(len(waiting) / self._workers.count), dict[int, Outcome]()
        running: dict[Future[Result], int] = {}
        try:
            while waiting or running:
                while waiting and len(running) < self._workers.count:
                    seconds = self._seconds(clock, shares, waves, len(waiting), is_required)
                    if is_required or (seconds > 0 and not clock.interrupted.is_set()):
                        iterations = (shares[1] - shares[0]) * clock.iterations / waves
                        number = waiting[-1]
                        durations = [start.durations[position] for position in parts[number].tours]
                        job = self._job(areas[number], durations, goals[number], clock, seconds, iterations)
                        running[self._submit(job)] = number
                    waiting.pop()
                for future in wait(running, POLL_INTERVAL, FIRST_COMPLETED).done:
                    results[running.pop(future)] = self._received(future.result(), clock, is_required)
                    self.progress = len(results) / len(areas)
                if self._remote_interrupt and clock.interrupted.is_set():
                    self._remote_interrupt.set()
        except BaseException:
            (self._remote_interrupt or clock.interrupted).set()
            raise
        replaced, found = set[int](), list[CostedTour]()
        for number, outcome in sorted(results.items()):
            context.note_fitting(areas[number].stops[np.array(outcome.fits_alone)])
            if is_required or self._loss(outcome.tours) <= self._loss(areas[number].tours):
                replaced.update(parts[number].tours.tolist())
                found += costed_tours(outcome)
        return assembled(context, [own for position, own in enumerate(costed) if position not in replaced] + found)

    def _seconds(
        self, clock: StoppingCriterion, shares: tuple[float, float], waves: int, waiting: int, is_required: bool
    ) -> float:
        """For the search of the next area."""
        if is_required:
            return (shares[1] - shares[0]) * clock.seconds / waves
        left = shares[1] * clock.seconds - clock.elapsed
        seconds = left / math.ceil(waiting / self._workers.count) - self.setup
        return min(max(seconds, LEAST_SEARCH * self.setup), left - self.setup)

    def _job(
        self, area: Area, durations: Sequence[float], goal: Goal, clock: StoppingCriterion, seconds: float, count: float
    ) -> Job:
        interrupted = self._remote_interrupt or clock.interrupted
        stopping = StoppingCriterion(seconds, math.ceil(count) if count < math.inf else count, interrupted)
        return Job(area, durations, goal, stopping, int(self._context.random.integers(2**62)))

    def _received(self, result: Result, clock: StoppingCriterion, stops_clock: bool) -> Outcome:
        self._setups.append((result.setup, len(result.outcome.fits_alone)))
        clock.take(result.outcome.iterations // self._workers.count)
        if stops_clock and clock.started is not None:
            clock.started += result.setup / self._workers.count
        return result.outcome

    def _loss(self, tours: Sequence[Tour]) -> tuple[float, int]:
        """Another table's error may cost a route a stop, and so the area a prize or a vehicle."""
        context = self._context
        counts_routes = context.fewest_vehicles and context.problem.distance_budget == math.inf
        return -float(context.prizes[np.unique(stops_of(tours))].sum()), len(tours) * counts_routes
