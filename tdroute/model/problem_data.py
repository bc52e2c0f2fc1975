"""The fields of a problem and the indexes over them, which validation reads before there is a `Problem`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

from tdroute.model.clock import format_clock
from tdroute.model.custom_routes import CustomRoute
from tdroute.model.locks import LockedRoute, NumberedVehicle
from tdroute.model.matrix import Matrix
from tdroute.model.places import Depot, Load, Place, Stop, SupplyPoint, WaitingStation, amounts
from tdroute.model.shipments import Relation, Shipment
from tdroute.model.spreads import Spreads
from tdroute.model.vehicle import TravelMode, Vehicle, VehicleType


@dataclass(frozen=True, repr=False)
class ProblemData:
    """The base class of `Problem`, which documents the fields."""

    depots: Sequence[Depot]
    stops: Sequence[Stop]
    vehicles: Sequence[Vehicle] = (Vehicle(count=None),)
    _: KW_ONLY
    shipments: Sequence[Shipment] = ()
    relations: Sequence[Relation] = ()
    days: int = 1
    supply_points: Sequence[SupplyPoint] = ()
    waiting_stations: Sequence[WaitingStation] = ()
    waiting_cost: float = 0.0
    distance_budget: float = math.inf
    budget_per: str = "plan"
    locked_routes: Sequence[LockedRoute] = ()
    custom_routes: Sequence[CustomRoute] = ()
    balance: bool = False
    spreads: Spreads = field(default_factory=Spreads)
    matrix: Matrix | None = None
    matrices: Mapping[str, Matrix] = field(default_factory=dict, hash=False)
    objective: str | None = None
    assume_daytime: bool = False
    epoch: float = 0.0
    name: str = ""
    notes: Sequence[str] = field(default=(), compare=False)

    @property
    def title(self) -> str:
        """The name of the problem at the start of a message."""
        return self.name or "The problem"

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """All places. A place's position here is its site: its row in every matrix and table."""
        return (*self.depots, *self.stops, *self.supply_points, *self.waiting_stations)

    @cached_property
    def site(self) -> dict[str, int]:
        """The site of each place, by id."""
        return {place.id: site for site, place in enumerate(self.places)}

    @cached_property
    def stop_index(self) -> dict[str, int]:
        """The position of each stop in `stops`, by id."""
        return {stop.id: index for index, stop in enumerate(self.stops)}

    @cached_property
    def shipment_at(self) -> dict[str, Shipment]:
        """The shipments, by the id of either end."""
        return {name: shipment for shipment in self.shipments for name in shipment.ends}

    @cached_property
    def travel_modes(self) -> tuple[TravelMode, ...]:
        """The distinct pairs of profile and speed factor in the fleet."""
        return tuple(dict.fromkeys(own.vehicle.travel_mode for own in self.vehicle_types))

    @cached_property
    def matrix_of(self) -> dict[TravelMode, Matrix]:
        """The matrix of each of the `travel_modes`. It is empty on a map."""
        if self.matrix is None:
            return {}
        return {
            mode: (self.matrices[mode.profile] if mode.profile else self.matrix).at_speed(mode.speed_factor)
            for mode in self.travel_modes
        }

    @cached_property
    def supply_point(self) -> dict[str, SupplyPoint]:
        """The supply points, by id."""
        return {point.id: point for point in self.supply_points}

    @property
    def metric(self) -> bool:
        """Whether times are seconds and distances metres. A benchmark has units of its own."""
        return self.matrix is None or self.matrix.metric

    @property
    def has_breaks(self) -> bool:
        """Whether any vehicle has breaks."""
        return any(vehicle.breaks for vehicle in self.vehicles)

    @property
    def has_vehicle_locks(self) -> bool:
        """Whether any route is locked, or any stop is locked to one numbered vehicle."""
        return bool(self.locked_routes) or any(stop.vehicle_number for stop in self.stops)

    def vehicle_locked_to(self, stop: Stop) -> NumberedVehicle | None:
        """The one vehicle that must serve the stop, if it has a `vehicle_number`."""
        if stop.vehicle_number is None:
            return None
        return min(stop.vehicles or [self.vehicles[0].id]), int(stop.vehicle_number)

    def homes_of(self, vehicle: str) -> dict[str, VehicleType]:
        """The types of the vehicles with this id, by the id of their start depot."""
        return {own.start.id: own for own in self.vehicle_types if own.vehicle.id == vehicle}

    def count_of(self, vehicle: str) -> float:
        """The number of vehicles with this id at all depots together, which may be infinite."""
        return sum(own.vehicle.count or math.inf for own in self.homes_of(vehicle).values())

    @cached_property
    def vehicle_types(self) -> tuple[VehicleType, ...]:
        """One type for each `Vehicle` and each depot at which it starts."""
        depots = {depot.id: depot for depot in self.depots}
        return tuple(
            VehicleType(vehicle, start, depots.get(vehicle.end or start.id))
            for vehicle in self.vehicles
            for start in (self.depots if vehicle.depot is None else [depots[vehicle.depot]])
            if vehicle.count != 0
        )

    @cached_property
    def dimension_count(self) -> int:
        """The number of load dimensions, such as 2 for weight and volume."""
        return max(len(amounts(load)) for _, _, load in self.loads())

    def format_vehicle(self, vehicle: str, number: int | None) -> str:
        """Names one vehicle for messages, such as "van 2"."""
        if len(self.vehicles) == 1 and vehicle == Vehicle.id:
            return f"vehicle {number}"
        name = f"vehicle {vehicle}" if vehicle[:1].isdigit() else vehicle
        if self.count_of(vehicle) == number == 1:
            return name
        is_unclear = vehicle[-1:].isdigit() or any(other.id == f"{vehicle} {number}" for other in self.vehicles)
        return f"{name} #{number}" if is_unclear else f"{name} {number}"

    def format_time(self, time: float) -> str:
        """Formats a time for messages: as a clock time, or as a number in a benchmark's units."""
        return format_clock(time) if self.metric else f"{time:.6g}"

    def format_distance(self, distance: float) -> str:
        """Formats a distance for messages: in kilometres, or as a number in a benchmark's units."""
        return f"{distance / 1000:.6g} km" if self.metric else f"{distance:.6g}"

    def loads(self) -> Iterator[tuple[Stop | Vehicle | Shipment, str, Load]]:
        """Every load and every limit on one, as (owner, field name, load)."""
        for vehicle in self.vehicles:
            yield vehicle, "capacity", vehicle.capacity
            for pause in (own for own in vehicle.breaks if amounts(own.max_load) != (math.inf,)):
                yield vehicle, "a break's max_load", pause.max_load
        for shipment in self.shipments:
            yield shipment, "load", shipment.load
        for stop in self.stops:
            yield stop, "demand", stop.demand
            yield stop, "pickup", stop.pickup
