"""Tries a stop, or the two ends of a shipment, on a route of their own, and names the rule that forbids it."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from tdroute.model.clock import ROUNDING
from tdroute.model.places import Stop
from tdroute.model.problem import Problem, Rates
from tdroute.model.shipments import Shipment
from tdroute.model.vehicle import VehicleType
from tdroute.schedule.break_loads import with_any_break_load
from tdroute.schedule.itinerary import TOO_FAR, Drive, Itinerary
from tdroute.schedule.timing import itinerary_for
from tdroute.schedule.travel.legs import Travel

Reason = tuple[str, str]  # a code and a message

NO_ROOM = "fleet", "It could be served alone, but no room was found beside the other stops. More vehicles would help."
RIDE_SAMPLES = 25
ONLY_DRIVING = Rates(0.0, 0.0, 0.0, driving=1.0)


def reason_alone(problem: Problem, travel: Travel, ids: Sequence[str]) -> Reason:
    """Filters the vehicle types by one rule after another, and names the rule that leaves none."""
    trial = _Trial(problem, travel, ids)
    return trial.fleet_reason() or trial.way_reason() or trial.limit_reason() or NO_ROOM


class _Trial:
    """Each step returns a reason, or leaves to the next the vehicle types or the itineraries that pass it."""

    def __init__(self, problem: Problem, travel: Travel, ids: Sequence[str]) -> None:
        self._problem, self._travel, self._shipment = problem, travel, problem.shipment_at.get(ids[0])
        self._order = [problem.stop_index[name] for name in ids]
        self._stops = [problem.stops[index] for index in self._order]
        self._types: list[VehicleType] = []
        self._itineraries: list[Itinerary] = []

    def fleet_reason(self) -> Reason | None:
        problem, stops, first = self._problem, self._stops, self._stops[0]
        skills = {skill for stop in stops for skill in stop.skills}
        if not (types := [own for own in problem.vehicle_types if skills <= set(own.vehicle.skills)]):
            return "skills", f"It needs {', '.join(sorted(skills))}, and no vehicle has all of that."
        types = [own for own in types if problem.admits(first, own.vehicle) and own.vehicle.max_stops != 0]
        if not types:
            return "vehicles", "None of the vehicles that it admits is available with the skills that it needs."
        if not (types := [own for own in types if (own.vehicle.max_stops or math.inf) >= len(stops)]):
            return "vehicles", "A shipment is two stops, and the vehicles that it admits may serve only one."
        need = tuple(map(max, problem.load(first.demand), problem.load_taken_on(first)))
        largest = max(problem.load(own.vehicle.capacity) for own in types)
        if not (types := [own for own in types if all(map(float.__le__, need, problem.load(own.vehicle.capacity)))]):
            return (
                "capacity",
                f"Its load is {_amounts(need)}, and the largest vehicle for it holds {_amounts(largest)}.",
            )
        if not self._cover_days(types):
            return "days", "No depot has a suitable vehicle at work on all the days that it asks for."
        if all(map(self._outlasts_break_rule, types)):
            return "duration", "Its service lasts longer than any driver may work without a break."
        self._types = types
        return None

    def way_reason(self) -> Reason | None:
        problem, first = self._problem, self._stops[0]
        days = sorted(set().union(*problem.patterns(first)))
        days = days if self._travel.day_length else days[:1]  # more than one day matters only if traffic differs by day
        tried = [itinerary_for(problem, self._travel, own, self._order, day) for own in self._types for day in days]
        self._itineraries = [itinerary for itinerary in tried if _connected(itinerary)]
        if not self._itineraries:
            way = "through its pickup and its delivery," if self._shipment else "to it"
            others = " for the vehicles that may serve it" * (len(problem.travel_modes) > 1)
            return "unreachable", f"There is no way from a depot {way} and back{others}."
        earliest = [(own, own.earliest()) for own in map(self._eased, self._itineraries)]
        for stop in self._stops:
            arrivals = [time for pair in earliest for time in _arrivals(*pair, problem.site[stop.id])]
            if not arrivals and stop.zone is not None:
                return "appointment", f'No vehicle can be at its supply point "{stop.zone}" for the appointment.'
            if arrivals and min(arrivals) > stop.latest_start:
                return "window", self._too_late(stop, min(arrivals))
        return None

    def limit_reason(self) -> Reason | None:
        drives = [(own, drive) for own in self._itineraries for drive in _drives(own) if drive.complete]
        if not drives:
            return self._reason_for_no_drive()
        if types := [own.vehicle_type for own, drive in drives if own.allows(drive)]:
            message = "No depot has a vehicle that can reach it in time on all the days that it asks for."
            return None if self._cover_days(types) else ("days", message)
        brief = [(own.vehicle_type, drive) for own, drive in drives]
        if not (brief := [(own, drive) for own, drive in brief if drive.duration <= own.longest_duration + ROUNDING]):
            return "duration", "Even the quickest route to it lasts longer than any vehicle's limit."
        if any(drive.distance <= own.vehicle.max_distance + TOO_FAR for own, drive in brief):
            return "driving", "Even the quickest route to it takes more driving than any suitable vehicle may do."
        return "distance", "Even the shortest route to it is farther than any suitable vehicle may drive."

    def _reason_for_no_drive(self) -> Reason:
        """Finds the rule by lifting it."""
        problem = self._problem
        if problem.has_break_loads and any(
            self._eased(own, ride=False).quickest().complete for own in self._itineraries
        ):
            return "break_load", "Its load would be on board during a break that allows less."
        if self._shipment and (reason := self._ride_reason(self._shipment)):
            return reason
        duties = ", take its breaks," if problem.has_breaks or problem.has_break_rules else ""
        what = "both of its ends in their windows" if self._shipment else "it in its window"
        return "shift", f"No vehicle can serve {what}{duties} and be back within its hours."

    def _ride_reason(self, shipment: Shipment) -> Reason | None:
        if shipment.max_ride_time == math.inf:
            return None
        if not (ways := [times for own in map(self._eased, self._itineraries) if (times := _ride_times(own))]):
            return None
        (pickup, delivery), show = shipment.ends, self._problem.format_time
        limit = f'The ride from "{pickup}" to "{delivery}" may last {show(shipment.max_ride_time)}'
        if min(map(min, ways)) > shipment.max_ride_time:
            return "ride_time", f"{limit}, and the way there takes {show(min(map(min, ways)))}."
        if any(min(times) <= shipment.max_ride_time < max(times) for times in ways):
            return "no_route", f"{limit}, which the traffic allows only at some hours. No route was found for those."
        return "ride_time", f"{limit}, and its windows or the driver's breaks make it longer."

    def _eased(self, itinerary: Itinerary, *, ride: bool = True) -> Itinerary:
        """The itinerary with any load during its breaks, and with a `ride` of any length."""
        if not (self._shipment or self._problem.has_break_loads):
            return itinerary
        vehicle_type = itinerary.vehicle_type._replace(vehicle=with_any_break_load(itinerary.vehicle_type.vehicle))
        eased = itinerary_for(self._problem, self._travel, vehicle_type, self._order, itinerary.day)
        if ride:
            eased.allow_long_rides()
        return eased

    def _too_late(self, stop: Stop, arrival: float) -> str:
        show, subject = self._problem.format_time, "It"
        if self._shipment:
            subject = f'The {"pickup" if stop is self._stops[0] else "delivery"} "{stop.id}"'
        closes = show(stop.windows[-1][1]) + f" and may be served until {show(stop.latest_start)}" * stop.is_soft
        way = " by way of the pickup" * (stop is not self._stops[0])
        return f"{subject} closes at {closes}, and no vehicle can be there{way} before {show(arrival)}."

    def _outlasts_break_rule(self, vehicle_type: VehicleType) -> bool:
        vehicle, visits = vehicle_type.vehicle, zip(self._stops, [vehicle_type.start, *self._stops], strict=False)
        longest = max(self._problem.stay(stop, vehicle, previous) for stop, previous in visits)
        return vehicle.break_rule is not None and longest > vehicle.break_rule.after_work

    def _cover_days(self, vehicle_types: Sequence[VehicleType]) -> bool:
        problem, worked = self._problem, dict[str, set[int]]()
        for vehicle_type in vehicle_types:
            days = range(1, problem.days + 1) if vehicle_type.vehicle.days is None else vehicle_type.vehicle.days
            worked.setdefault(vehicle_type.start.id, set()).update(days)
        return any(pattern <= days for pattern in problem.patterns(self._stops[0]) for days in worked.values())


def _drives(itinerary: Itinerary) -> list[Drive]:
    """The quickest drive and, where driving is limited, the one with the least of it. In traffic the two differ."""
    drives = [itinerary.quickest()]
    if itinerary.vehicle_type.vehicle.max_driving < math.inf:
        itinerary.rates = ONLY_DRIVING
        drives.append(itinerary.quickest())
    return drives


def _ride_times(itinerary: Itinerary) -> list[float]:
    """The driving time from the pickup to the delivery, at moments spread over the pickup's hours."""
    if not (drive := itinerary.earliest()).complete:
        return []
    pickup, delivery = itinerary.calls[:2]
    first, horizon = drive.leavings[1], (itinerary.day - 1) * itinerary.travel.day_length + itinerary.problem.horizon
    last = max(first, min(pickup.windows[-1][1] + pickup.service, delivery.windows[-1][1], horizon))
    moments = np.linspace(first, last, RIDE_SAMPLES).tolist()
    legs = ((itinerary.travel.fastest(pickup.site, delivery.site, time), time) for time in moments)
    return [leg.arrival(time) - time for leg, time in legs if leg]


def _arrivals(itinerary: Itinerary, drive: Drive, site: int) -> list[float]:
    """The arrivals at the site, from the midnight of its day. It is empty if the drive fails before it."""
    midnight = (itinerary.day - 1) * itinerary.travel.day_length
    return [time - midnight for reached, time in zip(drive.sites[1:], drive.arrivals, strict=True) if reached == site]


def _amounts(load: Sequence[float]) -> str:
    return " / ".join(f"{amount:g}" for amount in load)


def _connected(itinerary: Itinerary) -> bool:
    """On a map, a place may be out of reach for this vehicle only."""
    travel, sites = itinerary.travel, itinerary.sites
    on_map = not any(map(travel.location_fault, sites))
    return on_map and all(travel.fastest(*pair, 0.0) is not None for pair in itertools.pairwise(sites))
