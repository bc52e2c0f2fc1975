"""A routing problem. Every variant is an attribute here, in any combination."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tdroute.model.clock import DAY
from tdroute.model.fleet_sizes import ImportedMap, require_fit
from tdroute.model.places import Load, Place, Stop, amounts
from tdroute.model.problem_data import ProblemData
from tdroute.model.validation import validate
from tdroute.model.vehicle import Vehicle, VehicleType
from tdroute.support.arrays import FloatArray
from tdroute.support.errors import InputError, suggest

Base = VehicleType  # its former name

OBJECTIVES = ("duration", "distance", "cost", "vehicles")


class Rates(NamedTuple):
    """The coefficients of a route's cost under an objective.

    Attributes:
        fixed: The cost of using the vehicle for a day.
        distance: The cost per unit of distance.
        time: The cost per unit of route duration.
        waiting: The share that is added to the cost of driving by way of a waiting station.
        driving: The cost per unit of driving time.
    """

    fixed: float
    distance: float
    time: float
    waiting: float = 0.0
    driving: float = 0.0

    def cost(self, distance: float, duration: float, driving: float) -> float:
        """The cost of a route with this distance, duration and driving time."""
        return self.fixed + self.distance * distance + self.time * duration + self.driving * driving

    def surcharge(self, distance: float, driving: float) -> float:
        """The extra cost of a move by way of a waiting station, given its distance and driving time."""
        return self.waiting * (self.distance * distance + self.time * driving)


@dataclass(frozen=True, repr=False)
class Problem(ProblemData):
    """A vehicle routing problem: stops to serve from depots with a fleet.

    Travel comes from `matrix`, or from the network that is given to `solve`. Times are in seconds and distances in
    metres, unless the matrix has units of its own.

    Attributes:
        depots: The depots. There must be at least one.
        stops: The stops to serve.
        vehicles: The fleet. By default, any number of vehicles with no limits.
        shipments: The loads that go from one of the stops to another.
        relations: The groups of stops that must be on one route, in a given order or in any.
        days: The number of days to plan.
        supply_points: The supply points of a multi-zone problem. If there are any, every stop needs a `zone`.
        waiting_stations: The places where vehicles may wait between zones.
        waiting_cost: The surcharge for a move by way of a waiting station, as a share: 0.1 adds 10%.
        distance_budget: A limit on the total distance, within which the number of vehicles is minimised.
        budget_per: "plan" if that limit holds for the whole plan, or "depot-day" if for each depot on each day.
        locked_routes: The routes that the plan must keep, while the rest is planned around them.
        custom_routes: The routes that `solve` starts its search from, and that `plan_mode` times as they are.
        balance: Whether to even out the hours of the vehicles in use.
        spreads: How much a day differs from its forecast, for `Stop.on_time` and `simulate`.
        matrix: The distances and travel times between the places, if there is no map.
        matrices: Further matrices by name, for the vehicles that have that `profile`.
        objective: "duration", "distance", "cost" or "vehicles". It is used when `solve` is given none.
        assume_daytime: Whether to plan by day where no hours are given, although the night has less traffic.
        epoch: The Unix time of the midnight from which times count, if the input had timestamps.
        name: The name of the problem in messages and outputs.
        notes: Remarks on how the input was understood.
    """

    def __post_init__(self) -> None:
        for name in ("depots", "stops", "vehicles", "supply_points", "waiting_stations", "locked_routes", "notes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        for name in ("shipments", "relations", "custom_routes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        validate(self)
        self.choose_objective(None)

    @property
    def bases(self) -> tuple[VehicleType, ...]:
        """The former name of `vehicle_types`."""
        return self.vehicle_types

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.stops)} stops, {len(self.depots)} depots, {self.days} days>"

    @property
    def has_soft_windows(self) -> bool:
        """Whether any stop may be served late."""
        return any(stop.is_soft for stop in self.stops)

    @property
    def has_overtime(self) -> bool:
        """Whether any vehicle has hours that it may overrun."""
        return any(vehicle_type.has_overtime for vehicle_type in self.vehicle_types)

    @property
    def has_break_rules(self) -> bool:
        """Whether any vehicle has a `break_rule`."""
        return any(vehicle.break_rule for vehicle in self.vehicles)

    @property
    def has_soft_rules(self) -> bool:
        """Whether there are soft windows, overtime or break rules."""
        return self.has_soft_windows or self.has_overtime or self.has_break_rules

    @property
    def has_ride_limits(self) -> bool:
        """Whether any shipment has a `max_ride_time`."""
        return any(shipment.max_ride_time < math.inf for shipment in self.shipments)

    @property
    def has_break_loads(self) -> bool:
        """Whether any break has a `max_load`."""
        return any(min(amounts(pause.max_load)) < math.inf for vehicle in self.vehicles for pause in vehicle.breaks)

    @property
    def has_leg_costs(self) -> bool:
        """Whether any vehicle travels by a matrix that has `costs`."""
        return any(matrix.costs is not None for matrix in self.matrix_of.values())

    @property
    def needs_scheduler(self) -> bool:
        """Whether time windows alone do not tell how a route goes: with soft rules, timed breaks or ride limits."""
        return self.has_breaks or self.has_soft_rules or self.has_ride_limits

    @cached_property
    def horizon(self) -> float:
        """A time after which no departure need be considered."""
        matrix = max(self.matrix_of.values(), key=lambda own: (own.cycle < math.inf, own.last_change), default=None)
        repeats = matrix is not None and matrix.cycle < math.inf
        if (deadline := self.working_hours[1]) < math.inf and not repeats:
            return deadline
        windows = [
            *(vehicle_type.departure_window for vehicle_type in self.vehicle_types),
            *((opens, closes + stop.allowed_lateness) for stop in self.stops for opens, closes in stop.windows),
        ]
        windows += [(point.appointment + point.service,) * 2 for point in self.supply_points]
        windows += [(vehicle.ready_after(len(vehicle.breaks)),) * 2 for vehicle in self.vehicles if vehicle.breaks]
        windows += [window for vehicle in self.vehicles for pause in vehicle.breaks for window in pause.windows]
        if matrix is not None:  # once all windows are open and all periods have been seen, waiting gains nothing
            all_open = max(opens for opens, _ in windows)
            return min(all_open + matrix.cycle, deadline) if repeats else max(matrix.last_change, all_open)
        first = min(vehicle_type.departure_window[0] for vehicle_type in self.vehicle_types)
        return max(first + DAY, *(time for window in windows for time in window if time < math.inf))

    @property
    def working_hours(self) -> tuple[float, float]:
        """The earliest time at which any route may start, and the latest at which any may end."""
        opens = min(vehicle_type.departure_window[0] for vehicle_type in self.vehicle_types)
        return opens, max(vehicle_type.latest_end for vehicle_type in self.vehicle_types)

    def departure_spans(self) -> FloatArray:
        """The earliest and the latest time at which a vehicle may leave each site."""
        first = min(self.horizon, *(vehicle_type.departure_window[0] for vehicle_type in self.vehicle_types))
        spans = [(first, self.horizon)] * len(self.depots)
        for stop in self.stops:
            shortest, longest = stop.stay_range
            spans.append((stop.windows[0][0] + shortest, stop.latest_start + longest))
        if self.has_breaks or self.has_break_rules:  # a break may follow any service
            spans = [(soonest, self.horizon) for soonest, _ in spans]
        spans += [(point.appointment + point.service,) * 2 for point in self.supply_points]
        spans += [(first, self.horizon)] * len(self.waiting_stations)
        return np.clip(np.array(spans, float), first, self.horizon)

    def place(self, name: str) -> Place:
        """The place with this id."""
        return self.places[self.site[name]]

    def stop(self, name: str) -> Stop | None:
        """The stop with this id, or None if the id is not a stop's."""
        return self.stops[self.stop_index[name]] if name in self.stop_index else None

    def load(self, load: Load) -> tuple[float, ...]:
        """The load with one amount for each dimension."""
        given = amounts(load)
        return given * self.dimension_count if len(given) == 1 else given

    def patterns(self, stop: Stop) -> list[frozenset[int]]:
        """The allowed sets of visit days of the stop, with the default filled in."""
        given = stop.patterns or (self.other_end(stop) or stop).patterns
        return [frozenset(days) for days in given or ([day] for day in range(1, self.days + 1))]

    def other_end(self, stop: Stop) -> Stop | None:
        """The other end of the stop's shipment, or None if it is an ordinary stop."""
        if (shipment := self.shipment_at.get(stop.id)) is None:
            return None
        return self.stop(shipment.delivery if stop.id == shipment.pickup else shipment.pickup)

    def load_taken_on(self, stop: Stop) -> tuple[float, ...]:
        """The stop's `pickup`, or its shipment's load. That is negative where the shipment is delivered."""
        if (shipment := self.shipment_at.get(stop.id)) is None:
            return self.load(stop.pickup)
        return tuple(amount if stop.id == shipment.pickup else -amount for amount in self.load(shipment.load))

    def admits(self, stop: Stop, vehicle: Vehicle) -> bool:
        """Whether the `skills` and `vehicles` of the stop, and of its shipment's other end, allow this vehicle."""
        other = self.other_end(stop) if self.shipments else None
        return _allows(stop, vehicle) and (other is None or _allows(other, vehicle))

    def setup_time(self, stop: Stop, vehicle: Vehicle, previous: Place | None = None) -> float:
        """The setup that this vehicle needs at the stop, if it comes from that place."""
        setup = stop.setup_by_type.get(vehicle.type_name, stop.setup)
        return 0.0 if setup and previous is not None and previous.spot == stop.spot else setup

    def stay(self, stop: Stop, vehicle: Vehicle, previous: Place | None = None) -> float:
        """The time that this vehicle spends on the stop's setup and service, if it comes from that place."""
        return self.setup_time(stop, vehicle, previous) + stop.service_by_type.get(vehicle.type_name, stop.service)

    def ties_among(self, stops: Sequence[Stop]) -> dict[str, Any]:
        """The `shipments` and `relations` that a problem with only these stops keeps."""
        kept = {stop.id for stop in stops}
        relations = [replace(own, stops=[name for name in own.stops if name in kept]) for own in self.relations]
        return {
            "shipments": [shipment for shipment in self.shipments if kept.issuperset(shipment.ends)],
            "relations": [relation for relation in relations if len(relation.stops) > 1],
        }

    def choose_objective(self, objective: str | None) -> str:
        """The given objective once it is validated, or the problem's default objective if it is None."""
        if self.distance_budget < math.inf:
            if objective not in (None, "vehicles"):
                raise InputError(
                    f'A distance budget goes with the objective "vehicles", not "{objective}". Change one.'
                )
            return "vehicles"
        has_costs = self.supply_points or self.has_leg_costs
        chosen = objective or self.objective or ("cost" if has_costs else self._natural_objective)
        if chosen not in OBJECTIVES:
            raise InputError(f'There is no objective "{chosen}". {suggest(chosen, OBJECTIVES)}')
        if chosen == "distance" and not all(matrix.measures_distance for matrix in self.matrix_of.values()):
            raise InputError('The objective is "distance", but the matrix has none. Add distances, or use "duration".')
        return chosen

    def rates(self, vehicle: Vehicle, objective: str) -> Rates:
        """The cost coefficients of the vehicle under the objective."""
        if objective == "vehicles" and self.distance_budget < math.inf:
            objective = "distance"  # distance breaks ties between plans with the same fleet
        if objective in ("duration", "distance"):
            return Rates(0.0, float(objective == "distance"), float(objective == "duration"))
        rates = Rates(0.0, vehicle.distance_cost or 0.0, vehicle.time_cost or 0.0, driving=vehicle.driving_cost or 0.0)
        if {vehicle.distance_cost, vehicle.time_cost, vehicle.driving_cost} == {None} and not self._is_priced(vehicle):
            rates = self.rates(vehicle, self._natural_objective)
        return rates._replace(fixed=vehicle.fixed_cost, waiting=self.waiting_cost)

    def counts_money(self, objective: str) -> bool:
        """Whether the vehicles' costs and the matrices' count under the objective."""
        return objective in ("cost", "vehicles") and self.distance_budget == math.inf

    def order_cost(self, vehicle: Vehicle, objective: str, ids: Sequence[str]) -> float:
        """The part of a route's cost that its `Rates` leave out: its `service_cost`, and the `costs` of its legs."""
        if not self.counts_money(objective) or not (vehicle.service_cost or self._is_priced(vehicle)):
            return 0.0
        cost, matrix = 0.0, self.matrix_of.get(vehicle.travel_mode)
        for origin, destination in itertools.pairwise(ids):
            if stop := self.stop(destination):
                cost += vehicle.service_cost * self.stay(stop, vehicle, self.place(origin))
            if matrix is not None and matrix.costs is not None:
                cost += float(matrix.costs[self.site[origin], self.site[destination]])
        return cost

    def pays_for_time(self, objective: str) -> bool:
        """Whether any vehicle's cost depends on time under the objective."""
        return any(
            rates.time or rates.driving for rates in (self.rates(vehicle, objective) for vehicle in self.vehicles)
        )

    def require_travel(self, network: ImportedMap | None) -> None:
        """Raises `InputError` unless travel comes from either the matrix or a network that suits the fleet."""
        if self.matrix is not None and network is not None:
            raise InputError(f"{self.title} brings its own distances, and a map was given too. Leave the map out.")
        if self.matrix is None and network is None:
            raise InputError(f"{self.title} needs a map to route on. Give one with --map, or as `network`.")
        if network is not None:
            require_fit(self.vehicles, network)

    @property
    def _natural_objective(self) -> str:
        return "duration" if self.matrix is None or self.matrix.measures_time else "distance"

    def _is_priced(self, vehicle: Vehicle) -> bool:
        return (matrix := self.matrix_of.get(vehicle.travel_mode)) is not None and matrix.costs is not None


def _allows(stop: Stop, vehicle: Vehicle) -> bool:
    return set(stop.skills) <= set(vehicle.skills) and (stop.vehicles is None or vehicle.id in stop.vehicles)
