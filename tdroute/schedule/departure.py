"""The best time to leave the depot, for a route whose legs are fixed."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdroute.model.clock import JUST_AFTER, ROUNDING
from tdroute.model.places import Window
from tdroute.model.problem import Rates
from tdroute.support.arrays import FloatArray, IntArray

Function = Callable[[float, float], FloatArray]  # a leg's arrival function over a span of departures

DEPARTURE, NOW, DRIVING, LATE_COST = range(4)  # the columns of a branch: a piecewise-linear function of the departure


class Call(NamedTuple):
    """What a route must do at one of its places after the first: a service, a reload, or a break."""

    site: int
    windows: Sequence[Window]  # with any lateness that is allowed
    service: float
    admits_from: float | None = None  # at a supply point: the earliest arrival that is allowed
    punctual: Sequence[Window] = ()  # at a stop that may be late: its own windows
    late_rate: float = 0.0

    def shifted(self, time: float) -> "Call":
        windows, punctual = ([(time + a, time + b) for a, b in own] for own in (self.windows, self.punctual))
        return self._replace(windows=windows, punctual=punctual)

    def starting_by(self, latest: float) -> "Call":
        return self._replace(
            windows=[(opens, min(closes, latest)) for opens, closes in self.windows if opens <= latest]
        )

    def due(self, start: float) -> float:
        """From when on a service is late, in the window of this start."""
        return next((closes for opens, closes in reversed(self.punctual) if opens <= start + ROUNDING), math.inf)

    def lateness(self, start: float) -> float:
        return max(start - self.due(start), 0.0)

    def window(self, arrival: float) -> Window | None:
        """The first window that is still open."""
        return next((window for window in self.windows if arrival <= window[1] + ROUNDING), None)

    def start(self, arrival: float) -> float | None:
        return None if (window := self.window(arrival)) is None else max(arrival, window[0])


class Hours(NamedTuple):
    """The limits on a route's end, on the clock of its travel."""

    longest_duration: float  # with any overtime
    deadline: float = math.inf  # overtime begins here or after `max_duration`
    max_duration: float = math.inf
    overtime_rate: float = 0.0

    def overtime_cost(self, departure: FloatArray | float, end: FloatArray | float) -> FloatArray:
        return self.overtime_rate * np.maximum(end - np.minimum(self.deadline, departure + self.max_duration), 0.0)


def on_time_branches(legs: Sequence[Function], calls: Sequence[Call], first: float, last: float) -> list[FloatArray]:
    """The end of the route as a function of its departure, with one branch for each choice of windows."""
    times = np.unique([first, last])
    branches = [np.column_stack([times, times, np.zeros((len(times), 2))])]
    for leg, call in zip(legs, calls, strict=True):
        arrivals = [_after(branch, leg(branch[0, NOW], branch[-1, NOW])) for branch in branches]
        branches = [served for arriving in arrivals for served in _served(arriving, call)]
    return branches


def best_departure(branches: Sequence[FloatArray], rates: Rates, hours: Hours) -> float:
    """The cheapest departure within the limit, and then the quickest and earliest. Failing that, the quickest."""
    points = np.concatenate([*branches, *itertools.chain(*(_at_limits(branch, hours) for branch in branches))])
    durations = points[:, NOW] - points[:, DEPARTURE]
    extras = rates.driving * points[:, DRIVING] + points[:, LATE_COST]
    extras += hours.overtime_cost(points[:, DEPARTURE], points[:, NOW])
    if extras.any() and (allowed := durations <= hours.longest_duration + ROUNDING / 2).any():
        costs = np.where(allowed, rates.time * durations + extras, math.inf)
        durations[costs > costs.min() * (1 + 1e-12) + 1e-9] = math.inf
    return float(points[durations <= durations.min() + 1e-9, DEPARTURE].min())


def _at_limits(branch: FloatArray, hours: Hours) -> Iterator[FloatArray]:
    """The points at which the route becomes too long, and those at which the cost of its overtime bends."""
    durations = branch[:, NOW] - branch[:, DEPARTURE]
    yield _crossings(branch, durations, hours.longest_duration)
    if hours.overtime_rate:
        yield _crossings(branch, durations, hours.max_duration)
        yield _crossings(branch, branch[:, NOW], hours.deadline)
        yield _crossings(branch, branch[:, DEPARTURE] + hours.max_duration, hours.deadline)


def _crossings(branch: FloatArray, values: FloatArray, level: float) -> FloatArray:
    right = 1 + np.flatnonzero(np.diff(values < level))
    return _between(branch, right, (level - values[right - 1]) / (values[right] - values[right - 1]))


def _between(branch: FloatArray, right: IntArray, shares: FloatArray) -> FloatArray:
    return branch[right - 1] + shares[:, None] * (branch[right] - branch[right - 1])


def _with_points_at(branch: FloatArray, times: FloatArray) -> FloatArray:
    now = branch[:, NOW]
    times = np.setdiff1d(times[(now[0] < times) & (times < now[-1])], now)
    right = np.searchsorted(now, times)
    added = _between(branch, right, (times - now[right - 1]) / (now[right] - now[right - 1]))
    added[:, NOW] = times
    return np.insert(branch, right, added, axis=0)


def _after(branch: FloatArray, leg: FloatArray) -> FloatArray:
    branch = _with_points_at(branch, leg[:, 0])
    arrivals = np.maximum.accumulate(np.interp(branch[:, NOW], leg[:, 0], leg[:, 1]))
    driving = branch[:, DRIVING] + arrivals - branch[:, NOW]
    return np.column_stack([branch[:, DEPARTURE], arrivals, driving, branch[:, LATE_COST]])


def _served(arriving: FloatArray, call: Call) -> list[FloatArray]:
    """For each window, the departures that are served in it."""
    branches, missed = [], -math.inf
    for opens, closes in call.windows:
        branch = _with_points_at(arriving, np.array([missed, opens, due := call.due(opens), closes]))
        if len(branch := branch[(missed <= branch[:, NOW]) & (branch[:, NOW] <= closes + ROUNDING)]):
            branch[:, LATE_COST] += call.late_rate * np.maximum(branch[:, NOW] - due, 0.0)
            branch[:, NOW] = np.maximum(branch[:, NOW], opens) + call.service
            branches.append(branch)
        missed = closes + JUST_AFTER
    return branches
