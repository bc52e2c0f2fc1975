"""The cost of lateness and overtime under an objective."""

import dataclasses
import math
from functools import cached_property

from tdroute.model.places import Stop
from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import LATE
from tdroute.model.vehicle import Vehicle, VehicleType

LATE_MINUTES, OVERTIME_MINUTES = 10.0, 2.0  # the default cost of a minute, in minutes on the road
USUAL_SPEED = 30 / 3.6  # metres a second, at which time on the road is turned into distance


class SoftCosts:
    """Turns `Stop.late_cost` and `Vehicle.overtime_cost` into rates: the objective's units for each unit of time.

    In a benchmark's own units, a minute is one unit of time and a kilometre is one unit of distance.
    """

    def __init__(self, problem: Problem, objective: str) -> None:
        self._problem, self._objective = problem, objective
        self._minute, self._kilometre, self._speed = (60, 1000, USUAL_SPEED) if problem.metric else (1, 1, 1.0)

    def late_rate(self, stop: Stop) -> float:
        """The default is the same whichever vehicle comes, and follows the dearest."""
        return LATE_MINUTES * self._dearest_road_rate if stop.late_cost is None else stop.late_cost * self._unit

    def overtime_rate(self, vehicle: Vehicle) -> float:
        if not vehicle.overtime:
            return 0.0
        given = vehicle.overtime_cost
        return OVERTIME_MINUTES * self._road_rate(vehicle) if given is None else given * self._unit

    def added_to(self, route: Route, vehicle_type: VehicleType) -> Route:
        """The route with its lateness and overtime stated. Their cost is added to its own, which must lack it.

        Only soft limits count. To miss a hard one is a fault, which has no cost.
        """
        visits = [self._with_lateness(visit) for visit in route.stops]
        cost = math.fsum(
            visit.lateness * self.late_rate(stop)
            for visit in visits
            if visit.lateness and (stop := self._problem.stop(visit.id))
        )
        overtime = vehicle_type.overtime_of(visits[0].end, visits[-1].end) if vehicle_type.vehicle.overtime else 0.0
        if overtime > LATE:
            cost += overtime * self.overtime_rate(vehicle_type.vehicle)
        stated = overtime if overtime > LATE else None
        return dataclasses.replace(route, stops=visits, cost=route.cost + cost, overtime=stated)

    def _with_lateness(self, visit: Visit) -> Visit:
        if (stop := self._problem.stop(visit.id)) is None or not stop.is_soft or visit.start is None:
            return visit
        lateness = stop.lateness(visit.start)
        return dataclasses.replace(visit, lateness=lateness if lateness > LATE else None)

    def _road_rate(self, vehicle: Vehicle) -> float:
        """The cost of a unit of time on the road. If that is free, 1 for each minute."""
        rates = self._problem.rates(vehicle, self._objective)
        return rates.time + rates.driving + rates.distance * self._speed or 1 / self._minute

    @cached_property
    def _dearest_road_rate(self) -> float:
        return max(self._road_rate(vehicle_type.vehicle) for vehicle_type in self._problem.vehicle_types)

    @cached_property
    def _unit(self) -> float:
        """The rate that a given cost of 1 stands for: a minute, a kilometre or a unit of money, for each minute."""
        problem = self._problem
        has_rates = any({own.distance_cost, own.time_cost, own.driving_cost} != {None} for own in problem.vehicles)
        if (has_rates or problem.has_leg_costs) and problem.counts_money(self._objective):
            return 1 / self._minute
        return self._kilometre / self._minute if problem.rates(Vehicle(), self._objective).distance else 1.0
