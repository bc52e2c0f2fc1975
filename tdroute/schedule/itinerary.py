"""From an order of visits to a route with its departure, its paths and its times."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tdroute.model.clock import DAY, ROUNDING
from tdroute.model.places import Place
from tdroute.model.plan import Rest, Route, Visit
from tdroute.model.problem import Problem, Rates
from tdroute.model.routes import completed_route
from tdroute.model.soft_limits import SoftCosts
from tdroute.model.vehicle import VehicleType
from tdroute.schedule.departure import Call, Hours, best_departure, on_time_branches
from tdroute.schedule.rides import SPARE_PASSES, rides_of, with_later_pickups
from tdroute.schedule.travel.legs import Leg, Travel

NEARBY = 1800.0  # seconds around the search's departure within which a better one is sought on a map
TOO_FAR = 1e-5  # units of distance; less is rounding


@dataclass
class Drive:
    """A route as driven from one departure. It breaks off where it is late or finds no way."""

    sites: list[int]  # the depot, and then where each leg ends
    leavings: list[float]  # when each leg is begun
    legs: list[Leg] = field(default_factory=list)
    arrivals: list[float] = field(default_factory=list)
    starts: list[float] = field(default_factory=list)  # of service
    complete: bool = False
    calls: Sequence[Call] = ()  # with the pickups put off as far as their rides need

    @property
    def departure(self) -> float:
        return self.leavings[0]

    @property
    def duration(self) -> float:
        return self.leavings[-1] - self.departure if self.complete else math.inf

    @property
    def distance(self) -> float:
        return math.fsum(leg.distance for leg in self.legs)

    @property
    def driving(self) -> float:
        return math.fsum(arrival - leaving for _, _, leaving, arrival in self.timed_legs())

    def timed_legs(self) -> Iterator[tuple[int, int, float, float]]:
        """The origin, destination, departure and arrival of each leg."""
        return zip(self.sites, self.sites[1:], self.leavings, self.arrivals, strict=False)

    def go(self, leg: Leg | None, call: Call) -> bool:
        """Drive this leg and make the call at its end. Says whether that could be done."""
        if leg is None:
            return False
        self.sites.append(call.site)
        self.legs.append(leg)
        self.arrivals.append(leg.arrival(self.leavings[-1]))
        if (start := call.start(self.arrivals[-1])) is None:
            return False
        self.starts.append(start)
        self.leavings.append(start + call.service)
        return True


class Itinerary:
    """One vehicle's visits on a day: positions in `Problem.stops`, with a negative one for a reload.

    Its drives are on the clock of `travel`; the route that it makes is on that of its own day.
    """

    def __init__(
        self,
        problem: Problem,
        travel: Travel,
        vehicle_type: VehicleType,
        stops: Sequence[int],
        day: int = 1,
        objective: str = "duration",
    ) -> None:
        self.problem, self.vehicle_type, self.day, self._objective = problem, vehicle_type, day, objective
        self.travel = travel.of(vehicle_type.vehicle.travel_mode)
        self.rates = problem.rates(vehicle_type.vehicle, objective)
        self._midnight = (day - 1) * travel.day_length
        self.opens, self.closes = (self._midnight + time for time in vehicle_type.departure_window)
        self._soft_costs, self._stops = SoftCosts(problem, objective), stops
        self.calls = self._calls_from(vehicle_type.start)
        self.sites = [problem.site[vehicle_type.start.id], *(call.site for call in self.calls)]
        self._rides = rides_of(problem, self.calls)

    def resume_at(self, site: int, time: float, past: Sequence[Visit], deadlines: Mapping[str, float]) -> None:
        """Start from this site at this time, after these visits. `deadlines` ends the rides that they have begun."""
        self.sites[0], self.opens, self.closes = site, time, time
        calls, places = self._calls_from(self.problem.place(past[-1].id)), self.problem.places
        self.calls = [call.starting_by(deadlines.get(places[call.site].id, math.inf)) for call in calls]

    def allow_long_rides(self) -> None:
        self._rides = []

    def allow_lateness(self) -> None:
        """From now on, a drive goes on past a window that it misses, and a ride may take any time."""
        self.allow_long_rides()
        self.calls = [call._replace(windows=[*call.windows, (0.0, math.inf)]) for call in self.calls]

    def allows(self, drive: Drive) -> bool:
        vehicle = self.vehicle_type.vehicle
        return (
            drive.complete
            and drive.duration <= self.vehicle_type.longest_duration + ROUNDING
            and drive.distance <= vehicle.max_distance + TOO_FAR
            and (vehicle.max_driving == math.inf or drive.driving <= vehicle.max_driving + ROUNDING)
        )

    def drive(self, departure: float, lengths: Sequence[float] = (), legs: Sequence[Leg] = ()) -> Drive:
        """Drive along these legs if they are given, and otherwise along the fastest within these lengths."""
        calls: Sequence[Call] = self.calls
        for attempt in range(len(self._rides) + SPARE_PASSES):
            drive = self._drive(calls, departure, lengths, legs)
            if not drive.complete or (later := self._with_later_pickups(calls, drive, attempt)) is None:
                return drive
            calls = later
        return dataclasses.replace(drive, complete=False)

    def _with_later_pickups(self, calls: Sequence[Call], drive: Drive, attempt: int) -> list[Call] | None:
        return with_later_pickups(calls, drive.arrivals, drive.starts, self._rides, self._varies * 2.0 ** (attempt - 1))

    @property
    def _varies(self) -> bool:
        matrix = self.problem.matrix_of.get(self.vehicle_type.vehicle.travel_mode)
        return matrix is None or matrix.varies

    def _drive(self, calls: Sequence[Call], departure: float, lengths: Sequence[float], legs: Sequence[Leg]) -> Drive:
        drive = Drive(self.sites[:1], [departure], calls=calls)
        for k, call in enumerate(calls):
            time, length = drive.leavings[-1], lengths[k] if lengths else math.inf
            if not drive.go(legs[k] if legs else self.travel.fastest(self.sites[k], call.site, time, length), call):
                return drive
        drive.complete = True
        return drive

    def even_if_late(self, drive: Drive) -> Drive:
        """This drive or, if it broke off, one from the same departure that goes on though it is late."""
        if drive.complete:
            return drive
        self.allow_lateness()
        return self.drive(drive.departure)

    def earliest(self) -> Drive:
        """The drive that reaches each stop as soon as can be."""
        return self.drive(self.opens)

    def quickest(self, hint: float | None = None) -> Drive:
        """The cheapest and then quickest drive, on the fastest paths. `hint` is a departure known to be good."""
        opens, closes = self.opens, self.closes
        drive = self.drive(opens if hint is None else max(hint, opens))
        if not drive.complete and drive.departure > opens:
            drive = self.drive(max(opens, drive.departure - NEARBY / 10))
        if not drive.complete and drive.departure > opens:
            drive = self.drive(opens)
        if not drive.complete or opens > closes:
            return dataclasses.replace(drive, complete=False)
        nearby = hint is not None and self.travel.has_choice and drive.departure >= hint - NEARBY
        for _ in range(3):  # a new departure may open faster paths, and those a better departure
            departure = self._best_departure(drive, NEARBY if nearby else math.inf)
            better = drive if departure == drive.departure else self.drive(departure)
            if self._rank(better) > self._rank(drive):
                break
            gain, drive = abs(drive.duration - better.duration), better
            if gain < 1e-3 or not self.travel.has_choice:
                break
        return drive

    def shortened(self, departure: float, lengths: Sequence[float]) -> Drive:
        """The drive on the planned short paths, with any time to spare then spent on shorter ones."""
        drive = self.drive(departure, lengths)
        if not self.allows(drive):
            drive = self.quickest(departure)
            if not self.allows(drive):
                return drive
        legs, time = list(drive.legs), drive.departure
        for k, deadline in enumerate(self._deadlines(drive)):
            shorter = self.travel.shortest(self.sites[k], self.sites[k + 1], time, deadline)
            if shorter is not None and shorter.distance < legs[k].distance and shorter.arrival(time) <= deadline:
                legs[k] = shorter
            time = (self.calls[k].start(legs[k].arrival(time)) or 0.0) + self.calls[k].service
        short = self.drive(drive.departure, legs=legs)
        if not self.allows(short):
            return drive
        later = self.drive(self._best_departure(short, math.inf), legs=legs)
        return later if later.duration < short.duration else short

    def route(self, drive: Drive, rates: Rates) -> Route:
        return self._route(drive, rates, [()] * len(drive.sites))

    def _route(self, drive: Drive, rates: Rates, rests: Sequence[Sequence[Rest]]) -> Route:
        snapped_location, midnight = self.travel.snapped_location, self._midnight
        visits = [
            Visit(self.vehicle_type.start.id, departure=drive.departure - midnight, **snapped_location(self.sites[0]))
        ]
        for k, (site, leg, arrival) in enumerate(zip(drive.sites[1:], drive.legs, drive.arrivals, strict=True)):
            is_end = k + 1 == len(drive.legs) and self.vehicle_type.end is not None
            times = (arrival, None, None) if is_end else (arrival, drive.starts[k], drive.leavings[k + 1])
            arrives, starts, leaves = (None if time is None else time - midnight for time in times)
            name, path = self.problem.places[site].id, self.travel.nodes(drive.sites[k], leg)
            breaks = tuple(rests[k + 1])
            visit = Visit(name, arrives, starts, leaves, leg.distance, path, breaks=breaks, **snapped_location(site))
            resting = sum(rest.end - rest.start for rest in visit.breaks_on_the_way)
            held = min(leg.time_held(drive.leavings[k]), arrival - drive.leavings[k]) - resting
            visits.append(dataclasses.replace(visit, road_wait=held) if held > ROUNDING else visit)
        return completed_route(self.problem, self.vehicle_type.vehicle, self.day, visits, self._objective, rates)

    def _calls_from(self, origin: Place) -> list[Call]:
        problem, vehicle_type, stops = self.problem, self.vehicle_type, self._stops
        depot = problem.site[vehicle_type.start.id]
        reload = Call(depot, [(0.0, vehicle_type.last_reload)], vehicle_type.vehicle.reload_time)
        places = [origin, *(vehicle_type.start if k < 0 else problem.stops[k] for k in stops)]
        calls = [reload if k < 0 else self._call_at(k, previous) for k, previous in zip(stops, places, strict=False)]
        if vehicle_type.end is not None:
            calls.append(Call(problem.site[vehicle_type.end.id], [(0.0, vehicle_type.latest_end)], 0.0))
        else:  # the shift must outlast the last service
            calls[-1] = calls[-1].starting_by(vehicle_type.latest_end - calls[-1].service)
        return [call.shifted(self._midnight) for call in calls]

    def _call_at(self, index: int, previous: Place) -> Call:
        stop, site = self.problem.stops[index], len(self.problem.depots) + index
        stay = self.problem.stay(stop, self.vehicle_type.vehicle, previous)
        if stop.is_soft:
            return Call(site, stop.tolerated_windows, stay, None, stop.windows, self._soft_costs.late_rate(stop))
        return Call(site, stop.windows, stay)

    def _rank(self, drive: Drive) -> tuple[float, float, float]:
        """Lower is better: the excess over the limits on time, the cost if driving has one, and the duration."""
        if not drive.complete:
            return math.inf, math.inf, math.inf
        excess = max(drive.duration - self.vehicle_type.longest_duration - ROUNDING, 0)
        if (most := self.vehicle_type.vehicle.max_driving) < math.inf:
            excess += max(drive.driving - most - ROUNDING, 0)
        cost = self.rates.cost(drive.distance, drive.duration, drive.driving) if self.rates.driving else 0
        return excess, float(f"{cost:.11g}"), round(drive.duration, 7)  # rounded, so that noise breaks no tie

    @property
    def _hours(self) -> Hours:
        own, rate = self.vehicle_type, self._soft_costs.overtime_rate(self.vehicle_type.vehicle)
        return Hours(own.longest_duration, self._midnight + own.deadline, own.vehicle.max_duration, rate)

    @property
    def _last_departure(self) -> float:
        return min(self.closes, self._midnight + self.problem.horizon)

    def _best_departure(self, drive: Drive, reach: float) -> float:
        first = max(self.opens, drive.departure - reach)
        last = max(first, min(self._last_departure, drive.departure + reach))
        branches = on_time_branches([leg.function for leg in drive.legs], drive.calls, first, last)
        return best_departure(branches, self.rates, self._hours) if branches else drive.departure

    def _deadlines(self, drive: Drive) -> list[float]:
        """For each leg, the latest arrival that keeps the rest of this drive on time."""
        latest, deadlines = drive.departure + min(self.vehicle_type.vehicle.max_duration, 1e9), []
        for call, leg, leaving in zip(self.calls[::-1], drive.legs[::-1], drive.leavings[-2::-1], strict=True):
            latest = min(latest - call.service, leaving + DAY)
            latest = max((min(closes, latest) for opens, closes in call.windows if opens <= latest), default=latest)
            deadlines.append(latest)
            function = leg.function(leaving, max(leaving, latest))
            latest = float(np.interp(latest, function[:, 1], function[:, 0]))
        return deadlines[::-1]
