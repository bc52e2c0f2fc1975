"""A vehicle that has set out: what it has done, and what it can still do."""

import dataclasses
import itertools
import math
from collections.abc import Sequence

import numpy as np

from tdroute.model.breaks import Break, breaks_fit
from tdroute.model.places import ALWAYS, LAST
from tdroute.model.plan import Rest, Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import loads_aboard, route_with_totals, stops_among, vehicle_type_of
from tdroute.model.soft_limits import SoftCosts
from tdroute.schedule.itinerary import Itinerary
from tdroute.schedule.locks.fleet import vehicle_of
from tdroute.schedule.replanning.duty_so_far import rule_after
from tdroute.schedule.replanning.state import State
from tdroute.schedule.timing import itinerary_for
from tdroute.schedule.travel.legs import Travel
from tdroute.support.errors import InputError


class UnderWay:
    """A vehicle under way at the time of replanning. `problem` has a place for each reported position too.

    Attributes:
        place: Where its new plan begins.
        ready: When its new plan begins.
        trip: The stops that are left of its trip, in the order from which the search starts.
        later: Its later trips, each from the depot on.
        aboard: The ids of the stops whose goods it carries.
        vehicle: What is left of its limits.
    """

    def __init__(self, problem: Problem, travel: Travel, state: State, now: float) -> None:
        vehicle_type = vehicle_type_of(problem, state.route)
        assert vehicle_type is not None
        self.problem, self.travel, self.vehicle_type, self.route = problem, travel, vehicle_type, state.route
        self.id = vehicle_of(problem, state.route)
        self.name = problem.format_vehicle(*self.id)
        self.past, self._future, self._approach = list(state.past), state.future, state.approach
        self._driven = [*self.past, *filter(None, [state.approach])]
        self.place, self.ready = problem.place(self._driven[-1].id), self._driven[-1].end
        self.returned = self._driven[-1].departure is None
        self.on_trip = not self.returned and self.ready >= now
        numbers = [rest.number for visit in self._driven for rest in visit.breaks]
        taken = max([vehicle_type.vehicle.breaks_before(self.past[0].end), *numbers])
        self._idle = list[Rest]()
        if self.returned:
            self._idle, self.ready = breaks_while_idle(vehicle_type.vehicle.breaks, taken, self.ready, now)
        self._taken = taken + len(self._idle)
        self.trip = list(itertools.takewhile(lambda visit: visit.id != vehicle_type.start.id, state.future))
        self.later = state.future[len(self.trip) :]
        self.aboard = {stop.id for stop in stops_among(problem, self.trip) if any(problem.load(stop.demand))}
        self.may_reload = not self.has_served_its_last
        self._set_remaining_limits()

    @property
    def trips_left(self) -> int:
        """The number of trips that it may make after the current one."""
        runs = itertools.groupby(visit.id in self.problem.stop_index for visit in self.past)
        loading = self.on_trip and self.past[-1].id not in self.problem.stop_index
        return (self.vehicle_type.vehicle.max_trips - sum(at_stops for at_stops, _ in runs) - loading) * self.may_reload

    @property
    def has_served_its_last(self) -> bool:
        """Whether it has served a stop that must be the last of its route."""
        return any(stop.position == LAST for stop in stops_among(self.problem, self.past))

    def room_for(self, deliveries: set[str]) -> tuple[float, ...]:
        """Its capacity, less the load on board that is not for these deliveries. They fit, as they are on board."""
        problem = self.problem
        known = [*self.past, *(visit for visit in self._future if visit.id in problem.site), self.past[0]]
        goods = np.sum([problem.load(stop.demand) for stop in problem.stops if stop.id in deliveries], axis=0)
        others = np.maximum(loads_aboard(problem, known)[len(self.past) - 1] - goods, 0)
        return tuple(np.maximum(problem.load(self.vehicle.capacity) - others, goods).tolist())

    def itinerary(self, order: Sequence[int], objective: str, *, to_depot: bool = False) -> Itinerary:
        end = self.vehicle_type.start if to_depot else self.end
        vehicle_type = self.vehicle_type._replace(vehicle=self.vehicle, end=end)
        itinerary = itinerary_for(self.problem, self.travel, vehicle_type, order, 1, objective)
        itinerary.resume_at(self.problem.site[self.place.id], self.ready, self.past, {})
        return itinerary

    def continued(self, order: Sequence[int], lengths: Sequence[float], objective: str) -> tuple[Route, bool]:
        """The whole route with this order next, and whether it is feasible. `lengths` bound the legs where possible."""
        visits, feasible, rates = self.past, True, self.problem.rates(self.vehicle_type.vehicle, objective)
        if order or (self.on_trip and self.vehicle_type.end is not None):
            itinerary = self.itinerary(order, objective)
            if not itinerary.allows(drive := itinerary.drive(self.ready, lengths)):
                feasible = itinerary.allows(drive := itinerary.drive(self.ready))
            if not (drive := itinerary.even_if_late(drive)).complete:
                raise InputError(f"There is no way for {self.name} from where it is to its end. Check the map.")
            visits = self._joined([self._renumbered(visit) for visit in itinerary.route(drive, rates).stops[1:]])
        visits = [dataclasses.replace(visit, lateness=None) for visit in visits]  # the limits may have changed
        route = route_with_totals(self.route.vehicle, 1, visits, rates)
        route = SoftCosts(self.problem, objective).added_to(route, self.vehicle_type)
        return dataclasses.replace(route, vehicle_number=self.route.vehicle_number), feasible

    def _joined(self, onward: Sequence[Visit]) -> list[Visit]:
        if self._approach is not None:
            return [*self.past, _one_leg(self._approach, onward[0]), *onward[1:]]
        if not self.returned:
            return [*self.past, *onward]
        reload, arrived = onward[0], self.past[-1]
        breaks = (*arrived.breaks, *self._idle, *reload.breaks)
        again = dataclasses.replace(arrived, start=reload.start, departure=reload.end, load=reload.load, breaks=breaks)
        return [*self.past[:-1], again, *onward[1:]]

    def _renumbered(self, visit: Visit) -> Visit:
        rests = (dataclasses.replace(rest, number=rest.number and rest.number + self._taken) for rest in visit.breaks)
        return dataclasses.replace(visit, breaks=tuple(rests))

    def _set_remaining_limits(self) -> None:
        whole, departure, self.end = self.vehicle_type.vehicle, self.past[0].end, self.vehicle_type.end
        shift, breaks = (self.ready, max(self.ready, whole.shift[1])), whole.breaks[self._taken :]
        overrun = max(self.ready - min(self.vehicle_type.deadline, departure + whole.max_duration), 0)
        if overrun and whole.overtime:  # its hours are over, so what is left of its overtime counts from now
            shift, self.end = (self.ready, self.ready), self.end and dataclasses.replace(self.end, window=ALWAYS)
        served = sum(visit.id in self.problem.stop_index for visit in self.past)
        self.vehicle = dataclasses.replace(
            whole,
            count=1,
            shift=shift,
            latest_departure=math.inf,
            breaks=breaks if breaks_fit(breaks, shift) else (),
            break_rule=rule_after(self.problem, whole, self._driven, self.ready),
            overtime=max(whole.overtime - overrun, 0),
            max_duration=max(whole.max_duration - (self.ready - departure), 0),
            max_distance=max(whole.max_distance - math.fsum(visit.distance or 0 for visit in self._driven), 0),
            max_stops=None if whole.max_stops is None else max(whole.max_stops - served, 0),
            fixed_cost=0.0,
        )


def _one_leg(approach: Visit, onward: Visit) -> Visit:
    """A plan has no visit for a position on the road, so the legs before and after it become one."""
    nodes = [*(approach.path or ()), *(onward.path or ())]
    return dataclasses.replace(
        onward,
        distance=(approach.distance or 0.0) + (onward.distance or 0.0),
        path=None if onward.path is None else [node for node, _ in itertools.groupby(nodes)],
        breaks=(*approach.breaks, *onward.breaks),
    )


def breaks_while_idle(breaks: Sequence[Break], taken: int, since: float, until: float) -> tuple[list[Rest], float]:
    """The further breaks that an idle driver can begin before `until`, and the time at which the driver is free."""
    rests = []
    for number, pause in enumerate(breaks[taken:], taken + 1):
        if (start := pause.first_start(since)) >= until:
            break
        since = start + pause.duration
        rests.append(Rest(number, start, since))
    return rests, max(since, until)
