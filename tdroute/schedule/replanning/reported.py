"""Works out a vehicle's state from what is reported of it. The plan fills the gaps."""

import dataclasses
import itertools
import math
from collections.abc import Collection, Iterator, Mapping

from tdroute.model.places import Window
from tdroute.model.plan import Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import LATE, vehicle_type_of
from tdroute.schedule.replanning.facts import Position, VehicleFacts
from tdroute.schedule.replanning.past_breaks import past_breaks
from tdroute.schedule.replanning.shipments import pickups_first, undelivered
from tdroute.schedule.replanning.state import State, finished_at, planned_state
from tdroute.schedule.replanning.timeline import MOMENT, Timeline
from tdroute.schedule.replanning.trips import Trips
from tdroute.schedule.travel.legs import Travel
from tdroute.support.errors import InputError

YARD = 200.0  # metres by road within which a position counts as the depot's


class ReportedVehicle:
    """`problem` has a place for each reported position too."""

    def __init__(
        self,
        problem: Problem,
        travel: Travel,
        facts: VehicleFacts,
        done: Mapping[str, float | None],
        over: Collection[str],
        failed: Collection[str],
        now: float,
    ) -> None:
        """`done` gives the stops that it has done, with their times if known. `over` holds those of all vehicles."""
        vehicle_type = vehicle_type_of(problem, facts.route)
        assert vehicle_type is not None
        self._problem, self._facts, self._now = problem, facts, now
        self._travel = travel.of(vehicle_type.vehicle.travel_mode)
        self._vehicle_type, self._done, self._route = vehicle_type, done, facts.route
        self._order = self._in_order()
        self._trips = Trips(problem, facts.route, self._order, over, failed)
        planned = [visit.id for visit in facts.route.stops[1:] if visit.id in problem.stop_index or visit.id in done]
        self._was_due = {visit.id for visit in facts.route.stops if visit.id in planned and finished_at(visit) <= now}
        self._is_on_plan = set(done) == self._was_due and set(planned).intersection({*over, *failed}) <= set(done)

    def state(self) -> State | None:
        """The vehicle's state, or None if it has not left."""
        facts, trips, planned = self._facts, self._trips, planned_state(self._route, self._now)
        if planned and self._agrees_with(planned):
            return planned
        place = self._place()
        if not self._done:
            has_left = planned is not None and not facts.is_listed
            if place == self._vehicle_type.start.id or len(self._route.stops) < 2 or not (place or has_left):
                return None
        if self._has_reloaded(place):
            trips.reload()
        state = self._state_at(place, self._now)
        return self._state_at(place, until) if (until := state.past[-1].end) > self._now else state

    def _state_at(self, place: str | None, until: float) -> State:
        """A break that cannot wait `until` that time is in the past."""
        timeline = self._timeline(until)
        if place is None and self._drives_on():
            timeline.end_by_now()
            return self._ending_at(timeline, self._next_call(), None)
        if place is None or (self._trips.current.done[-1:] == [place] and self._goes_on()):
            return self._ending_at(timeline, None, None)
        return self._ending_at(timeline, place, self._arrival_at(place))

    def _in_order(self) -> list[str]:
        """By the reported times. A stop without one keeps its place in the plan, or comes last if it has none."""
        times, delay = {name: math.inf if time is None else time for name, time in self._done.items()}, 0.0
        for visit in (visit for visit in self._route.stops if visit.id in self._done):
            if (time := self._done[visit.id]) is not None:
                delay = time - visit.end
            else:
                times[visit.id] = visit.end + delay
        if self._facts.place is not None and self._done.get(self._facts.place.id, 0.0) is None:
            times[self._facts.place.id] = math.inf
        planned = {visit.id: position for position, visit in enumerate(self._route.stops)}
        here = self._facts.place and self._facts.place.id
        order = sorted(times, key=lambda name: (times[name], name == here, planned.get(name, math.inf)))
        return pickups_first(self._problem, order, self._done)

    def _agrees_with(self, planned: State) -> bool:
        facts, last = self._facts, planned.past[-1]
        is_timed = facts.time is not None or any(time is not None for time in facts.done.values())
        is_there = facts.place is None or (facts.place.id == last.id and (last.arrival or 0.0) <= self._now)
        return self._is_on_plan and is_there and not is_timed and all(v.id in self._problem.site for v in planned.past)

    def _place(self) -> str | None:
        """The id of its position. One in the yard is the depot's, unless it may be driving past with work to do."""
        place, (_, start, end) = self._facts.place, self._vehicle_type
        depot = end if self._done else start
        if place is None or depot is None:
            return None if place is None else place.id
        if place.id != depot.id and not (isinstance(place, Position) and self._is_near(place.id, depot.id)):
            return place.id
        is_mid_trip = self._done and self._trips.open_stops()
        if is_mid_trip and not self._facts.is_listed and self._done.keys() - self._facts.done.keys():
            name = self._facts.name
            raise InputError(
                f"{name} is at its depot, where the plan has it in the middle of a trip. Say which stops it has done. "
                f'If it has not left, give --done "{name}=".'
            )
        return place.id if is_mid_trip else depot.id

    def _is_near(self, here: str, there: str) -> bool:
        sites = self._problem.site[here], self._problem.site[there]
        legs = (self._travel.fastest(*pair, self._now) for pair in (sites, sites[::-1]))
        return any(leg and leg.distance <= YARD for leg in legs)

    def _has_reloaded(self, place: str | None) -> bool:
        """Whether it has begun its next trip, although it has done no stop of it."""
        trips, depot = self._trips, self._vehicle_type.start.id
        if not trips.later or trips.open_stops() or not trips.current.done or place == depot:
            return False
        if place in trips.later[0].planned:
            return True
        if trips.later[0].start.end >= self._now or place in trips.current.planned:
            return False
        if self._done[last := self._order[-1]] is None:
            return self._was_due <= set(self._done)
        timeline = self._timeline(self._now)
        timeline.drive_to(depot)
        timeline.serve()
        timeline.drive_to(place or depot)
        return timeline.time < self._now and place != last

    def _drives_on(self) -> bool:
        """Whether it is known when it left its last stop. If not, it is taken to be there still."""
        is_timed = bool(self._order) and self._done[self._order[-1]] is not None
        return is_timed or self._is_on_plan or not self._facts.is_listed or not self._trips.current.done

    def _next_call(self) -> str | None:
        """Where its plan takes it next. None if that has ended, or if only stops that it passed over are left."""
        trips, (_, start, end) = self._trips, self._vehicle_type
        depots = [start.id] if trips.later else [end.id] if end else []
        return next(iter(trips.ahead(trips.current) if trips.open_stops() else depots), None)

    def _goes_on(self) -> bool:
        """False if its route is an open one, and has ended."""
        return bool(self._trips.open_stops() or self._next_call())

    def _arrival_at(self, place: str) -> float:
        """A time at a stop or at the depot is since when it has been there. Elsewhere, it is there now."""
        is_call = place in self._trips.open_stops() or self._ends_at(place)
        return self._facts.time if is_call and self._facts.time is not None else self._now

    def _ends_at(self, place: str) -> bool:
        """With a shipment to deliver, it only passes its depot."""
        owed = set(undelivered(self._problem, self._trips.current.done)).intersection(self._trips.open_stops())
        return self._vehicle_type.end is not None and place == self._vehicle_type.end.id and not owed

    def _timeline(self, until: float) -> Timeline:
        """The timeline up to its last service or reload."""
        rests = past_breaks(self._vehicle_type.vehicle, self._route, dict(self._services()), self._now, until)
        timeline = Timeline(self._problem, self._travel, self._vehicle_type, self._route, rests, self._now)
        for number, trip in enumerate(self._trips.made):
            for name in [trip.start.id] * (number > 0) + trip.done:
                timeline.drive_to(name)
                timeline.serve(self._done.get(name))
        return timeline

    def _services(self) -> Iterator[tuple[str, Window]]:
        """The stops that have a reported time, each with the start and the end of its stay."""
        problem = self._problem
        for trip in self._trips.made:
            for previous, name in itertools.pairwise([trip.start.id, *trip.done]):
                if (stop := problem.stop(name)) and (end := self._done[name]) is not None:
                    yield name, (end - problem.stay(stop, self._vehicle_type.vehicle, problem.place(previous)), end)

    def _ending_at(self, timeline: Timeline, place: str | None, arrival: float | None) -> State:
        """The state with the vehicle at this place, or else at its last stop."""
        open_stops, approach = self._trips.open_stops(), None
        if place is None:
            timeline.end_by_now()
            if self._goes_on():
                timeline.leave_now()
        else:
            timeline.drive_to(place)
            is_over = self._ends_at(place) and not self._trips.later  # it may have been back for hours
            if arrival is not None and not (is_over and timeline.time < arrival):
                timeline.arrive_at(arrival)
            if place in open_stops and self._is_being_served(place, timeline.time):
                timeline.serve()
                open_stops.remove(place)
            elif not self._ends_at(place):
                approach = place
        past = timeline.visits()
        if place is not None and past[-1].departure is not None:  # not done, so it lasts beyond the present
            past[-1] = dataclasses.replace(past[-1], departure=max(past[-1].end, self._now + MOMENT))
        elif place is not None and approach is None:  # a break that begins when it is back is not on its route
            past[-1] = dataclasses.replace(past[-1], breaks=tuple(past[-1].breaks_on_the_way))
        leg = dataclasses.replace(past.pop(), departure=max(timeline.time, self._now)) if approach else None
        return State(self._route, self._with_loads(past), self._future(open_stops, past[-1]), leg)

    def _is_being_served(self, name: str, arrival: float) -> bool:
        stop = self._problem.stops[self._problem.stop_index[name]]
        if (
            (rule := self._vehicle_type.vehicle.break_rule)
            and rule.after_work < math.inf
            and arrival >= self._now - LATE
        ):
            return False  # a break may be due first
        is_open = any(
            max(arrival, opens) <= min(self._now, closes + stop.late_by + LATE) for opens, closes in stop.windows
        )
        return is_open and self._problem.admits(stop, self._vehicle_type.vehicle) and self._trips.may_come_next(name)

    def _with_loads(self, past: list[Visit]) -> list[Visit]:
        loads, depot = iter([self._trips.load(trip) for trip in self._trips.made]), self._vehicle_type.start.id
        return [
            dataclasses.replace(visit, load=next(loads)) if visit.id == depot and visit.departure is not None else visit
            for visit in past
        ]

    def _future(self, open_stops: list[str], last: Visit) -> list[Visit]:
        """Back at its depot, it unloads what it has not delivered."""
        start, trips = self._vehicle_type.start.id, [self._trips.open_stops(trip) for trip in self._trips.later]
        if last.departure is None:
            open_stops, trips = [], [open_stops, *trips] if last.id == start else []
        return [Visit(name) for name in [*open_stops, *(name for trip in trips if trip for name in (start, *trip))]]
