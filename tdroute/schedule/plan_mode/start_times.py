"""The start times that miss a route's windows by the least in sum, then wait least, and then are earliest.

In a best schedule, each run of steps with no waiting between them has one step that starts on a bound. So every bound
is carried forwards and backwards along the route, and a dynamic program chooses among the times that this gives.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdroute.model.clock import ROUNDING
from tdroute.model.places import Window
from tdroute.support.arrays import FloatArray

WAITING_WEIGHT = 1e-6  # so that a day of waiting counts for less than a tenth of a second of violation
TIE = 1e-7  # costs that are this close are equal
MOST_PAIRS = 1_000_000  # of start times that are compared at once


class Task(NamedTuple):
    """A step to be timed: the start, a stop, a break or the end."""

    windows: Sequence[Window]
    duration: float
    earliest: float  # unlike the windows, these two must be kept
    latest: float

    @property
    def bounds(self) -> FloatArray:
        times = np.array([self.earliest, self.latest, *itertools.chain(*self.windows)])
        return times[np.isfinite(times)]

    def violation(self, starts: FloatArray) -> FloatArray:
        """How far each start is from the nearest window. It is infinite for a start that is not allowed."""
        gaps = np.full(np.shape(starts), math.inf)
        for opens, closes in self.windows:
            gaps = np.minimum(gaps, np.maximum(opens - starts, starts - closes))
        allowed = (self.earliest - ROUNDING <= starts) & (starts <= self.latest + ROUNDING)
        return np.where(allowed, np.maximum(gaps, 0.0), math.inf)


class Stage(NamedTuple):
    """A task, and the way to the next place, with the breaks that may be taken anywhere along it."""

    task: Task
    breaks: Sequence[Task]
    function: FloatArray  # the arrival function of the leg; beyond its ends, the travel time stays as it is there

    @property
    def resting(self) -> float:
        return sum(pause.duration for pause in self.breaks)

    def next_start(self, starts: FloatArray) -> FloatArray:
        """The earliest start at the next place."""
        (departures, arrivals), leaving = self.function.T, starts + self.task.duration
        return leaving + np.interp(leaving, departures, arrivals - departures) + self.resting

    def latest_start(self, next_starts: FloatArray) -> FloatArray:
        """The reverse of `next_start`."""
        (departures, arrivals), due = self.function.T, next_starts - self.resting
        return due - np.interp(due, arrivals, arrivals - departures) - self.task.duration


def best_starts(stages: Sequence[Stage], end: Task, departures: FloatArray) -> list[float] | None:
    """The start of every task and break in order, or None if none are allowed. It also tries these `departures`."""
    tasks, times = [*(stage.task for stage in stages), end], _candidates(stages, end, departures)
    costs = [tasks[0].violation(times[0])]
    for k, stage in enumerate(stages):
        costs.append(_least_costs(stage, times[k], costs[k], times[k + 1]) + tasks[k + 1].violation(times[k + 1]))
    if not np.isfinite(costs[-1]).any():
        return None
    starts = [_first_best(times[-1], costs[-1])]
    for k, stage in reversed(list(enumerate(stages))):
        start = _first_best(times[k], _pair_costs(stage, times[k], costs[k], np.array(starts[:1]))[0])
        starts = [start, *_break_starts(stage.breaks, start + stage.task.duration, starts[0]), *starts]
    return starts


def _candidates(stages: Sequence[Stage], end: Task, departures: FloatArray) -> list[FloatArray]:
    """For each task, the times at which it may start in a best schedule, in rising order."""
    tasks = [*(stage.task for stage in stages), end]
    own = [task.bounds for task in tasks]
    own[0] = np.append(own[0], departures)
    for k, stage in enumerate(stages):  # a break on a bound may follow one task directly, or lead directly to the next
        begins = _break_bounds(stage.breaks)
        own[k] = np.append(own[k], begins - stage.task.duration)
        own[k + 1] = np.append(own[k + 1], begins + stage.resting)
    forwards, backwards = own[:1], own[-1:]
    for k, stage in enumerate(stages):
        forwards.append(np.union1d(own[k + 1], stage.next_start(forwards[-1])))
    for k, stage in reversed(list(enumerate(stages))):
        backwards.append(np.union1d(own[k], stage.latest_start(backwards[-1])))
    return [
        np.unique(np.clip(np.append(later, earlier), task.earliest, task.latest))
        for task, later, earlier in zip(tasks, forwards, reversed(backwards), strict=True)
    ]


def _least_costs(stage: Stage, times: FloatArray, costs: FloatArray, next_times: FloatArray) -> FloatArray:
    """The least cost of reaching the next place by each of `next_times`, given the cost of starting at `times`."""
    if stage.breaks:
        parts = np.array_split(next_times, min(1 + len(times) * len(next_times) // MOST_PAIRS, len(next_times)))
        return np.concatenate([_pair_costs(stage, times, costs, part).min(axis=1) for part in parts])
    ready = stage.next_start(times)
    least = np.minimum.accumulate(np.append(math.inf, costs - WAITING_WEIGHT * ready))
    return least[np.searchsorted(ready, next_times + ROUNDING, side="right")] + WAITING_WEIGHT * next_times


def _pair_costs(stage: Stage, times: FloatArray, costs: FloatArray, next_times: FloatArray) -> FloatArray:
    """The same for each pair of a next time and a time."""
    due = next_times[:, None]
    waiting = due - stage.next_start(times)
    totals = costs + WAITING_WEIGHT * waiting + _break_violation(stage.breaks, times + stage.task.duration, due)
    return np.where(waiting >= -ROUNDING, totals, math.inf)


def _break_bounds(breaks: Sequence[Task]) -> FloatArray:
    """The times at which a run of all the breaks would begin, if one of them started on a bound."""
    offsets = itertools.accumulate((pause.duration for pause in breaks), initial=0.0)
    return np.unique([bound - offset for pause, offset in zip(breaks, offsets, strict=False) for bound in pause.bounds])


def _break_violation(breaks: Sequence[Task], ready: FloatArray, due: FloatArray) -> FloatArray:
    """The least violation of breaks that all lie between `ready` and `due`."""
    offsets = list(itertools.accumulate((pause.duration for pause in breaks), initial=0.0))
    last = due - offsets[-1]
    least = [np.zeros(1), *(np.full(1, math.inf) for _ in breaks)]  # by the number of breaks taken
    for bound in (-math.inf, *_break_bounds(breaks), math.inf) if breaks else ():
        begin = np.minimum(np.maximum(bound, ready), last)
        for k, pause in enumerate(breaks):
            least[k + 1] = np.minimum(least[k + 1], least[k] + pause.violation(begin + offsets[k]))
    return least[-1]


def _break_starts(breaks: Sequence[Task], ready: float, due: float) -> list[float]:
    """The earliest starts that give that least violation."""
    starts = []
    for k, pause in enumerate(breaks):
        last = max(due - sum(later.duration for later in breaks[k:]), ready)
        times = np.unique(np.clip([ready, last, *_break_bounds(breaks[k:])], ready, last))
        costs = pause.violation(times) + _break_violation(breaks[k + 1 :], times + pause.duration, np.array(due))
        starts.append(_first_best(times, costs))
        ready = starts[-1] + pause.duration
    return starts


def _first_best(times: FloatArray, costs: FloatArray) -> float:
    return float(times[np.argmax(costs <= costs.min() + TIE)])
