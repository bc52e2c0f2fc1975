"""The rules that each route must obey, and those that hold across routes."""

import collections
import itertools
import math
from collections.abc import Generator, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from tdroute.model.clock import ROUNDING
from tdroute.model.places import Window
from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import LATE, loads_aboard, vehicle_type_of
from tdroute.model.soft_limits import SoftCosts
from tdroute.model.vehicle import TravelMode, VehicleType
from tdroute.schedule.check.breaks import BreakLog, WorkLog
from tdroute.schedule.check.driving import MatrixDriver, NoWayError
from tdroute.schedule.check.locks import begun_stops
from tdroute.schedule.check.roads import RoadDriver, road_driver
from tdroute.schedule.check.ties import ride_faults, shipment_faults
from tdroute.schedule.check.zones import order_faults

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork
    from tdroute.schedule.travel.legs import Travel

MISSTATED = 0.01


class Judge:
    def __init__(self, problem: Problem, network: "RoadNetwork | None", objective: str, present: float) -> None:
        """Legs that were begun before the present are taken as stated."""
        self.problem, self.network, self.objective, self.present = problem, network, objective, present
        self.stops = {stop.id: stop for stop in problem.stops}
        self.stations = {station.id for station in problem.waiting_stations}
        self.soft_costs = SoftCosts(problem, objective)
        self.costs: list[float] = []
        self.distances: list[tuple[str, int, float]] = []  # by route, with its depot and day
        self.calls: dict[str, list[tuple[int, str]]] = collections.defaultdict(list)  # by stop: day and depot
        self.used: collections.Counter[tuple[str, str, int]] = collections.Counter()  # by vehicle, depot and day
        self.drivers = {mode: self._driver(mode) for mode in problem.travel_modes}

    def route_faults(self, route: Route) -> Iterator[str]:
        ids, vehicle_type = [visit.id for visit in route.stops], vehicle_type_of(self.problem, route)
        if vehicle_type is None or len(ids) < 2:
            yield f'it is not a tour from a depot that has a vehicle "{route.vehicle}"'
            return
        if vehicle_type.end is not None and ids.pop() != vehicle_type.end.id:
            yield f'it does not end at depot "{vehicle_type.end.id}"'
        elif unknown := [name for name in ids[1:] if not self._may_call(vehicle_type, name)]:
            yield f'"{unknown[0]}" is neither a stop nor its own depot'
        else:
            yield from order_faults(self.problem, ids[1:])
            yield from shipment_faults(self.problem, ids[1:], begun_stops(self.problem, [route], self.present))
            yield from self._assignment_faults(vehicle_type, route.day, ids[1:])
            yield from self._load_faults(vehicle_type, route)
            yield from self._time_faults(vehicle_type, self._completed(vehicle_type, route))

    def coverage_faults(self) -> Iterator[str]:
        for stop in self.problem.stops:
            days = sorted(day for day, _ in self.calls[stop.id])
            if not days and not stop.optional:
                yield f'Stop "{stop.id}" is not served.'
            if days and days not in [sorted(pattern) for pattern in self.problem.patterns(stop)]:
                yield f'Stop "{stop.id}" is visited on days {days}, which it does not ask for.'
            if len({depot for _, depot in self.calls[stop.id]}) > 1:
                yield f'Stop "{stop.id}" is served from several depots.'

    def _driver(self, mode: TravelMode) -> MatrixDriver | RoadDriver:
        if self.network is None:
            return MatrixDriver(self.problem.matrix_of[mode])
        return road_driver(self.problem, self.network, mode)

    def _may_call(self, vehicle_type: VehicleType, name: str) -> bool:
        return name == vehicle_type.start.id or self.problem.site.get(name, 0) >= len(self.problem.depots)

    def _assignment_faults(self, vehicle_type: VehicleType, day: int, ids: list[str]) -> Iterator[str]:
        vehicle, key = vehicle_type.vehicle, (vehicle_type.vehicle.id, vehicle_type.start.id, day)
        self.used[key] += 1
        if vehicle.count is not None and self.used[key] > vehicle.count:
            yield f'depot "{vehicle_type.start.id}" has only {vehicle.count} of vehicle "{vehicle.id}"'
        if not 1 <= day <= self.problem.days or (vehicle.days is not None and day not in vehicle.days):
            yield f'vehicle "{vehicle.id}" does not work on day {day}'
        stops = [self.stops[name] for name in ids if name in self.stops]
        if vehicle.max_stops is not None and len(stops) > vehicle.max_stops:
            yield f"it has {len(stops)} stops, and may have {vehicle.max_stops}"
        for stop in stops:
            self.calls[stop.id].append((day, vehicle_type.start.id))
            if not self.problem.admits(stop, vehicle):
                yield f'stop "{stop.id}" does not admit vehicle "{vehicle.id}"'

    def _load_faults(self, vehicle_type: VehicleType, route: Route) -> Iterator[str]:
        trips = sum(at_stops for at_stops, _ in itertools.groupby(visit.id in self.stops for visit in route.stops))
        if trips > vehicle_type.vehicle.max_trips and not self.problem.supply_points:
            yield f"it makes {trips} trips, and may make {vehicle_type.vehicle.max_trips}"
        peaks = loads_aboard(self.problem, route.stops).max(axis=0)
        for peak, capacity in zip(peaks, self.problem.load(vehicle_type.vehicle.capacity), strict=True):
            if peak > capacity * (1 + 1e-7):
                yield f"it carries {peak:g}, and holds {capacity:g}"

    def _time_faults(self, vehicle_type: VehicleType, route: Route) -> Iterator[str]:
        vehicle, site, (opens, closes) = vehicle_type.vehicle, self.problem.site, vehicle_type.departure_window
        time = departure = opens if route.stops[0].departure is None else route.stops[0].departure
        if not opens - LATE <= departure <= closes + LATE:
            yield f"it leaves at {self.problem.format_time(departure)}, outside the hours of its depot or its shift"
        rates, breaks = self.problem.rates(vehicle, self.objective), BreakLog(self.problem, vehicle)
        work, distance, driving, surcharge = WorkLog(self.problem, departure), 0.0, 0.0, 0.0
        driver, stays = self.drivers[vehicle.travel_mode], dict[str, Window]()
        for position, (previous, visit) in enumerate(itertools.pairwise(route.stops), 2):
            pauses, is_last = breaks.pauses(visit.breaks_on_the_way, time), position == len(route.stops)
            windows, stay = self._terms(vehicle_type, previous, visit, is_last)
            if time < self.present and visit.arrival is not None and visit.distance is not None:
                arrival, length = visit.arrival, visit.distance
                start = arrival if visit.start is None else visit.start
                done = max(visit.end, breaks.take(visit.breaks[len(pauses) :], 0.0))
            else:
                try:
                    arrival, length = driver.drive(site[previous.id], site[visit.id], visit, route.day, time, pauses)
                except NoWayError as error:
                    yield f'from "{previous.id}" to "{visit.id}", {error}'
                    return
                start, done = yield from self._call(vehicle_type, visit, arrival, windows, stay, breaks, is_last)
                if pauses and pauses[-1][1] > arrival + LATE:
                    yield f'it reaches "{visit.id}" before a break that it says it takes on the way'
            driven = arrival - time - sum(end - start for start, end in pauses)
            if self.stations & {previous.id, visit.id}:
                surcharge += rates.surcharge(length, driven)
            work.drive(time, arrival, pauses)
            stays[visit.id] = start, min(start + stay, done)
            work.serve(*stays[visit.id])
            surcharge += self._late_cost(visit, start)
            time, distance, driving = done, distance + length, driving + driven
        yield from breaks.faults(route, departure, time)
        yield from ride_faults(self.problem, stays, self.present)
        if vehicle.break_rule:
            yield from work.faults(vehicle.break_rule, self.present)
        overtime = max(time - vehicle_type.deadline, time - departure - vehicle.max_duration, 0.0)
        surcharge += self.soft_costs.overtime_rate(vehicle) * overtime * (overtime > LATE)
        yield from self._limit_faults(vehicle_type, departure, time, distance)
        if driving > vehicle.max_driving + LATE:
            yield f"it drives for {driving:.6g}, and may drive for {vehicle.max_driving:g}"
        surcharge += self.problem.order_cost(vehicle, self.objective, [visit.id for visit in route.stops])
        self.distances.append((vehicle_type.start.id, route.day, distance))
        self.costs.append(rates.cost(distance, time - departure, driving) + surcharge)

    def _call(
        self,
        vehicle_type: VehicleType,
        visit: Visit,
        arrival: float,
        windows: Sequence[Window],
        stay: float,
        breaks: BreakLog,
        is_last: bool,
    ) -> Generator[str, None, tuple[float, float]]:
        """Yields the faults of one visit. Returns when its service starts, and when the vehicle is done there."""
        show, point = self.problem.format_time, self.problem.supply_point.get(visit.id)
        if visit.arrival is not None and abs(arrival - visit.arrival) > MISSTATED:
            yield f'it says that it reaches "{visit.id}" at {visit.arrival:.2f}, and driving gives {arrival:.2f}'
        if point and arrival < point.appointment - point.max_wait - LATE:
            yield f'it reaches "{visit.id}" at {show(arrival)}, too long before {show(point.appointment)}'
        ready = breaks.take(visit.early_breaks, arrival)
        if (shipment := self.problem.shipment_at.get(visit.id)) and shipment.pickup == visit.id:
            ready = max(ready, visit.start or 0.0)  # it may be put off, to keep the ride short
        grace = stop.allowed_lateness if (stop := self.stops.get(visit.id)) else 0.0
        grace = vehicle_type.vehicle.overtime if is_last and not stop else grace
        waits = stop and stop.is_soft and (visit.start or 0.0) > ready + MISSTATED  # which settles a borderline case
        margin = grace + (-LATE if waits else LATE)
        first, last = next((window for window in windows if ready <= window[1] + margin), windows[-1])
        if ready > last + grace + LATE:
            allowed = f", and may be {grace:g} late" * (grace > 0)
            yield f'it reaches "{visit.id}" {ready - last:.6g} after {show(last)}, when it closes{allowed}'
        return max(ready, first), breaks.take(visit.late_breaks, max(ready, first) + stay)

    def _late_cost(self, visit: Visit, start: float) -> float:
        if not ((stop := self.stops.get(visit.id)) and stop.is_soft):
            return 0.0
        lateness = start - max((closes for opens, closes in stop.windows if opens <= start + ROUNDING), default=start)
        return self.soft_costs.late_rate(stop) * lateness * (lateness > LATE)

    def _limit_faults(self, vehicle_type: VehicleType, departure: float, end: float, distance: float) -> Iterator[str]:
        vehicle, show = vehicle_type.vehicle, self.problem.format_distance
        if vehicle_type.end is None and end > vehicle_type.latest_end + LATE:
            yield f"it is done at {self.problem.format_time(end)}, after its shift"
        if end - departure > vehicle_type.longest_duration + LATE:
            yield f"it lasts {end - departure:.6g}, and may last {vehicle_type.longest_duration:g}"
        if distance > vehicle.max_distance + LATE:
            yield f"it drives {show(distance)}, and may drive {show(vehicle.max_distance)}"

    def _terms(
        self, vehicle_type: VehicleType, previous: Visit, visit: Visit, is_last: bool
    ) -> tuple[Sequence[Window], float]:
        """The windows in which service may start there, and how long it takes."""
        if stop := self.stops.get(visit.id):
            return stop.windows, self.problem.stay(stop, vehicle_type.vehicle, self.problem.place(previous.id))
        if point := self.problem.supply_point.get(visit.id):
            return [(point.appointment, point.appointment)], point.service
        if visit.id in self.stations:
            return [(visit.departure or 0.0, math.inf)], 0.0
        if is_last:
            return [(0.0, vehicle_type.deadline)], 0.0
        return [(0.0, vehicle_type.last_reload)], vehicle_type.vehicle.reload_time

    def _completed(self, vehicle_type: VehicleType, route: Route) -> Route:
        """The route with the departure, the paths and the breaks that it lacks, where they can be found."""
        waits = [route.stops[0], *(visit for visit in route.stops if visit.id in self.stations)]
        timed = all(visit.departure is not None for visit in waits)
        is_rich = vehicle_type.vehicle.breaks or vehicle_type.vehicle.break_rule or self.problem.has_ride_limits
        rested = not is_rich or route.stops[1].arrival is not None
        if timed and rested and (self.network is None or all(visit.path is not None for visit in route.stops[1:])):
            return route
        from tdroute.schedule.timing import retimed

        return retimed(self.problem, self._travel, route, self.objective)

    @cached_property
    def _travel(self) -> "Travel":
        from tdroute.schedule.travel.choice import travel_for

        return travel_for(self.problem, self.network)
