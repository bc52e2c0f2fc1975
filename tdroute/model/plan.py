"""The answer to a problem: timed routes, and the stops left out."""

import collections
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

from tdroute.model.addresses import AddressMatch
from tdroute.model.clock import ROUNDING
from tdroute.model.custom_routes import Violation
from tdroute.model.places import matches_of
from tdroute.model.problem import Problem
from tdroute.model.spreads import Simulation

if TYPE_CHECKING:
    import geopandas
    import pandas as pd

OPTIONAL_COLUMNS = ("lateness", "overtime", "arrival_low", "arrival_high", "late_chance", "overrun_chance")
TASK_COLUMNS = ("setup", "shipment", "deliver_to", "picked_up_at", "ride_time")


@dataclass(frozen=True)
class Rest:
    """A driver's break as it is scheduled in a plan.

    Attributes:
        number: The position of the break in `Vehicle.breaks`, counted from 1, or 0 if it is the `break_rule`'s.
        start: The time at which it starts, in seconds from midnight.
        end: The time at which it ends, in seconds from midnight.
    """

    number: int
    start: float
    end: float


@dataclass(frozen=True)
class Visit:
    """A route's call at a stop, depot, supply point or waiting station.

    Times are in seconds from midnight and distances in metres, or in a benchmark's own units.

    Attributes:
        id: The id of the place.
        arrival: The arrival time. It is None for a route's first visit.
        start: The time at which service starts.
        departure: The departure time. It is None for a route's last visit.
        distance: The distance driven from the previous visit.
        path: The ids of the map's nodes that are passed on the way here.
        lat: The latitude of the point on the street where the vehicle stops.
        lon: The longitude of that point.
        snap_distance: The distance from that point to the place's own coordinates.
        load: The load taken on here for the trip that follows, by dimension.
        breaks: The breaks taken on the way here, or here before or after the service.
        walk: The distance that the driver walks to the door, if the place's own street is closed. The arrival allows
            for the walk there and back.
        road_wait: The time spent on the way here waiting for a closed road to open.
        lateness: How long after its window closed the service starts. It is None for a visit that is on time.
        arrival_range: From `simulate`: the times between which the vehicle arrives on nine days in ten.
        late_chance: From `simulate`: the share of days, from 0 to 1, on which the vehicle misses the window or the
            appointment that the plan means it to meet.
        setup: The time from `start` on that goes to the stop's setup. It is None if there is none.
        deliver_to: At a shipment's pickup, the id of its delivery.
        picked_up_at: At a shipment's delivery, the id of its pickup.
        shipment: At either end of a shipment, its `id`, if it has one.
        ride_time: At a shipment's delivery, the time from the end of its pickup to `start`.
        on_board: In a problem with shipments, the load on board after this visit, by dimension.
    """

    id: str
    arrival: float | None = None
    start: float | None = None
    departure: float | None = None
    distance: float | None = None
    path: Sequence[int | str] | None = field(default=None, repr=False)
    lat: float | None = None
    lon: float | None = None
    snap_distance: float | None = None
    load: Sequence[float] | None = None
    breaks: Sequence[Rest] = ()
    walk: float | None = None
    road_wait: float | None = None
    lateness: float | None = None
    arrival_range: tuple[float, float] | None = None
    late_chance: float | None = None
    setup: float | None = None
    deliver_to: str | None = None
    picked_up_at: str | None = None
    shipment: str | None = None
    ride_time: float | None = None
    on_board: Sequence[float] | None = None

    @property
    def end(self) -> float:
        """The departure time, or the arrival time if the route ends here."""
        return (self.arrival or 0.0) if self.departure is None else self.departure

    @property
    def breaks_on_the_way(self) -> Sequence[Rest]:
        """The breaks that interrupt the leg to this visit."""
        return [rest for rest in self.breaks if self.arrival is not None and rest.start < self.arrival - 2 * ROUNDING]

    @property
    def early_breaks(self) -> Sequence[Rest]:
        """The breaks between the arrival and the service."""
        here = self.breaks[len(self.breaks_on_the_way) :]
        return [rest for rest in here if self.start is not None and rest.end <= self.start + ROUNDING]

    @property
    def late_breaks(self) -> Sequence[Rest]:
        """The breaks after the service."""
        return self.breaks[len(self.breaks_on_the_way) + len(self.early_breaks) :]


@dataclass(frozen=True)
class Route:
    """The visits of one vehicle on one day.

    Attributes:
        vehicle: The id of the `Vehicle`.
        day: The day, counted from 1.
        stops: The visits in order, from the start depot on. A reload is a visit to the depot in the middle.
        distance: The distance driven, in metres or a benchmark's own units.
        duration: The time from departure to the end of the route, in seconds or a benchmark's own units.
        cost: The cost of the route under the plan's objective.
        direct_moves: The number of direct moves from one zone to the next. It is None without zones.
        station_moves: The number of moves between zones by way of a waiting station. It is None without zones.
        vehicle_number: Which of the vehicles with that id drives the route, counted from 1. A `Plan` numbers the
            routes that have none.
        overtime: How long the route goes on past its vehicle's hours. It is None for a route within them.
        end_range: From `simulate`: the times between which the route ends on nine days in ten.
        overrun_chance: From `simulate`: the share of days, from 0 to 1, on which the route goes on past its shift, its
            depot's hours or its `max_duration`.
        mean_duration: From `simulate`: its mean duration.
    """

    vehicle: str
    day: int
    stops: Sequence[Visit]
    distance: float = math.nan
    duration: float = math.nan
    cost: float = math.nan
    direct_moves: int | None = None
    station_moves: int | None = None
    vehicle_number: int | None = field(default=None, compare=False)
    overtime: float | None = None
    end_range: tuple[float, float] | None = None
    overrun_chance: float | None = None
    mean_duration: float | None = None


@dataclass(frozen=True)
class Unassigned:
    """A stop that the plan does not serve, and the reason.

    Attributes:
        id: The id of the stop.
        reason: A one-word code for programs, such as "capacity" or "window".
        message: The explanation for people.
        optional: Whether the stop is optional.
    """

    id: str
    reason: str
    message: str
    optional: bool = False


@dataclass(frozen=True, repr=False)
class Plan:
    """The solution of a problem: timed routes, and the stops that are left out.

    Attributes:
        objective: The objective that was minimised: "duration", "distance", "cost" or "vehicles".
        cost: The total cost under that objective. It is None if the plan was read from a file that states none.
        routes: One route for each vehicle and day on which it is used.
        unassigned: The stops that are not served.
        notes: The assumptions behind the plan, such as modelled traffic.
        unmet: A message for each distance budget, or limit of a vehicle under way, that the plan exceeds.
        problem: The problem, if the plan comes from `solve`.
        network: The `RoadNetwork`, if the plan comes from `solve` on a map.
        replanned_at: The time of replanning, in seconds from midnight. Legs begun before then are taken as stated.
        computing_time: The seconds that `solve` took.
        matches: How each address was matched to the map, by the id of its place.
        simulation: The totals, if the plan comes from `simulate`. A plan without them drops the simulated figures of
            the routes that it is given, as those belong to another plan.
        violations: The rules that its routes break, if the plan comes from `plan_mode`. `unmet` has them in words.
    """

    objective: str | None
    cost: float | None
    routes: Sequence[Route]
    unassigned: Sequence[Unassigned] = ()
    notes: Sequence[str] = ()
    unmet: Sequence[str] = ()
    problem: Problem | None = field(default=None, compare=False)
    network: Any = field(default=None, compare=False)
    replanned_at: float | None = None
    computing_time: float = field(default=0.0, compare=False)
    matches: Mapping[str, AddressMatch] = field(default_factory=dict, compare=False)
    simulation: Simulation | None = None
    violations: Sequence[Violation] | None = field(default=None, compare=False)

    html_view: ClassVar[Callable[["Plan", Problem], str] | None] = None  # `tdroute.api` sets it

    def __post_init__(self) -> None:
        if any(route.vehicle_number is None for route in self.routes):
            object.__setattr__(self, "routes", _numbered(self.routes))
        if self.simulation is None and any(visit.arrival_range for route in self.routes for visit in route.stops):
            object.__setattr__(self, "routes", [_without_simulated_figures(route) for route in self.routes])
        if self.problem is not None and not self.matches:
            object.__setattr__(self, "matches", matches_of(self.problem.places))

    def __repr__(self) -> str:
        return f"<Plan: {len(self.routes)} routes, {self.objective} {self.cost}, {len(self.unassigned)} unassigned>"

    def _repr_html_(self) -> str | None:
        """The plan's view in Jupyter."""
        return None if self.problem is None or Plan.html_view is None else Plan.html_view(self, self.problem)

    @property
    def complete(self) -> bool:
        """Whether every required stop is served."""
        return all(stop.optional for stop in self.unassigned)

    @property
    def distance(self) -> float:
        """The total distance of all routes."""
        return math.fsum(route.distance for route in self.routes)

    @property
    def duration(self) -> float:
        """The total duration of all routes."""
        return math.fsum(route.duration for route in self.routes)

    @property
    def fleet_size(self) -> int:
        """The number of vehicles needed: the sum, over vehicle types, of the routes on each type's busiest day."""
        used = collections.Counter(((route.vehicle, route.stops[0].id), route.day) for route in self.routes)
        vehicle_types = {vehicle_type for vehicle_type, _ in used}
        return sum(
            max(count for (own, _), count in used.items() if own == vehicle_type) for vehicle_type in vehicle_types
        )

    def to_frame(self) -> "pd.DataFrame":
        """A pandas data frame with one row for each visit.

        It has columns for lateness, overtime, setups, shipments and the figures of `simulate` only if the plan has any.
        With several kinds of load, `on_board` becomes `on_board_1`, `on_board_2` and so on.
        """
        import pandas as pd

        fields = ["id", "arrival", "start", "departure", "distance", "lat", "lon"]
        rows = [
            {"route": number, "vehicle": route.vehicle, "day": route.day}
            | {name: getattr(visit, name) for name in fields}
            | {"vehicle_number": route.vehicle_number}
            | _optional_columns(route, visit)
            | _task_columns(visit)
            for number, route in enumerate(self.routes, 1)
            for visit in route.stops
        ]
        loads = dict.fromkeys(name for row in rows for name in row if name.startswith("on_board"))
        names = (*OPTIONAL_COLUMNS, *TASK_COLUMNS, *loads)
        optional = [name for name in names if any(row.get(name) is not None for row in rows)]
        return pd.DataFrame(rows, columns=["route", "vehicle", "day", *fields, "vehicle_number", *optional])

    def to_geoframe(self) -> "geopandas.GeoDataFrame":
        """The rows of `to_frame` with the point where the vehicle stops, which is missing if the map has no
        coordinates.
        """
        import geopandas

        frame = self.to_frame().astype({"lat": float, "lon": float})
        points = geopandas.GeoSeries.from_xy(frame["lon"], frame["lat"], crs=4326)
        return geopandas.GeoDataFrame(frame, geometry=points.where(frame["lat"].notna()))


def is_below_on_time(problem: Problem, visit: Visit) -> bool:
    """Whether a simulated visit is on time less often than its stop's `on_time` asks."""
    stop = problem.stop(visit.id)
    if stop is None or stop.on_time is None or visit.late_chance is None:
        return False
    return round(100 * (1 - visit.late_chance), 6) < stop.on_time


def _optional_columns(route: Route, visit: Visit) -> dict[str, float | None]:
    """The route's own figures go into the row of its last visit."""
    overtime, overrun_chance = (route.overtime, route.overrun_chance) if visit is route.stops[-1] else (None, None)
    values = visit.lateness, overtime, *(visit.arrival_range or (None, None)), visit.late_chance, overrun_chance
    return dict(zip(OPTIONAL_COLUMNS, values, strict=True))


def _task_columns(visit: Visit) -> dict[str, Any]:
    amounts = visit.on_board or ()
    loads = {"on_board" + f"_{k}" * (len(amounts) > 1): amount for k, amount in enumerate(amounts, 1)}
    return {name: getattr(visit, name) for name in TASK_COLUMNS} | loads


def _without_simulated_figures(route: Route) -> Route:
    visits = [replace(visit, arrival_range=None, late_chance=None) for visit in route.stops]
    return replace(route, stops=visits, end_range=None, overrun_chance=None, mean_duration=None)


def _numbered(routes: Sequence[Route]) -> Sequence[Route]:
    """Give each route that has no vehicle number the lowest that is free on its day. A number stays with one depot."""
    depots = [route.stops[0].id if route.stops else "" for route in routes]
    home = {(route.vehicle, route.vehicle_number): depot for route, depot in zip(routes, depots, strict=True)}
    busy, numbered = {(route.vehicle, route.vehicle_number, route.day) for route in routes}, []
    for route, depot in zip(routes, depots, strict=True):
        if route.vehicle_number is None:
            free = (number for number in itertools.count(1) if (route.vehicle, number, route.day) not in busy)
            number = next(number for number in free if home.setdefault((route.vehicle, number), depot) == depot)
            busy.add((route.vehicle, number, route.day))
            route = replace(route, vehicle_number=number)
        numbered.append(route)
    return tuple(numbered) if isinstance(routes, tuple) else numbered
