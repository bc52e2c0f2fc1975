"""Exact timing where the driver takes breaks. For each number taken, the way to be ready soonest is carried along."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdroute.model.clock import ROUNDING
from tdroute.model.places import ALWAYS
from tdroute.model.plan import Rest, Route
from tdroute.model.problem import Base, Problem, Rates
from tdroute.support.arrays import FloatArray
from tdroute.timing.departure import Call, best_departure
from tdroute.timing.itinerary import Drive, Itinerary
from tdroute.travel.legs import Leg, Travel


class Step(NamedTuple):
    """Driving to a place, or a service or a break there."""

    call: Call
    start: float
    leg: Leg | None = None
    break_number: int = 0

    @property
    def end(self) -> float:
        return self.start + self.call.service


Ways = dict[int, list[Step]]  # by the number of breaks that are over


@dataclasses.dataclass
class RestingDrive(Drive):
    steps: Sequence[Step] = ()
    due: float = math.inf  # at its end, for the sake of the breaks that follow


class RestingItinerary(Itinerary):
    def __init__(self, problem: Problem, travel: Travel, base: Base, stops: Sequence[int], day: int) -> None:
        super().__init__(problem, travel, base, stops, day)
        self._vehicle = base.vehicle

    def allow_lateness(self) -> None:
        """Breaks are still taken on time."""
        super().allow_lateness()
        self._vehicle = dataclasses.replace(self._vehicle, shift=(self._vehicle.shift[0], math.inf))

    def drive(self, departure: float, lengths: Sequence[float] = (), legs: Sequence[Leg] = ()) -> Drive:
        ways = {self._vehicle.breaks_before(departure - self._midnight): [Step(Call(self.sites[0], (), 0), departure)]}
        for k, call in enumerate(self.calls):
            ways, is_last = self._arrived(ways, k, lengths[k] if lengths else math.inf), k + 1 == len(self.calls)
            if not is_last or self.base.end is None:
                self._rest(ways, call.site)
            ways = {taken: longer for taken, steps in ways.items() if (longer := _then(steps, call))}
            if not is_last:
                self._rest(ways, call.site)
        dues = {taken: self._midnight + self._vehicle.due_after(taken) for taken in ways}
        if not (on_time := [taken for taken in sorted(ways) if ways[taken][-1].end <= dues[taken] + ROUNDING]):
            return dataclasses.replace(super().drive(departure, lengths), complete=False)
        taken = min(on_time, key=lambda taken: ways[taken][-1].end)
        return _drive_of(ways[taken], dues[taken])

    def quickest(self, hint: float | None = None) -> Drive:
        """Without a hint that holds, it tries leaving after each number of breaks."""
        if hint is not None and self.allows(drive := super().quickest(hint)):
            return drive
        readies = (self._midnight + self._vehicle.ready_after(taken) for taken in range(1 + len(self._vehicle.breaks)))
        hints = [ready for ready in readies if ready <= self.closes] or [self.opens]
        return min(map(super().quickest, hints), key=lambda drive: drive.duration)

    def route(self, drive: Drive, rates: Rates) -> Route:
        assert isinstance(drive, RestingDrive)
        route, rests = super().route(drive, rates), [list[Rest]()]
        for step in drive.steps:
            if step.leg is not None:
                rests.append([])
            elif step.break_number:
                rests[-1].append(Rest(step.break_number, step.start - self._midnight, step.end - self._midnight))
        visits = [dataclasses.replace(visit, breaks=tuple(own)) for visit, own in zip(route.stops, rests, strict=True)]
        return dataclasses.replace(route, stops=visits)

    def _arrived(self, ways: Ways, k: int, length: float) -> Ways:
        arrived, passing = {}, Call(self.sites[k + 1], [ALWAYS], 0.0)
        for taken, steps in ways.items():
            if leg := self.travel.fastest(self.sites[k], passing.site, steps[-1].end, length):
                arrived[taken] = [*steps, Step(passing, leg.arrival(steps[-1].end), leg)]
        return arrived

    def _rest(self, ways: Ways, site: int) -> None:
        for taken, pause in enumerate(self._vehicle.breaks):
            windows = [(self._midnight + opens, self._midnight + closes) for opens, closes in pause.windows]
            if taken in ways and (rested := _then(ways[taken], Call(site, windows, pause.duration), taken + 1)):
                if taken + 1 not in ways or rested[-1].end < ways[taken + 1][-1].end - ROUNDING:
                    ways[taken + 1] = rested

    def _best_departure(self, drive: Drive, reach: float) -> float:
        """With each break where it is. The search has not looked for it, so any is within reach."""
        assert isinstance(drive, RestingDrive)
        ready = self._vehicle.ready_after(self._vehicle.breaks_before(drive.departure - self._midnight))
        first = max(self.opens, self._midnight + ready)
        last = max(first, min(self.closes, self._midnight + self.problem.horizon))
        steps = [*drive.steps[1:], Step(Call(drive.sites[-1], [(0.0, drive.due)], 0.0), 0.0)]
        functions = [_standing if step.leg is None else step.leg.function for step in steps]
        best = best_departure(functions, [step.call for step in steps], first, last)
        return drive.departure if best is None else best


def _then(steps: list[Step], call: Call, break_number: int = 0) -> list[Step] | None:
    start = call.start(steps[-1].end)
    return None if start is None else [*steps, Step(call, start, None, break_number)]


def _standing(start: float, end: float) -> FloatArray:
    return np.array([[start, start], [end, end]])


def _drive_of(steps: Sequence[Step], due: float) -> Drive:
    drive = RestingDrive([steps[0].call.site], [steps[0].start], complete=True, steps=steps, due=due)
    for step in steps[1:]:
        if step.leg is not None:
            drive.sites.append(step.call.site)
            drive.legs.append(step.leg)
            drive.arrivals.append(step.start)
            drive.leavings.append(step.start)
        elif not step.break_number:
            drive.starts.append(step.start)
        drive.leavings[-1] = step.end
    return drive
