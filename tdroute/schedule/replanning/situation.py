"""The state of the whole fleet at the time of replanning, and notes on what was assumed about it."""

from collections.abc import Iterator, Sequence

from tdroute.model.locks import NumberedVehicle
from tdroute.model.plan import Plan, Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import vehicle_type_of
from tdroute.schedule.locks.fleet import vehicle_of
from tdroute.schedule.replanning.facts import Facts, Position, VehicleFacts
from tdroute.schedule.replanning.given_up import lost_stops, with_other_ends
from tdroute.schedule.replanning.reported import ReportedVehicle
from tdroute.schedule.replanning.shipments import require_pickups, with_pickups_done
from tdroute.schedule.replanning.state import State, finished_at, planned_state
from tdroute.schedule.travel.legs import Travel
from tdroute.support.errors import InputError

MOST_NAMED = 10  # the stops or vehicles that one sentence names
STALE = 600.0  # seconds after which a note gives the age of a position


class Situation:
    """The vehicles, as far as they have come.

    Attributes:
        states: The vehicles that have set out, in the order of the plan.
        waiting: The planned routes that have not begun.
        lost: The stops that failed, and those whose goods an earlier replanning left on board.
        is_as_planned: Whether no report departs from the plan.
        notes: What was reported, and what was assumed.
    """

    def __init__(self, problem: Problem, travel: Travel, plan: Plan, facts: Facts, now: float) -> None:
        """`problem` has a place for each reported position too."""
        self.problem, self.travel, self._facts, self.now = problem, travel, facts, now
        self._earlier = -1.0 if plan.replanned_at is None else plan.replanned_at
        self.states: list[State] = []
        self.waiting: list[Route] = []
        self.notes: list[str] = []
        self.lost = list(lost_stops(problem, plan, facts.failed))
        self.is_as_planned, unreported = not facts.failed, []
        used = [vehicle_of(problem, route) for route in plan.routes]
        spare = [own for vehicle, own in facts.vehicles.items() if vehicle not in used]
        everyone = [*map(self._facts_for, plan.routes), *spare]
        done = [with_pickups_done(problem, facts, self._done_by(own), own.name) for own in everyone]
        over = set[str]().union(*done)
        self._given_up = {stop.id for stop in with_other_ends(problem, self.lost, over)}
        for number, (own, stops) in enumerate(zip(everyone, done, strict=True), 1):
            state = planned = self._planned(number, own.route)
            if self._is_reported(own):
                state = ReportedVehicle(problem, travel, own, stops, over, self._given_up, now).state()
                self.notes.append(" ".join(self._sentences(own, stops, state)))
                self.is_as_planned &= state.is_as_planned if state else planned is None
            else:
                self._require_past(number, state)
                unreported.append(own.name)
            if state is not None:
                require_pickups(problem, state.past, own.name)
                self.states.append(state)
            elif len(own.route.stops) > 1:
                self.waiting.append(own.route)
        if unreported:
            who = _listed(unreported) if self.notes else "all vehicles"
            self.notes.append(f"With no report, {who} {'is' if who in unreported else 'are'} taken to be on plan.")

    def _facts_for(self, route: Route) -> VehicleFacts:
        vehicle = vehicle_of(self.problem, route)
        return self._facts.vehicles.get(vehicle) or VehicleFacts(route, self.problem.format_vehicle(*vehicle))

    def _planned(self, number: int, route: Route) -> State | None:
        state = planned_state(route, self.now)
        if vehicle_type_of(self.problem, route) is None and (state or self._is_reported(self._facts_for(route))):
            raise InputError(f'Route {number} has a vehicle "{route.vehicle}" that the fleet lacks. Add it.')
        return state

    def _require_past(self, number: int, state: State | None) -> None:
        if state and (gone := [visit.id for visit in state.past if visit.id not in self.problem.site]):
            raise InputError(
                f'{self.problem.title} lacks "{gone[0]}", which route {number} has reached or is driving to by '
                f"{self.problem.format_time(self.now)}. Keep its row or, if it was not served, give --not-done."
            )

    def _is_reported(self, own: VehicleFacts) -> bool:
        """Whether a report names the vehicle, or tells of a stop that it has reached or is driving to by its plan."""
        facts, state = self._facts, planned_state(own.route, self.now)
        if self._vehicle(own) in facts.vehicles:
            return True
        return state is not None and (
            any(visit.id in facts.done_by for visit in own.route.stops)
            or any(visit.id in facts.not_done and self._is_settled(visit) for visit in state.past)
        )

    def _is_settled(self, visit: Visit) -> bool:
        """Whether the plan has the stop as done, or cannot keep it as it has been cancelled."""
        return finished_at(visit) <= self.now or visit.id not in self.problem.site

    def _vehicle(self, own: VehicleFacts) -> NumberedVehicle:
        return vehicle_of(self.problem, own.route)

    def _done_by(self, own: VehicleFacts) -> dict[str, float | None]:
        """The stops that the vehicle has done, whether reported or assumed, with their times where those are known."""
        facts, visits = self._facts, [visit for visit in own.route.stops if visit.id in self.problem.stop_index]
        ids = [visit.id for visit in visits]
        if own.is_listed:
            assumed = []
        elif own.place is not None and own.place.id in ids:
            assumed = ids[: ids.index(own.place.id)]
        else:
            assumed = [visit.id for visit in visits if finished_at(visit) <= self.now]
        settled = {visit.id: time for visit in visits if (time := finished_at(visit)) <= self._earlier}
        done: dict[str, float | None] = dict.fromkeys(assumed) | settled
        done = {name: time for name, time in done.items() if name not in facts.not_done and name not in facts.done_by}
        return done | {name: settled.get(name) if time is None else time for name, time in own.done.items()}

    def _sentences(self, own: VehicleFacts, done: dict[str, float | None], state: State | None) -> Iterator[str]:
        show, count = self.problem.format_time, f"{len(done)} stop{'s' * (len(done) != 1)}"
        if state is None:
            yield f"Reported: {own.name} has not left."
            return
        yield f"Reported: {own.name} has done {count}, and {self._whereabouts(own, state)}."
        if assumed := [name for name in done if name not in own.done]:
            yield f'Its stops up to "{assumed[-1]}" are taken from the plan as done.'
        due = [v.id for v in own.route.stops if v.id in self.problem.stop_index and finished_at(v) <= self.now]
        over = {*done, *self._facts.done_by, *self._given_up}
        if behind := [f'"{name}"' for name in due if name not in over]:
            yield f"Due by now, but not done: {_listed(behind)}."
        planned = {visit.id for visit in own.route.stops}
        if others := [f'"{name}"' for name in done if name not in planned]:
            yield f"Done, though not on its route: {_listed(others)}."
        if rests := [rest for visit in (*state.past, state.approach) if visit for rest in visit.breaks]:
            starts = _listed(
                [show(round(rest.start / 60) * 60 if self.problem.metric else rest.start) for rest in rests]
            )
            yield f"The driver is taken to have begun a break at {starts}."

    def _whereabouts(self, own: VehicleFacts, state: State) -> str:
        last, problem = state.approach or state.past[-1], self.problem
        if own.place is None:
            return f'is taken to be {"driving to" if (last.arrival or 0) > self.now else "at"} "{last.id}"'
        place = problem.place(last.id)
        where = f'"{place.id}"'
        if isinstance(place, Position):
            where = place.address or (
                f"node {place.node}" if place.lat is None else f"{place.lat:.5f}, {place.lon:.5f}"
            )
        if own.time is not None and state.approach and problem.metric and self.now - own.time > STALE:
            return f"is taken to be still at {where}, where it was at {problem.format_time(own.time)}"
        return f"is at {where}"


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
