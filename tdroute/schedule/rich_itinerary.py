"""The itinerary of a route with rich rules: the scheduler drives it, and this module chooses its departure."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tdroute.model.clock import JUST_AFTER, ROUNDING
from tdroute.model.places import ALWAYS
from tdroute.model.plan import Rest, Route, Visit
from tdroute.model.problem import Problem, Rates
from tdroute.model.routes import driving_times, loads_aboard
from tdroute.model.vehicle import VehicleType
from tdroute.schedule.departure import DEPARTURE, Call, Function, best_departure, on_time_branches
from tdroute.schedule.duty import Duty
from tdroute.schedule.itinerary import Drive, Itinerary
from tdroute.schedule.labels import Label, Step
from tdroute.schedule.rides import SPARE_PASSES
from tdroute.schedule.scheduler import ScheduledDrive, Scheduler
from tdroute.schedule.transfers import Transfers
from tdroute.schedule.travel.legs import Leg, Travel
from tdroute.support.arrays import FloatArray

MOST_RANGES = 60  # of departures, under a break rule or soft windows
MOST_IN_TRAFFIC = 2  # drives from one departure whose range is searched
NUDGE = 30.0  # seconds; in traffic, also the least step to the next range at first, as labels only estimate its start


class RichItinerary(Itinerary):
    def __init__(
        self,
        problem: Problem,
        travel: Travel,
        vehicle_type: VehicleType,
        stops: Sequence[int],
        day: int,
        objective: str,
    ) -> None:
        super().__init__(problem, travel, vehicle_type, stops, day, objective)
        self._vehicle, self._zoned = vehicle_type.vehicle, bool(problem.supply_points)
        self._stations = [problem.site[station.id] for station in problem.waiting_stations]
        breaks = [Call(0, pause.windows, pause.duration).shifted(self._midnight) for pause in self._vehicle.breaks]
        transfers = Transfers(self.travel, self.rates, breaks, self._stations)
        self._scheduler = Scheduler(self.travel, breaks, transfers, vehicle_type.end is not None)
        self._ban_breaks([Visit(vehicle_type.start.id)])
        self._is_soft = vehicle_type.has_overtime or any(call.punctual for call in self.calls)
        if self._zoned:
            self.calls = list(self._with_supply_points(stops))
            self.sites[1:] = [call.site for call in self.calls]

    def resume_at(self, site: int, time: float, past: Sequence[Visit], deadlines: Mapping[str, float]) -> None:
        super().resume_at(site, time, past, deadlines)
        self._ban_breaks(past)

    def allow_lateness(self) -> None:
        """From now on, a drive goes on past a window or an appointment. Breaks are still taken on time."""
        super().allow_lateness()
        self._vehicle = dataclasses.replace(self._vehicle, shift=(self._vehicle.shift[0], math.inf))
        self._scheduler.transfers.allow_earliness()

    def drive(self, departure: float, lengths: Sequence[float] = (), legs: Sequence[Leg] = ()) -> Drive:
        return min(self._drives(self._start(departure), lengths, legs), key=self._rank)

    def earliest(self) -> Drive:
        return self.quickest() if self._zoned else super().earliest()

    def quickest(self, hint: float | None = None) -> Drive:
        """Unless an appointment or a hint settles the departure, it tries every way to place the breaks."""
        if self._zoned:
            return self._for_first_appointment()
        if hint is not None and self.allows(drive := self._quickest_near(hint)):
            return drive
        readies = [self._midnight + self._vehicle.ready_after(taken) for taken in range(1 + len(self._vehicle.breaks))]
        ranges = itertools.pairwise([*(max(ready, self.opens) for ready in readies), math.inf])
        by_labels = self._vehicle.break_rule or (self._vehicle.breaks and self._is_soft)
        best_of_each = self._best_of_each_range if by_labels else self._best_of_each_placement
        drives = [drive for first, until in ranges for drive in best_of_each(first, until)]
        best = min(drives, key=self._rank, default=None)
        return super().quickest(self.opens if best is None else best.departure)

    def route(self, drive: Drive, rates: Rates) -> Route:
        assert isinstance(drive, ScheduledDrive)
        rests = [list[Rest]()]
        for step in drive.steps:
            if step.leg is not None:
                rests.append([])
            for pause in [step] if step.break_number else step.on_the_way:
                start, end = pause.start - self._midnight, pause.end - self._midnight
                rests[-1].append(Rest(max(pause.break_number, 0), start, end))
        route = self._route(drive, rates, rests)
        if self._is_soft:
            return self._soft_costs.added_to(route, self.vehicle_type)
        return self._with_station_moves(route, drive, rates) if self._zoned else route

    def _ban_breaks(self, past: Sequence[Visit]) -> None:
        """Bans breaks by the load on board on the way to each call, and after the last. `past` precedes the calls."""
        self._aboard: Sequence[Sequence[float]] = [(), ()]
        if self.problem.has_break_loads:
            visits = [*past, *(Visit(self.problem.places[site].id) for site in self.sites[1:])]
            self._aboard = loads_aboard(self.problem, visits)[len(past) - 1 :].tolist()
        bans = [[not pause.allows(load) for pause in self._vehicle.breaks] for load in self._aboard]
        self._scheduler = dataclasses.replace(self._scheduler, bans=bans)

    def _with_supply_points(self, stops: Sequence[int]) -> Iterator[Call]:
        """The calls, with one at its supply point before each run of stops of one zone."""
        calls = iter(self.calls)
        for zone, trip in itertools.groupby(stops, lambda stop: str(self.problem.stops[stop].zone)):
            point = self.problem.supply_point[zone]
            appointment = self._midnight + point.appointment
            yield Call(self.problem.site[zone], [(appointment,) * 2], point.service, appointment - point.max_wait)
            yield from itertools.islice(calls, len(list(trip)))
        yield from calls

    def _with_station_moves(self, route: Route, drive: Drive, rates: Rates) -> Route:
        waits, driving = [k for k, site in enumerate(drive.sites) if site in self._stations], driving_times(route.stops)
        surcharge = math.fsum(
            rates.surcharge(drive.legs[leg].distance, driving[leg]) for k in waits for leg in (k - 1, k)
        )
        direct = sum(call.admits_from is not None for call in self.calls) - 1 - len(waits)
        return dataclasses.replace(route, cost=route.cost + surcharge, direct_moves=direct, station_moves=len(waits))

    def _start(self, departure: float) -> Label:
        before = self._vehicle.breaks_before(departure - self._midnight, self._aboard[0])
        duty = Duty.at(rule, departure) if (rule := self._vehicle.break_rule) else None
        return Label((Step(Call(self.sites[0], (), 0), departure),), departure, before, [], duty)

    def _drives(self, start: Label, lengths: Sequence[float], legs: Sequence[Leg]) -> list[ScheduledDrive]:
        """The drive of each label that ends on time, those with fewer breaks first. If none does, one that fails."""
        calls: Sequence[Call] = self.calls
        for attempt in range(len(self._rides) + SPARE_PASSES):
            drives = self._walked(calls, start, lengths, legs)
            if not (self._rides and drives[0].complete):
                return drives
            remedies = [self._with_later_pickups(calls, drive, attempt) for drive in drives]
            if None in remedies:
                return [drive for drive, later in zip(drives, remedies, strict=True) if later is None]
            calls = remedies[0] or calls
        return [dataclasses.replace(drives[0], complete=False)]

    def _walked(
        self, calls: Sequence[Call], start: Label, lengths: Sequence[float], legs: Sequence[Leg]
    ) -> list[ScheduledDrive]:
        labels, furthest = self._scheduler.walk(start, calls, lengths, legs)
        ends = [label for label in labels if not any(self._scheduler.bans[-1][label.taken :])]
        ends.sort(key=lambda label: label.taken)
        dues = ((label, self._midnight + self._vehicle.due_after(label.taken)) for label in ends)
        on_time = [ScheduledDrive.of(label, due) for label, due in dues if label.ready <= due + ROUNDING]
        return sorted(on_time, key=lambda drive: drive.rule_breaks) or [ScheduledDrive.of(furthest, complete=False)]

    def _rank(self, drive: Drive) -> tuple[float, float, float]:
        excess, cost, duration = super()._rank(drive)
        if self._zoned and isinstance(drive, ScheduledDrive) and drive.complete:
            cost = drive.transfer_cost + self.rates.time * drive.duration
        if self._is_soft and isinstance(drive, ScheduledDrive) and drive.complete:
            cost = self.rates.cost(drive.distance, drive.duration, drive.driving) + drive.late_cost
            cost = float(f"{cost + self._hours.overtime_cost(drive.departure, drive.leavings[-1]):.11g}")
        return excess, cost, duration

    def _quickest_near(self, hint: float) -> Drive:
        """In traffic, the exact times may tip a route into a break that a slightly different departure avoids."""
        drive = super().quickest(hint)
        if self._varies and isinstance(drive, ScheduledDrive) and drive.rule_breaks:
            departures = [time for time in (hint - NUDGE, hint + NUDGE) if self.opens <= time <= self.closes]
            nudged = min([drive, *(self.drive(time, legs=drive.legs) for time in departures)], key=self._rank)
            return drive if nudged is drive else min(drive, super().quickest(nudged.departure), key=self._rank)
        return drive

    def _for_first_appointment(self) -> Drive:
        """Leave just in time for it if the depot's hours allow, or earlier if breaks must be taken on the way."""
        first, start, drives = self.calls[0], self._start(self.opens), list[Drive]()
        while start.taken + len(drives) <= len(self._vehicle.breaks) and not (drives and drives[-1].complete):
            if (way := self._scheduler.transfers.just_in_time(start, first, first.windows[0][0], len(drives))) is None:
                return self.drive(self.opens)
            drives.append(self.drive(departure := min(way[0], self.closes), legs=[way[1]]))
            if len(drives) == 1:
                start = start._replace(taken=self._start(departure).taken)
        drive = drives[-1] if drives[-1].complete else drives[0]
        return dataclasses.replace(drive, complete=drive.complete and self.opens <= self.closes)

    def _best_of_each_placement(self, first: float, until: float) -> Iterator[Drive]:
        """A placement of the breaks holds for a range of departures, and the next begins where that range ends."""
        legs: Sequence[Leg] = ()
        while first < until and first <= max(self._last_departure, self.opens):
            covered = math.inf
            for drive in (drive for drive in self._drives(self._start(first), (), legs) if drive.complete):
                legs, branches = drive.legs, self._branches(drive, first, self._last_departure)
                yield drive
                if branches:
                    yield self.drive(best_departure(branches, self.rates, self._hours), legs=legs)
                    covered = min(covered, branches[0][-1, DEPARTURE])
            first = covered + JUST_AFTER

    def _best_of_each_range(self, first: float, until: float) -> Iterator[Drive]:
        """The same where lateness or a break rule bears on the placement. Then the labels tell where a range ends."""
        legs: Sequence[Leg] = ()
        last, least_step = max(self._last_departure, self.opens), NUDGE * self._varies
        for _ in range(MOST_RANGES):
            if first >= until or first > last:
                return
            start = self._start(first)
            drives = sorted((drive for drive in self._drives(start, (), legs) if drive.complete), key=self._rank)
            start.retries.extend(drive.slack + JUST_AFTER for drive in drives)
            for drive in drives[:MOST_IN_TRAFFIC] if self._varies else drives:
                legs, reach = drive.legs, min(drive.slack, last - first)
                yield drive
                yield self.drive(best_departure([_less_waiting(drive, reach)], self.rates, self._hours), legs=legs)
                if self._varies and (branches := self._branches(drive, first, first + reach)):
                    yield self.drive(best_departure(branches, self.rates, self._hours), legs=legs)
            step = min((delay for delay in start.retries if delay > ROUNDING), default=math.inf)
            first, least_step = first + max(step, least_step), least_step * (2 if step < least_step else 1)

    def _best_departure(self, drive: Drive, reach: float) -> float:
        """The best departure with each break left where it is."""
        assert isinstance(drive, ScheduledDrive)
        ready = self._vehicle.ready_after(self._start(drive.departure).taken)
        first = max(self.opens, self._midnight + ready, drive.departure - reach)
        branches = self._branches(drive, first, min(self._last_departure, drive.departure + reach))
        return best_departure(branches, self.rates, self._hours) if branches else drive.departure

    def _branches(self, drive: ScheduledDrive, first: float, last: float) -> list[FloatArray]:
        stages = [stage for step in drive.steps[1:] for stage in _stages(step)]
        stages.append((_standing, Call(0, [(0.0, drive.due)], 0.0)))
        return on_time_branches([leg for leg, _ in stages], [call for _, call in stages], first, max(first, last))


def _less_waiting(drive: ScheduledDrive, reach: float) -> FloatArray:
    """The branch of the later departures that only shorten the drive's waiting, if travel times stay as they are."""
    delays = (0.0, min(drive.waited, reach))
    return np.array([(drive.departure + delay, drive.leavings[-1], 0.0, drive.late_rate * delay) for delay in delays])


def _standing(start: float, end: float) -> FloatArray:
    return np.array([[start, start], [end, end]])


def _stages(step: Step) -> Iterator[tuple[Function, Call]]:
    """A break on the way counts as one at the leg's end, for which the leg must begin before its window closes."""
    windows, resting = [pause.call.window(pause.start) or ALWAYS for pause in step.on_the_way], 0.0
    for pause, (_, closes) in zip(step.on_the_way, windows, strict=True):
        yield _standing, Call(0, [(0.0, closes - resting)], 0.0)
        resting += pause.call.service
    yield _standing if step.leg is None else step.leg.function, step.call
    for pause, (opens, _) in zip(step.on_the_way, windows, strict=True):
        yield _standing, Call(0, [(opens, math.inf)], pause.call.service)
