"""From a custom route to its paths and its exact times, however many rules it breaks."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdroute.model.clock import JUST_AFTER, ROUNDING, whole_seconds
from tdroute.model.custom_route_validation import break_number
from tdroute.model.custom_routes import BREAK, END, STOP, CustomRoute
from tdroute.model.daytime import USUAL_START
from tdroute.model.places import Place, Window
from tdroute.model.plan import Rest, Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import LATE, completed_route
from tdroute.model.vehicle import VehicleType
from tdroute.schedule.plan_mode.start_times import Stage, Task, best_starts
from tdroute.schedule.travel.legs import Leg, Travel
from tdroute.support.arrays import FloatArray
from tdroute.support.errors import InputError

MOST_ROUNDS = 6  # new times may open faster paths, and those better times
DEPARTURE_STEP, MOST_DEPARTURES = 30.0, 1500  # in traffic, a best schedule need not touch a bound


class Way(NamedTuple):
    """A leg as driven. From the last stop of an open route to its end, there is no `leg`."""

    leg: Leg | None
    leaving: float
    arrival: float
    pauses: Sequence[Window]  # the breaks that interrupt it

    @property
    def driving(self) -> float:
        return self.arrival - self.leaving - sum(end - start for start, end in self.pauses)

    @property
    def distance(self) -> float:
        return self.leg.distance if self.leg else 0.0


class Timing(NamedTuple):
    starts: list[float]  # by step
    ways: list[Way]


class CustomItinerary:
    def __init__(self, problem: Problem, travel: Travel, custom: CustomRoute, vehicle_type: VehicleType) -> None:
        self.problem, self.custom, self.vehicle_type = problem, custom, vehicle_type
        self._travel = travel.of(vehicle_type.vehicle.travel_mode)
        self._matrix = problem.matrix_of.get(vehicle_type.vehicle.travel_mode)
        self._places = [vehicle_type.start, *map(problem.place, custom.stops), vehicle_type.end]
        self.tasks = list(self._tasks())
        # For each leg, the positions of the steps at its two ends. The steps between them are breaks.
        self.spans = list(itertools.pairwise(k for k, step in enumerate(custom.steps) if step.kind != BREAK))

    def best_timing(self) -> Timing:
        """The timing that misses the windows by the least, and then waits least."""
        best = timing = self._drive([task.earliest for task in self.tasks])
        self._require_forced_times(best)
        for _ in range(MOST_ROUNDS):
            stages = self._stages(timing)
            if (wanted := best_starts(stages, self.tasks[-1], self._departures(stages, timing))) is None:
                break
            before, timing = timing, self._drive(wanted)
            best = min(best, timing, key=self._rank)
            if np.allclose(timing.starts, before.starts, rtol=0, atol=LATE) or not self._is_in_traffic:
                break
        return best

    def route(self, timing: Timing, objective: str) -> Route:
        (starts, ways), vehicle, start = timing, self.vehicle_type.vehicle, self.vehicle_type.start
        visits = [Visit(start.id, departure=starts[0], **self._travel.snapped_location(self.problem.site[start.id]))]
        for (first, last), place, way in zip(self.spans, self._places[1:], ways, strict=True):
            rests = [self._rest(k, starts[k]) for k in range(first + 1, last)]
            if place is not None:
                visits.append(
                    dataclasses.replace(self._visit(visits[-1], place, way, last, starts[last]), breaks=rests)
                )
            elif rests:  # they are told from those before a service that takes no time by ending after it
                rests = [dataclasses.replace(rest, end=rest.end + JUST_AFTER) for rest in rests]
                visits[-1] = dataclasses.replace(visits[-1], breaks=[*visits[-1].breaks, *rests], departure=starts[-1])
        rates = self.problem.rates(vehicle, objective)
        route = completed_route(self.problem, vehicle, 1, visits, objective, rates)
        duration, overtime = starts[-1] - starts[0], self._lateness(-1, starts[-1])
        cost = route.cost + rates.time * (duration - route.duration)
        return dataclasses.replace(route, duration=duration, cost=cost, overtime=overtime)

    def miss(self, step: int, start: float) -> float | None:
        """How long after the nearest window the step starts. It is negative before it, and None within it."""
        misses = (start - min(max(start, opens), closes) for opens, closes in self.tasks[step].windows)
        miss = min(misses, key=abs)
        shows = whole_seconds(miss) != 0 if self.problem.metric else abs(miss) > LATE
        return miss if shows else None

    def _lateness(self, step: int, start: float) -> float | None:
        return max(self.miss(step, start) or 0.0, 0.0) or None

    def _tasks(self) -> Iterator[Task]:
        vehicle, previous = self.vehicle_type.vehicle, self._places[0]
        first = 0.0 if self._matrix is None else max(float(self._matrix.period_starts[0]), 0.0)
        for step in self.custom.steps:
            windows: Sequence[Window]
            if step.kind == STOP:
                stop = self.problem.stops[self.problem.stop_index[step.id]]
                windows, duration, previous = stop.windows, self.problem.stay(stop, vehicle, previous), stop
            elif step.kind == BREAK:
                pause = vehicle.breaks[break_number(vehicle, step) - 1]
                windows, duration = pause.windows, pause.duration
            else:
                windows, duration = [(0.0, self.vehicle_type.deadline) if step.kind == END else self._hours()], 0.0
            yield Task(windows, duration, max(step.earliest, first), step.latest)

    def _hours(self) -> Window:
        """When the route should leave. An hour that was only assumed gives way to the times that the steps state."""
        is_assumed = self.problem.assume_daytime and self.vehicle_type.start.window == (USUAL_START, math.inf)
        if is_assumed and any(step.earliest or step.latest < math.inf for step in self.custom.steps):
            return self.vehicle_type.vehicle.shift[0], math.inf
        return self.vehicle_type.departure_window[0], math.inf

    @property
    def _is_in_traffic(self) -> bool:
        return self._matrix is None or self._matrix.varies

    def _drive(self, wanted: Sequence[float]) -> Timing:
        """Drives the fastest paths, and starts each step when it is wanted, or else as soon after that as it can."""
        starts, ways = [wanted[0]], []
        for number, (first, last) in enumerate(self.spans):
            clock = leaving = starts[-1] + self.tasks[first].duration
            rests = []
            for k in range(first + 1, last):
                starts.append(max(clock, wanted[k]))
                rests.append((starts[-1], clock := starts[-1] + self.tasks[k].duration))
            ways.append(self._way(number, leaving, rests))
            starts.append(max(clock, ways[-1].arrival, wanted[last]))
        return Timing(starts, ways)

    def _way(self, number: int, leaving: float, rests: Sequence[Window]) -> Way:
        """The vehicle drives on whenever it is not resting, so any waiting is at the end of the leg."""
        origin, destination = self._places[number : number + 2]
        if origin is None or destination is None:
            return Way(None, leaving, leaving, ())
        moving = leaving
        for start, end in rests:
            moving = end if start <= moving + ROUNDING else moving
        leg = self._leg(origin, destination, moving)
        arrival, pauses = leg.arrival(leaving), []
        for rest in rests:
            if rest[0] < arrival - 2 * ROUNDING:
                pauses.append(rest)
                arrival = leg.interrupted_arrival(leaving, pauses)
        return Way(leg, leaving, arrival, pauses)

    def _leg(self, origin: Place, destination: Place, departure: float) -> Leg:
        site = self.problem.site
        if leg := self._travel.fastest(site[origin.id], site[destination.id], departure):
            return leg
        _, why = self._travel.location_fault(site[destination.id]) or ("", "Change the order, or remove the step.")
        raise InputError(f'{self.custom.label}: there is no way from "{origin.id}" to "{destination.id}". {why}')

    def _require_forced_times(self, earliest: Timing) -> None:
        show = self.problem.format_time
        for step, start in zip(self.custom.steps, earliest.starts, strict=True):
            if start > step.latest + LATE:
                raise InputError(
                    f"{step.label}: must start by {show(step.latest)}, and cannot before {show(start)}. "
                    "Allow a later time, or change the steps before it."
                )

    def _stages(self, timing: Timing) -> list[Stage]:
        """The route on the paths of this timing."""
        busy = sum(task.duration for task in self.tasks) + sum(way.driving for way in timing.ways)
        horizon = max(float(task.bounds.max()) for task in self.tasks) + 2 * busy + 1
        return [
            Stage(self.tasks[first], self.tasks[first + 1 : last], _function(way, self.tasks[0].earliest, horizon))
            for (first, last), way in zip(self.spans, timing.ways, strict=True)
        ]

    def _departures(self, stages: Sequence[Stage], timing: Timing) -> FloatArray:
        """The departures to try besides those that the bounds suggest."""
        if not any(np.ptp(np.diff(stage.function)) > ROUNDING for stage in stages):
            return np.zeros(0)
        bounds = np.concatenate([task.bounds for task in self.tasks])
        busy = sum(task.duration for task in self.tasks) + sum(way.driving for way in timing.ways)
        first, last = max(bounds[bounds > 0].min(initial=bounds.max()) - 2 * busy, 0.0), bounds.max()
        step = DEPARTURE_STEP * max(math.ceil((last - first) / DEPARTURE_STEP / MOST_DEPARTURES), 1)
        return np.arange(first // step * step, last, step)

    def _rank(self, timing: Timing) -> tuple[float, float, float]:
        """Lower is better: the violation, the waiting and the end, rounded so that noise breaks no tie."""
        starts = timing.starts
        violation = sum(
            float(task.violation(np.array(min(start, task.latest)))) if start <= task.latest + LATE else math.inf
            for task, start in zip(self.tasks, starts, strict=True)
        )
        idle = starts[-1] - starts[0] - sum(task.duration for task in self.tasks) - sum(w.driving for w in timing.ways)
        return round(violation, 2), round(idle, 2), round(starts[-1], 2)

    def _rest(self, step: int, start: float) -> Rest:
        number = break_number(self.vehicle_type.vehicle, self.custom.steps[step])
        return Rest(number, start, start + self.tasks[step].duration)

    def _visit(self, previous: Visit, place: Place, way: Way, step: int, start: float) -> Visit:
        assert way.leg is not None
        site = self.problem.site
        held = min(way.leg.time_held(way.leaving), way.driving)
        visit = Visit(
            place.id,
            way.arrival,
            distance=way.distance,
            path=self._travel.nodes(site[previous.id], way.leg),
            road_wait=held if held > ROUNDING else None,
            **self._travel.snapped_location(site[place.id]),
        )
        if self.custom.steps[step].kind == END:
            return visit
        lateness = self._lateness(step, start)
        return dataclasses.replace(visit, start=start, departure=start + self.tasks[step].duration, lateness=lateness)


def _function(way: Way, first: float, last: float) -> FloatArray:
    """The leg's arrival function, which is shifted by what the breaks made the drive gain or lose in traffic."""
    if way.leg is None:
        return np.zeros((1, 2))
    shift = way.driving - (way.leg.arrival(way.leaving) - way.leaving)
    return way.leg.function(first, last) + np.array([0.0, shift])
