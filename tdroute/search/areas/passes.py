"""A pass: each area is searched once, on whichever worker is free, and the results are put together."""

import functools
import math
import statistics
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple

import numpy as np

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


class Stretch(NamedTuple):
    """The part of a search that one pass takes."""

    clock: StoppingCriterion
    begin: float  # a share of the clock's limit, as is `end`
    end: float
    is_required: bool = False  # if so, every area is searched, setups do not count, and any result holds


class Passes:
    def __init__(self, context: AreaContext, workers: Workers) -> None:
        self._context, self._workers = context, workers
        self._submit = workers.submitter(functools.partial(search_area, context.whole))
        self._remote_interrupt = workers.event() if workers.remote else None
        self._setups: list[float] = []  # each as if its area had the size of those in later passes
        self.progress = 0.0  # the share of the present pass's areas that are done

    @property
    def setup(self) -> float:
        """The seconds that an area of the later passes takes before its search begins."""
        return statistics.median(self._setups or [0.0])

    def run(self, start: Outcome, parts: Sequence[Part], goals: Sequence[Goal], stretch: Stretch) -> Outcome:
        """Search each part for its goal. Unless the pass is required, an area that comes back with less is ignored."""
        context, areas = self._context, areas_of(self._context, start, parts)
        jobs = {}
        for number in context.random.permutation(len(areas)).tolist():
            if areas[number].vehicles.any() and len(areas[number].stops):
                durations = [start.durations[position] for position in parts[number].tours]
                jobs[number] = Job(areas[number], durations, goals[number], int(context.random.integers(2**62)))
        replaced, found = set[int](), list[CostedTour]()
        for number, outcome in sorted(self._outcomes(jobs, stretch).items()):
            context.note_fitting(areas[number].stops[np.array(outcome.fits_alone)])
            if stretch.is_required or self._loss(outcome.tours) <= self._loss(areas[number].tours):
                replaced.update(parts[number].tours.tolist())
                found += costed_tours(outcome)
        kept = [own for position, own in enumerate(costed_tours(start)) if position not in replaced]
        return assembled(context, kept + found)

    def _outcomes(self, jobs: Mapping[int, Job], stretch: Stretch) -> dict[int, Outcome]:
        """A job is submitted only when a worker is free, so that its limits can follow the clock."""
        waiting, running, outcomes = list(jobs), dict[Future[Result], int](), dict[int, Outcome]()
        try:
            while waiting or running:
                while waiting and len(running) < self._workers.count:
                    stopping, number = self._limits(stretch, len(jobs), len(waiting)), waiting.pop()
                    if stretch.is_required or (stopping.seconds > 0 and not stretch.clock.interrupted.is_set()):
                        running[self._submit((jobs[number], stopping))] = number
                for future in wait(running, POLL_INTERVAL, FIRST_COMPLETED).done:
                    outcomes[running.pop(future)] = self._received(future.result(), stretch)
                    self.progress = len(outcomes) / len(jobs)
                if self._remote_interrupt and stretch.clock.interrupted.is_set():
                    self._remote_interrupt.set()
        except BaseException:
            (self._remote_interrupt or stretch.clock.interrupted).set()
            raise
        return outcomes

    def _limits(self, stretch: Stretch, job_count: int, waiting_count: int) -> StoppingCriterion:
        """For the search of the next area."""
        clock, workers = stretch.clock, self._workers.count
        share = (stretch.end - stretch.begin) / math.ceil(job_count / workers)
        seconds, iterations = share * clock.seconds, share * clock.iterations
        if not stretch.is_required:
            left = stretch.end * clock.seconds - clock.elapsed
            seconds = left / math.ceil(waiting_count / workers) - self.setup
            seconds = min(max(seconds, LEAST_SEARCH * self.setup), left - self.setup)
        count = math.ceil(iterations) if iterations < math.inf else iterations
        return StoppingCriterion(seconds, count, self._remote_interrupt or clock.interrupted)

    def _received(self, result: Result, stretch: Stretch) -> Outcome:
        usual_size, clock = len(self._context.points) / self._context.counts.later, stretch.clock
        self._setups.append(result.setup * (usual_size / len(result.outcome.fits_alone)) ** SETUP_GROWTH)
        clock.take(result.outcome.iterations // self._workers.count)
        if stretch.is_required and clock.started is not None:
            clock.started += result.setup / self._workers.count
        return result.outcome

    def _loss(self, tours: Sequence[Tour]) -> tuple[float, int]:
        """Another table's error may cost a route a stop, and so the area a prize or a vehicle."""
        context = self._context
        counts_routes = context.fewest_vehicles and context.problem.distance_budget == math.inf
        return -float(context.prizes[np.unique(stops_of(tours))].sum()), len(tours) * counts_routes
