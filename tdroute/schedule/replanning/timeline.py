"""The times of what a vehicle has done, where only some of them are reported.

It keeps the plan's times as far as they fit, and drives the other legs through the traffic. A vehicle that was later
than that has taken longer over its last leg, and one that was sooner has done everything faster. Times are worked out
on a clock that stands still during the breaks.
"""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from tdroute.model.clock import ROUNDING
from tdroute.model.plan import Rest, Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import driving_times
from tdroute.model.vehicle import VehicleType
from tdroute.schedule.travel.legs import Travel
from tdroute.support.errors import InputError

MOMENT = 1e-3  # by which the past precedes the present, since a leg that begins at the present is not yet begun


class PlannedLeg(NamedTuple):
    previous: Visit
    visit: Visit
    driving: float


class Timeline:
    """`problem` has a place for each reported position too."""

    def __init__(
        self,
        problem: Problem,
        travel: Travel,
        vehicle_type: VehicleType,
        route: Route,
        rests: Sequence[Rest],
        now: float,
    ) -> None:
        self._problem, self._travel, self._vehicle, self._rests = problem, travel, vehicle_type.vehicle, rests
        self._now, start = now, route.stops[0]
        self._planned = {
            (previous.id, visit.id): PlannedLeg(previous, visit, driving)
            for (previous, visit), driving in zip(
                itertools.pairwise(route.stops), driving_times(route.stops), strict=True
            )
        }
        departure = min(now - MOMENT, math.inf if start.departure is None else start.departure)
        rested = self._vehicle.ready_after(self._vehicle.breaks_before(departure, start.load or ()))
        self._opens = max(vehicle_type.departure_window[0], rested)
        self._visits = [Visit(start.id, **travel.snapped_location(problem.site[start.id]))]
        self._times = [departure]  # and then the arrival, the start and the end of each visit
        self._fixed = 0  # the index of the last of them that is reported
        self._as_planned: Visit | None = None  # the last visit, if the leg to it began when the plan says

    @property
    def time(self) -> float:
        """The time at which the vehicle is ready for what comes next."""
        return self._real(self._times[-1], after_break=True)

    def drive_to(self, name: str) -> None:
        """Adds a leg."""
        origin, site, leaving = self._visits[-1].id, self._problem.site[name], self._times[-1]
        if planned := self._planned.get((origin, name)):
            visit, driving = planned.visit, planned.driving
        elif origin == name:
            visit, driving = Visit(name, distance=0.0, path=[] if self._travel.has_choice else None), 0.0
        elif leg := self._travel.fastest(self._problem.site[origin], site, self.time):
            path = self._travel.nodes(self._problem.site[origin], leg)
            visit, driving = Visit(name, distance=leg.distance, path=path), leg.arrival(self.time) - self.time
        else:
            raise InputError(f'The reports lead from "{origin}" to "{name}", and there is no such way. Check them.')
        on_time = planned and abs(self._net(planned.previous.end) - leaving) < ROUNDING
        self._as_planned = visit if on_time else None
        located = self._travel.snapped_location(site)
        self._visits.append(Visit(name, distance=visit.distance, path=visit.path, road_wait=visit.road_wait, **located))
        self._times.append(leaving + driving)

    def arrive_at(self, time: float) -> None:
        """Makes the last leg end at this time."""
        self._fix(self._net(time))

    def serve(self, end: float | None = None) -> None:
        """Adds the service or the reload at the end of the last leg, which is over at this time if that is known."""
        stop, start = self._problem.stop(self._visits[-1].id), self._times[-1]
        previous = self._problem.place(self._visits[-2].id)
        service = self._problem.stay(stop, self._vehicle, previous) if stop else self._vehicle.reload_time
        if self._as_planned and self._as_planned.start is not None:
            start = max(start, self._net(self._as_planned.start))
        elif stop:
            opens = next((opens for opens, closes in stop.windows if closes >= self.time), 0.0)
            start = max(start, self._net(opens))
        if end is not None:
            if self._net(end) - service > start + ROUNDING:
                self._times[-1] = self._net(end) - service
            start = max(self._times[-1], self._net(end) - service)
        self._times += [start, start + service]
        if end is not None:
            self._fix(self._net(end))

    def leave_now(self) -> None:
        """Keeps the vehicle at its last stop until the present, if it has not been there longer."""
        self._times[-1] = max(self._times[-1], self._net(self._now) + ROUNDING)

    def end_by_now(self) -> None:
        """Moves all that has been added into the past."""
        if self._times[-1] > (limit := self._net(self._now) - MOMENT):
            self._fix(limit)

    def visits(self) -> list[Visit]:
        """The visits with their times. If the last one has no service, it has no departure either."""
        times, limit = list(self._times), self._net(self._now) - MOMENT
        begun = 3 * (len(self._visits) - 2) + 1  # the times up to the beginning of the last leg
        times[:begun] = [min(time, limit) for time in times[:begun]]
        visits, rests = [dataclasses.replace(self._visits[0], departure=times[0])], list(self._rests)
        for k, visit in enumerate(self._visits[1:]):
            arrival, *stay = times[1 + 3 * k : 4 + 3 * k]
            start, end = [self._real(time, after_break=True) for time in stay] or (None, None)
            over = self._real([arrival, *stay][-1], after_break=True) + ROUNDING
            taken = tuple(rest for rest in rests if rest.end <= over)
            del rests[: len(taken)]
            arrival = max(self._real(arrival), visits[-1].end)  # a leg of no length may follow a break
            visits.append(dataclasses.replace(visit, arrival=arrival, start=start, departure=end, breaks=taken))
        return visits

    def _fix(self, time: float) -> None:
        """Sets the last time. What lies between it and the last reported one is squeezed if need be."""
        times, first = self._times, self._fixed
        if (excess := times[-1] - time) > 0:
            old = new = times[first]
            if first == 0:  # it may have left sooner, and even before its hours if nothing else fits
                new = max(old - excess, min(self._opens, old) if self._opens < time else 0.0)
            scale = max(time - new, 0.0) / (times[-1] - old) if times[-1] > old else 0.0
            times[first:] = [new + scale * (own - old) for own in times[first:]]
        times[-1], self._fixed = max(times[-1], time), len(times) - 1

    def _net(self, time: float) -> float:
        return time - sum(min(max(time - rest.start, 0.0), rest.end - rest.start) for rest in self._rests)

    def _real(self, time: float, after_break: bool = False) -> float:
        for rest in self._rests:
            if time > rest.start + (-ROUNDING if after_break else ROUNDING):
                time = max(time, rest.start) + rest.end - rest.start
        return time
