"""The search of one area, as it runs on a thread or on a cluster's worker."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tdroute.search.areas.area import Area, AreaSearchContext, Whole
from tdroute.search.operators.tours import stops_of
from tdroute.search.runtime.outcome import Outcome, Rank
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.support.arrays import NONE

AreaTask = Callable[[Outcome, Run], list[Outcome]]  # it is given the area's present routes


class Goal(NamedTuple):
    """What a pass asks of an area."""

    task: AreaTask
    fewest_vehicles: bool = False
    keeps_fleet: bool = False  # whether its present fleet is the limit
    is_balanced: bool = False


class Job(NamedTuple):
    area: Area
    durations: Sequence[float]  # of its tours
    goal: Goal
    seed: int


class Result(NamedTuple):
    outcome: Outcome  # its tours are numbered as in the whole problem, and its `fits_alone` as in the area
    setup: float  # the seconds before its search began


def search_area(whole: Whole, limited_job: tuple[Job, StoppingCriterion]) -> Result:
    job, stopping = limited_job
    began, goal = time.monotonic(), job.goal
    context = AreaSearchContext(whole, job.area, job.seed)
    context.fewest_vehicles = goal.fewest_vehicles
    run, tours = context.run(stopping, 0), context.initial
    used = np.zeros_like(run.route_counts)
    for tour in tours:
        used[tour.day, tour.group] += 1
    uncollected = float(np.delete(run.instance.stops["prize"], stops_of(tours)).sum())
    limit, is_balanced = int(used.max(axis=0).sum()) if goal.keeps_fleet else NONE, goal.is_balanced and bool(tours)
    start = Outcome(Rank(uncollected, 0.0, 0, 0.0), tours, (), limit, 0, job.durations, is_balanced=is_balanced)
    (found,) = goal.task(start, run)
    return Result(found._replace(tours=context.in_whole(found.tours)), (run.stopping.started or began) - began)
