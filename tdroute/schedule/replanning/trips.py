"""The trips of a vehicle that has left its plan: those that it has made, with their loads, and those still to come."""

import dataclasses
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Problem
from tdroute.schedule.replanning.shipments import pickup_for, undelivered
from tdroute.support.arrays import FloatArray


@dataclasses.dataclass
class Trip:
    start: Visit  # at the depot, as planned
    planned: list[str]  # the ids of its stops, with those that have been cancelled
    done: list[str] = dataclasses.field(default_factory=list)


class Trips:
    def __init__(
        self, problem: Problem, route: Route, done: Sequence[str], over: Collection[str], failed: Collection[str]
    ) -> None:
        """`done` holds the vehicle's stops in the order in which it did them, and `over` those of all vehicles."""
        self._problem, self._over, self._failed, self._current = problem, over, failed, 0
        self._trips, depots = [Trip(route.stops[0], [])], {depot.id for depot in problem.depots}
        for visit in route.stops[1:]:
            if visit.id not in depots:
                self._trips[-1].planned.append(visit.id)
            elif visit.departure is not None:
                self._trips.append(Trip(visit, []))
        numbers = {name: number for number, trip in enumerate(self._trips) for name in trip.planned}
        for k, name in enumerate(done):
            owed = undelivered(problem, self.current.done)
            comes_back = any(numbers.get(later) == self._current or later in owed for later in done[k:])
            if numbers.get(name, 0) > self._current and not comes_back:
                if self._demand(name).any() or not self.open_stops():  # goods prove that it has reloaded
                    self._current = numbers[name]
            self.current.done.append(name)

    @property
    def current(self) -> Trip:
        return self._trips[self._current]

    @property
    def made(self) -> list[Trip]:
        """The trips so far, of which the last is the current one."""
        return [*(trip for trip in self._trips[: self._current] if trip.done), self.current]

    @property
    def later(self) -> list[Trip]:
        return [trip for trip in self._trips[self._current + 1 :] if self.open_stops(trip)]

    def reload(self) -> None:
        """Begins the next trip."""
        self._current = self._trips.index(self.later[0])

    def open_stops(self, trip: Trip | None = None) -> list[str]:
        """The stops of a trip, or of the current one, that nobody has done. Those that were passed over come last."""
        trip = trip or self.current
        return self._open(trip, dict.fromkeys([*self.ahead(trip), *trip.planned]))

    def ahead(self, trip: Trip) -> list[str]:
        """The open stops that the plan has after the last one done, and the other deliveries that the trip owes.

        A stop that must follow one that was passed over is not among them.
        """
        resumes = trip.planned.index(trip.done[-1]) if trip.done and trip.done[-1] in trip.planned else 0
        behind, ahead = set(self._open(trip, trip.planned[:resumes])), []
        for name in self._open(trip, dict.fromkeys([*trip.planned[resumes:], *undelivered(self._problem, trip.done)])):
            if behind & self._before(name):
                behind.add(name)
            else:
                ahead.append(name)
        return ahead

    def may_come_next(self, name: str) -> bool:
        """Whether the stop's shipment and relations let it follow those that are done."""
        has_load = (pickup := pickup_for(self._problem, name)) is None or pickup in self.current.done
        return has_load and not self._before(name).intersection(self.open_stops())

    def load(self, trip: Trip) -> tuple[float, ...] | None:
        """What the trip began with. Goods count as having been on the trip that delivered them."""
        load = np.zeros(self._problem.dimension_count)
        load += sum(self._demand(name) for name in trip.planned)
        if trip.start.load is not None and len(trip.start.load) == len(load):
            load = np.maximum(load, trip.start.load)  # which holds the goods of cancelled stops too
        load -= sum(self._demand(name) for name in trip.planned if name in self._over)
        load += sum(self._demand(name) for name in trip.done)
        return tuple(load.round(9).tolist()) if (load > 1e-9).any() else None

    def _open(self, trip: Trip, names: Iterable[str]) -> list[str]:
        """A shipment that has been picked up is open only on the trip that did so."""
        known = (name for name in names if name in self._problem.stop_index)
        left = (name for name in known if name not in self._over and name not in self._failed)
        return [name for name in left if (own := pickup_for(self._problem, name)) not in self._over or own in trip.done]

    def _before(self, name: str) -> set[str]:
        """The stops that must come before this one."""
        orders = [own.stops for own in self._problem.relations if own.ordered and name in own.stops]
        pickup = pickup_for(self._problem, name)
        return {earlier for stops in orders for earlier in stops[: stops.index(name)]}.union([pickup] if pickup else ())

    def _demand(self, name: str) -> FloatArray:
        stop = self._problem.stop(name)
        return np.array(self._problem.load(stop.demand if stop else 0.0))
