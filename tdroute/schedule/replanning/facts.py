"""Sorts the reports from the road by vehicle, and checks them against the problem and the plan."""

import dataclasses
import math
from collections.abc import Sequence

from tdroute.model.locks import NumberedVehicle
from tdroute.model.places import Place, Stop, located_at
from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.status import Status
from tdroute.schedule.locks.fleet import SplitFleet, vehicle_of
from tdroute.schedule.locks.names import VehicleNames
from tdroute.support.errors import InputError, suggest

CLOCK_ERROR = 60.0  # seconds by which a report may be later than the time of replanning, which people round down


@dataclasses.dataclass
class VehicleFacts:
    """What is reported of one vehicle."""

    route: Route  # as planned; only a depot if the plan does not use the vehicle
    name: str
    done: dict[str, float | None] = dataclasses.field(default_factory=dict)  # by stop: when it was finished
    place: Place | None = None  # where it is
    time: float | None = None  # when it was there
    is_listed: bool = False  # whether `done` holds all that it has done since the last replanning

    def locate(self, place: Place, time: float | None) -> None:
        """Keeps the latest position. One with no time is of the present."""
        if self.place is None or time is None or (self.time is not None and time >= self.time):
            self.place, self.time = place, time


class Facts:
    """The reports, by vehicle and by stop.

    Attributes:
        vehicles: The facts about each vehicle that a report names, or that has done a reported stop.
        done_by: The vehicle that has done each reported stop.
        report_of: The report that says so.
        not_done: The stops that are reported as not done, with those that failed.
        failed: The stops that were tried in vain, and are given up.
    """

    def __init__(self, problem: Problem, routes: Sequence[Route], reports: Sequence[Status], now: float) -> None:
        self._problem, self._routes, self._now = problem, routes, now
        self._names = VehicleNames(problem, routes)
        self._planned = {
            visit.id: vehicle_of(problem, route)
            for route in routes
            for visit in route.stops
            if not self._is_depot(visit.id)
        }
        self.vehicles: dict[NumberedVehicle, VehicleFacts] = {}
        self.done_by: dict[str, NumberedVehicle] = {}
        self.report_of: dict[str, Status] = {}
        self.not_done: set[str] = set()
        self.failed: set[str] = set()
        for report in reports:
            self._add(report)
        self.not_done -= self.done_by.keys()  # a log lists a stop as open before it lists it as done
        self.failed -= self.done_by.keys()
        lists_all = any(report.vehicle is None and report.done is not None for report in reports)
        for own in self.vehicles.values():
            own.is_listed |= lists_all
            if own.time is not None and any(time is not None and time >= own.time for time in own.done.values()):
                own.place = own.time = None  # it has moved on since

    def of(self, vehicle: NumberedVehicle) -> VehicleFacts:
        """The facts about a vehicle, which are none if no report names it."""
        if vehicle in self.vehicles:
            return self.vehicles[vehicle]
        problem, name = self._problem, self._problem.format_vehicle(*vehicle)
        if route := next((route for route in self._routes if vehicle_of(problem, route) == vehicle), None):
            return VehicleFacts(route, name)
        used = [*self._routes, *(own.route for own in self.vehicles.values())]
        if (home := SplitFleet(problem, named=used).home_for(vehicle)) is None:
            raise InputError(f"The fleet has no {name} beside the vehicles of the plan. Add it.")
        return VehicleFacts(Route(vehicle[0], 1, [Visit(home.start.id)], vehicle_number=vehicle[1]), name)

    def _add(self, report: Status) -> None:
        time, vehicle = self._time(report), self._vehicle(report)
        if vehicle is not None:
            own = self.vehicles[vehicle] = self.of(vehicle)
            own.is_listed |= report.done is not None
            if report.position is not None:
                own.locate(self._place(report, own.name), time)
        done = [name for name in report.done or () if not self._is_depot(name)]
        self._require_no_whole_shipment(report, [*done, *report.not_done, *report.failed])
        for name in done:
            is_timed = name == done[-1] and report.position is None
            self._add_done(report, name, vehicle, time if is_timed else None)
        for name in (*report.not_done, *report.failed):
            if name not in self._planned and name not in self._problem.site:
                raise report.error(f'There is no stop "{name}". {suggest(name, self._problem.stop_index)}')
            self.not_done.add(name)
        self.failed = self.failed.difference(report.not_done).union(report.failed)
        for name in report.failed:
            if (tried_by := vehicle or self._planned.get(name)) is not None:
                own = self.vehicles[tried_by] = self.of(tried_by)
                if time is not None and name == report.failed[-1] and (stop := self._problem.stop(name)):
                    own.locate(stop, time)

    def _require_no_whole_shipment(self, report: Status, names: Sequence[str]) -> None:
        for name in (name for name in names if name not in self._problem.site):
            if shipment := next((own for own in self._problem.shipments if own.id == name), None):
                ends = " or ".join(f'"{end}"' for end in shipment.ends)
                raise report.error(f'"{name}" is a shipment, which has two stops. Report each by its id: {ends}.')

    def _add_done(self, report: Status, name: str, vehicle: NumberedVehicle | None, time: float | None) -> None:
        problem = self._problem
        if name not in problem.stop_index:
            hint = "Keep its row." if name in self._planned else suggest(name, problem.stop_index)
            raise report.error(f'Stop "{name}" is reported as done, but {problem.title} lacks it. {hint}')
        if (vehicle := vehicle or self.done_by.get(name) or self._planned.get(name)) is None:
            raise report.error(f'Stop "{name}" is reported as done, but is on no route. Name the vehicle that did it.')
        if (other := self.done_by.setdefault(name, vehicle)) != vehicle:
            both = f"{problem.format_vehicle(*other)} and {problem.format_vehicle(*vehicle)}"
            raise report.error(f'Stop "{name}" is reported as done by both {both}. Keep one.')
        own = self.vehicles[vehicle] = self.of(vehicle)
        own.is_listed, self.report_of[name] = True, report
        own.done[name] = max((known for known in (time, own.done.get(name)) if known is not None), default=None)

    def _vehicle(self, report: Status) -> NumberedVehicle | None:
        try:
            return None if report.vehicle is None else self._names.one(report.vehicle).vehicle
        except InputError as error:
            raise report.error(str(error)) from None

    def _time(self, report: Status) -> float | None:
        if (time := report.seconds) is None or not report.is_event:
            return None
        if time > self._now + CLOCK_ERROR * self._problem.metric:
            reported, now = self._problem.format_time(time), self._problem.format_time(self._now)
            raise report.error(f"A report is from {reported}, and the time now is {now}. Give a later --at, or none.")
        return min(time, self._now)

    def _place(self, report: Status, vehicle: str) -> Place:
        problem, position = self._problem, report.position
        assert position is not None
        if not isinstance(position, tuple | list) and str(position) in problem.site:
            return problem.place(str(position))
        if problem.matrix is not None:
            hint = suggest(str(position), problem.site)
            raise report.error(f'{vehicle} is at "{position}". On a matrix, give the id of a stop or a depot. {hint}')
        return Position(f"position of {vehicle}", source=report.source, **located_at(position))

    def _is_depot(self, name: str) -> bool:
        return self._problem.site.get(name, math.inf) < len(self._problem.depots)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Position(Stop):
    """A vehicle's position that is none of the problem's places."""

    noun = "the"
