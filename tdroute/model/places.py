"""The places of a problem: depots and stops and, where it has zones, supply points and waiting stations."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar

from tdroute.model.addresses import AddressMatch
from tdroute.model.clock import JUST_AFTER, ROUNDING
from tdroute.support.errors import InputError

Window = tuple[float, float]
Load = float | Sequence[float]  # one amount, or one for each dimension (weight, volume, ...)
Location = tuple[float, float] | int | str  # latitude and longitude, a node of the map, or an address

ALWAYS: Window = (0.0, math.inf)
FIRST, LAST = "first", "last"  # the values of `Stop.position`


@dataclass(frozen=True)
class Place:
    """The base class of depots, stops, supply points and waiting stations.

    On a map, a place needs `lat` and `lon`, a `node` or an `address`. With a matrix it needs no location.

    Attributes:
        id: An identifier that is unique among the problem's places.
        lat: The latitude, in WGS84 degrees.
        lon: The longitude, in WGS84 degrees.
        node: The id of a node of the map, in place of coordinates.
        address: A street address in one line. It is looked up on the map if there are no coordinates and no node.
        match: How the address was matched, once it has been looked up.
        x: The first coordinate on a plane, used only for drawing.
        y: The second coordinate on a plane, used only for drawing.
        source: The file and row that the place was read from, for messages.
        columns: The user's own cells of that row, by header, which are copied to the output.
    """

    noun: ClassVar[str] = "place"

    id: str
    _: KW_ONLY
    lat: float | None = None
    lon: float | None = None
    node: str | int | None = None
    address: str | None = None
    match: AddressMatch | None = field(default=None, compare=False, repr=False)
    x: float | None = None
    y: float | None = None
    source: str = field(default="", compare=False, repr=False)
    columns: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "id", str(self.id))
        if not isinstance(self.address, str | None):
            raise InputError(f'{self.label}: the address is {self.address!r}. Give text, such as "5 High Street".')
        if (self.lat is None) != (self.lon is None):
            raise InputError(f"{self.label}: has only one of latitude and longitude. Give both.")
        if self.lat is not None and self.lon is not None and not (abs(self.lat) <= 90 and abs(self.lon) <= 180):
            hint = "They look swapped." if abs(self.lon) <= 90 < abs(self.lat) <= 180 else "Give WGS84 degrees."
            raise InputError(f"{self.label}: {self.lat}, {self.lon} is not a latitude and a longitude. {hint}")

    @property
    def located_like(self) -> "Place":
        """The place whose location, windows and kerb side decide where the vehicle stands. Usually it is this one."""
        return self

    @property
    def spot(self) -> object:
        """A value that is equal for places at one location: the same node, coordinates or address."""
        place = self.located_like
        if place is not self:
            return place.spot
        if self.node is not None:
            return "node", str(self.node)
        if self.lat is not None or self.x is not None:
            return self.lat, self.lon, self.x, self.y
        return ("address", self.address) if self.address else ("id", self.id)

    @property
    def label(self) -> str:
        """The name of the place in messages, with its file and row if they are known."""
        name = f'{self.noun} "{self.id}"'
        return f"{self.source}, {name}" if self.source else name

    @property
    def needs_locating(self) -> bool:
        """Whether the place has only an address, which has not been looked up yet."""
        is_looked_up = self.match is not None and self.match.address == self.address and not self.match.found
        return bool(self.address) and self.lat is None and self.node is None and not is_looked_up

    @property
    def address_fault(self) -> tuple[str, str] | None:
        """The reason code and the message, if the place has no location because its address was not found."""
        return self.match.fault if self.match and self.lat is None and self.node is None else None


@dataclass(frozen=True, kw_only=True)
class Depot(Place):
    """A place where routes start, reload and end. It also has the fields of `Place`.

    Attributes:
        window: The opening hours, which bound departure and return, as (earliest, latest) in seconds from midnight.
    """

    noun = "depot"

    window: Window = ALWAYS

    def __post_init__(self) -> None:
        super().__post_init__()
        require_window(self.label, self.window)


@dataclass(frozen=True, kw_only=True)
class Stop(Place):
    """A customer to visit. It also has the fields of `Place`.

    Times are in seconds, or in a benchmark's own units. A load is one amount, or one for each dimension (such as weight
    and volume), in the units of the vehicles' capacity.

    Attributes:
        demand: The load that is delivered from the depot.
        pickup: The load that is collected and carried back to the depot.
        service: The service duration.
        windows: The time windows, as (earliest, latest) from midnight. Service starts within one of them.
        patterns: The allowed sets of visit days, counted from 1. By default, the stop is visited once, on any day.
        skills: The skills that a vehicle must all have to serve the stop.
        vehicles: The ids of the vehicles that may serve the stop. By default, all may.
        optional: Whether a plan is complete without the stop. Required stops take precedence over optional ones.
        priority: A weight of zero or more. When not all stops fit, the plan maximises the sum of those served.
        zone: The id of the supply point at which the stop's goods are loaded.
        kerb_side: Whether the vehicle must arrive with the stop on its kerb side, so that nobody crosses the street.
        late_by: How long after a window closes the service may still start, at a cost. With `on_time`, it is ignored.
        late_cost: The cost of each minute of lateness: in minutes under the objective "duration", in kilometres under
            "distance", and otherwise in the money of the vehicles' costs. By default, that of ten minutes on the road.
        on_time: The percentage of days on which the stop is to be reached in time, given the problem's `spreads`.
        vehicle_number: Which one of the vehicles that `vehicles` names must serve the stop, counted from 1.
        position: "first" or "last", if the stop must be that in its route.
        setup: The time to park and get ready. It begins within a window and comes before the service, unless the
            vehicle's previous visit is at the same node, coordinates or address.
        service_by_type: The service duration for vehicles of a `Vehicle.type`, where it differs.
        setup_by_type: The same for the setup.
    """

    noun = "stop"

    demand: Load = 0.0
    pickup: Load = 0.0
    service: float = 0.0
    windows: Sequence[Window] = (ALWAYS,)
    patterns: Sequence[Collection[int]] = ()
    skills: Collection[str] = ()
    vehicles: Collection[str] | None = None
    optional: bool = False
    priority: float = 0.0
    zone: str | None = None
    kerb_side: bool = False
    late_by: float = 0.0
    late_cost: float | None = None
    on_time: float | None = None
    vehicle_number: int | None = None
    position: str | None = None
    setup: float = 0.0
    service_by_type: Mapping[str, float] = field(default_factory=dict, hash=False)
    setup_by_type: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("demand", "pickup", "service", "priority", "late_by", "setup"):
            require_amounts(self.label, name, getattr(self, name))
        for name in ("service_by_type", "setup_by_type"):
            require_amounts(self.label, name, list(getattr(self, name).values()))
            object.__setattr__(self, name, {str(key): time for key, time in getattr(self, name).items()})
        require_amounts(self.label, "late_cost", self.late_cost or 0)
        require_percentage(self.label, self.on_time)
        require_count(self.label, "vehicle_number", self.vehicle_number, 1)
        if self.position not in (None, FIRST, LAST):
            raise InputError(f'{self.label}: the position is "{self.position}". Give "{FIRST}" or "{LAST}".')
        for window in self.windows:
            require_window(self.label, window)
        object.__setattr__(self, "windows", merge_windows(self.windows or [ALWAYS]))
        object.__setattr__(self, "patterns", tuple(frozenset(days) for days in self.patterns))
        object.__setattr__(self, "skills", names(self.skills))
        if self.vehicles is not None:
            object.__setattr__(self, "vehicles", names(self.vehicles))
        if self.zone is not None:
            object.__setattr__(self, "zone", str(self.zone))

    @property
    def stay_range(self) -> tuple[float, float]:
        """The shortest and the longest time that any vehicle may spend on setup and service."""
        services = [self.service, *self.service_by_type.values()]
        return min(services), max(services) + max([self.setup, *self.setup_by_type.values()])

    @property
    def allowed_lateness(self) -> float:
        """Its `late_by`, or 0 if it has an `on_time` figure or no window that closes."""
        return self.late_by if self.on_time is None and self.windows[0][1] < math.inf else 0.0

    @property
    def is_soft(self) -> bool:
        """Whether it has a window that may be missed."""
        return self.allowed_lateness > 0

    @property
    def tolerated_windows(self) -> list[Window]:
        """Its windows with the lateness that is allowed, which ends where the next one opens."""
        openings = [*(opens - JUST_AFTER for opens, _ in self.windows[1:]), math.inf]
        return [
            (opens, max(closes, min(closes + self.allowed_lateness, following)))
            for (opens, closes), following in zip(self.windows, openings, strict=True)
        ]

    @property
    def latest_start(self) -> float:
        """The latest time at which service may start, however late that is."""
        return self.windows[-1][1] + self.allowed_lateness

    def lateness(self, start: float) -> float:
        """How long after a window has closed this start is. It is 0 within a window, and before the first."""
        return min((max(start - closes, 0.0) for opens, closes in self.windows if opens <= start + ROUNDING), default=0)


@dataclass(frozen=True, kw_only=True)
class SupplyPoint(Place):
    """A place where vehicles load for the stops of one zone. It also has the fields of `Place`.

    Attributes:
        appointment: The time at which every vehicle starts loading, in seconds from midnight.
        max_wait: How long before the appointment a vehicle may arrive, in seconds.
        service: The loading duration, in seconds.
    """

    noun = "supply point"

    appointment: float
    max_wait: float = 0.0
    service: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("appointment", "service"):
            require_amounts(self.label, name, getattr(self, name))
        require_amounts(self.label, "max_wait", self.max_wait, finite=False)


@dataclass(frozen=True, kw_only=True)
class WaitingStation(Place):
    """A place where a vehicle waits if it would reach its next supply point too early. It has the fields of `Place`."""

    noun = "waiting station"


def located_at(location: Location) -> dict[str, Any]:
    """The keyword arguments that put a `Place` at this location. Text of several words is an address."""
    if isinstance(location, tuple | list):
        return {"lat": location[0], "lon": location[1]}
    is_address = isinstance(location, str) and len(location.replace(",", " ").split()) > 1
    return {"address" if is_address else "node": location}


def matches_of(places: Iterable[Place]) -> dict[str, AddressMatch]:
    """The match of each place whose address has been looked up, by id."""
    return {place.id: place.match for place in places if place.match is not None}


def amounts(load: Load) -> tuple[float, ...]:
    return tuple(map(float, load)) if isinstance(load, Collection) else (float(load),)


def names(given: Collection[str]) -> frozenset[str]:
    return frozenset([given] if isinstance(given, str) else map(str, given))


def require_amounts(label: str, name: str, load: Load, *, finite: bool = True) -> None:
    for amount in amounts(load):
        if not amount >= 0 or (finite and math.isinf(amount)):
            raise InputError(f"{label}: {name} is {amount:g}. Give a number of zero or more.")


def require_count(label: str, name: str, number: float | None, least: int) -> None:
    if number is not None and not (number >= least and number % 1 == 0):
        raise InputError(f"{label}: {name} is {number}. Give a whole number of {least} or more.")


def require_percentage(label: str, on_time: float | None) -> None:
    if on_time is not None and not 50 <= on_time <= 99.9:
        raise InputError(f"{label}: on_time is {on_time:g}. Give a percentage from 50 to 99.9, such as 95.")


def require_window(label: str, window: Window) -> None:
    if not isinstance(window, Collection) or len(window) != 2 or any(isinstance(time, str) for time in window):
        raise InputError(f"{label}: {window!r} is not a window. Give (earliest, latest) in seconds from midnight.")
    earliest, latest = window
    if not 0 <= earliest < math.inf:
        raise InputError(f"{label}: a window opens at {earliest:g}. Give a time of zero or more.")
    if not earliest <= latest:
        raise InputError(f"{label}: a window ends at {latest:g}, before it starts at {earliest:g}. Swap the two.")


def merge_windows(windows: Sequence[Window]) -> tuple[Window, ...]:
    """The windows in order of time, with overlapping ones merged."""
    joined: list[Window] = []
    for earliest, latest in sorted((float(earliest), float(latest)) for earliest, latest in windows):
        if joined and earliest <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(latest, joined[-1][1]))
        else:
            joined.append((earliest, latest))
    return tuple(joined)
