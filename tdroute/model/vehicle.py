"""Vehicles, and vehicle types: the vehicles of one specification at one depot."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

from tdroute.model.breaks import Break, BreakRule, breaks_fit, end_of_breaks
from tdroute.model.clock import ROUNDING
from tdroute.model.places import ALWAYS, Depot, Load, Window, names, require_amounts, require_count, require_window
from tdroute.model.profile import SIZES, require_size
from tdroute.support.errors import InputError

ANYWHERE = "anywhere"  # the value of `Vehicle.end` for an open route, which ends at its last stop
MAX_TRIPS = 64  # per day; a larger `max_trips` is capped at this
SLOWEST, FASTEST = 0.01, 5.0  # speed factors


class TravelMode(NamedTuple):
    """Vehicles of one mode take the same paths in the same times.

    Attributes:
        profile: Their `Vehicle.profile`.
        speed_factor: Their `Vehicle.speed_factor`.
    """

    profile: str | None = None
    speed_factor: float = 1.0


@dataclass(frozen=True)
class Vehicle:
    """One vehicle, or `count` identical ones.

    Times are in seconds and distances in metres, or in a benchmark's own units. Times of day count from midnight.

    Attributes:
        id: An identifier that is unique in the fleet.
        capacity: The largest load: one amount, or one for each dimension.
        count: The number of such vehicles. None means as many as are useful.
        depot: The id of the start depot. With None, every depot has `count` of them.
        end: The id of the end depot, or "anywhere" for an open route. By default, a route returns to its start.
        shift: The working hours, as (earliest, latest).
        latest_departure: The latest time at which a route may start. The vehicle may still reload after it.
        days: The days on which it works, counted from 1. By default, all.
        max_duration: The longest time from departure to return.
        max_distance: The longest distance on one day.
        max_stops: The largest number of stops on one day.
        breaks: The driver's breaks, in the order in which they are taken.
        break_rule: The break that is due after so much driving or work.
        overtime: How long a route may go on past the shift, its depot's hours or `max_duration`, at a cost.
        overtime_cost: The extra cost of each minute of overtime, in the units of `Stop.late_cost`. By default, that of
            two minutes on the road.
        max_trips: The largest number of trips on one day. With more than one, the vehicle may reload at its depot.
        reload_time: The duration of a reload.
        skills: The skills that it offers to stops.
        height: Its height, in metres. With None, this and the next three are those of the network's `Profile`.
        width: Its width, in metres.
        length: Its length, in metres.
        weight: Its gross weight, in tonnes.
        fixed_cost: The cost for each day on which it is used.
        distance_cost: The cost per unit of distance.
        time_cost: The cost per unit of route duration.
        driving_cost: The cost per unit of driving time.
        service_cost: The cost per unit of time spent on setup and service.
        max_driving: The most driving time on one day.
        type: The name by which `Stop.service_by_type` and `Stop.setup_by_type` know it. By default, its id.
        profile: How it travels. On a map, that is "van", "truck", "car" or "cargo-bike", and by default the network's.
            Otherwise it names one of the problem's `matrices`, and by default the vehicle travels by its `matrix`.
        speed_factor: A factor on all its speeds: with 0.8, it takes a quarter longer.
        source: The file and row that the vehicle was read from, for messages.
        columns: The user's own text about the vehicle, by key, which is copied to VROOM output.
    """

    id: str = "1"
    _: KW_ONLY
    capacity: Load = math.inf
    count: int | None = 1
    depot: str | None = None
    end: str | None = None
    shift: Window = ALWAYS
    latest_departure: float = math.inf
    days: Collection[int] | None = None
    max_duration: float = math.inf
    max_distance: float = math.inf
    max_stops: int | None = None
    breaks: Sequence[Break] = ()
    break_rule: BreakRule | None = None
    overtime: float = 0.0
    overtime_cost: float | None = None
    max_trips: int = 1
    reload_time: float = 0.0
    skills: Collection[str] = ()
    height: float | None = None
    width: float | None = None
    length: float | None = None
    weight: float | None = None
    fixed_cost: float = 0.0
    distance_cost: float | None = None
    time_cost: float | None = None
    driving_cost: float | None = None
    service_cost: float = 0.0
    max_driving: float = math.inf
    type: str | None = None
    profile: str | None = None
    speed_factor: float = 1.0
    source: str = field(default="", compare=False, repr=False)
    columns: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name in ("id", "depot", "end", "type", "profile"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, str(getattr(self, name)))
        object.__setattr__(self, "skills", names(self.skills))
        require_window(self.label, self.shift)
        for name in ("capacity", "max_duration", "max_distance", "max_driving", "latest_departure"):
            require_amounts(self.label, name, getattr(self, name), finite=False)
        for name in (
            "reload_time",
            "fixed_cost",
            "distance_cost",
            "time_cost",
            "driving_cost",
            "service_cost",
            "overtime",
            "overtime_cost",
        ):
            require_amounts(self.label, name, getattr(self, name) or 0)
        for name, least in (("count", 0), ("max_trips", 1), ("max_stops", 0)):
            require_count(self.label, name, getattr(self, name), least)
        for name, measure in SIZES.items():
            require_size(self.label, name, getattr(self, name), measure)
        if not SLOWEST <= self.speed_factor <= FASTEST:
            raise InputError(
                f"{self.label}: speed_factor is {self.speed_factor:g}. Give {SLOWEST:g} to {FASTEST:g}, such as 0.8."
            )
        object.__setattr__(self, "breaks", tuple(self.breaks))
        if not breaks_fit(self.breaks, self.shift):
            raise InputError(f"{self.label}: its breaks do not fit into its shift in their order. Check their windows.")

    @property
    def limited(self) -> bool:
        """Whether its distance, its driving time or its number of stops is limited."""
        return min(self.max_distance, self.max_driving) < math.inf or self.max_stops is not None

    @property
    def type_name(self) -> str:
        """Its `type`, with the default filled in."""
        return self.id if self.type is None else self.type

    @property
    def travel_mode(self) -> TravelMode:
        """Its `profile` and its `speed_factor`."""
        return TravelMode(self.profile, self.speed_factor)

    @property
    def has_costs(self) -> bool:
        """Whether any of its costs is above zero."""
        return any((self.fixed_cost, self.distance_cost, self.time_cost, self.driving_cost, self.service_cost))

    def ready_after(self, taken: int) -> float:
        """The earliest departure if the first `taken` breaks come before the route."""
        return end_of_breaks(self.breaks[:taken], self.shift[0])

    def breaks_before(self, departure: float, load: Sequence[float] = ()) -> int:
        """The number of breaks that can be over by this departure time, with this load on board."""
        allowed = next((k for k, pause in enumerate(self.breaks) if not pause.allows(load)), len(self.breaks))
        return sum(self.ready_after(k + 1) <= departure + ROUNDING for k in range(allowed))

    def due_after(self, taken: int) -> float:
        """The latest end of a route that leaves time for all but the first `taken` breaks after it."""
        due = self.shift[1] + (self.overtime if taken >= len(self.breaks) else 0.0)
        for pause in reversed(self.breaks[taken:]):
            due = pause.last_start(due)
        return due

    @property
    def label(self) -> str:
        """The name of the vehicle in messages, with its file and row if they are known."""
        return f'{self.source}, vehicle "{self.id}"' if self.source else f'vehicle "{self.id}"'


class VehicleType(NamedTuple):
    """The vehicles of one `Vehicle` entry that start at one depot.

    Attributes:
        vehicle: Their specification.
        start: The depot at which their routes start.
        end: The depot at which their routes end, or None for open routes.
    """

    vehicle: Vehicle
    start: Depot
    end: Depot | None

    @property
    def departure_window(self) -> Window:
        """The earliest and the latest time at which a route may start."""
        return max(self.start.window[0], self.vehicle.shift[0]), min(self.last_reload, self.vehicle.latest_departure)

    @property
    def last_reload(self) -> float:
        """The latest time for a reload: when the start depot closes or the shift ends."""
        return min(self.start.window[1], self.vehicle.shift[1])

    @property
    def deadline(self) -> float:
        """The latest time at which a route may end without overtime."""
        return min(self.end.window[1] if self.end else math.inf, self.vehicle.shift[1])

    @property
    def has_overtime(self) -> bool:
        """Whether it has hours that it may overrun."""
        return self.vehicle.overtime > 0 and min(self.deadline, self.vehicle.max_duration) < math.inf

    @property
    def latest_end(self) -> float:
        """The latest time at which a route may end, with all its overtime."""
        return self.deadline + self.vehicle.overtime

    @property
    def longest_duration(self) -> float:
        """The longest that a route may last, with all its overtime."""
        return self.vehicle.max_duration + self.vehicle.overtime

    def overtime_of(self, departure: float, end: float) -> float:
        """How long a route goes on past the deadline or past `max_duration`, whichever comes first."""
        return max(end - min(self.deadline, departure + self.vehicle.max_duration), 0.0)
