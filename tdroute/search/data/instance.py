"""A problem as kernels read it. Nothing here changes during a search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdroute.paths.table.path_table import PathTable, ShortPaths
from tdroute.search.data.soft_limits import SoftLimits
from tdroute.search.data.stays import Stays
from tdroute.search.data.ties import Ties
from tdroute.support.arrays import BoolArray, FloatArray, IntArray, Records, record
from tdroute.support.bundle import bundle

EPSILON = 1e-7  # a violation smaller than this is rounding
ANYWHERE, AT_START, AT_END = 0, 1, 2  # where in its route a stop must be

STOP = record(
    site=np.int64,
    service=np.float64,  # where stays vary, the least that it adds to a route
    demand=np.float64,  # in the first dimension
    first_window=np.int64,
    window_count=np.int64,
    first_pattern=np.int64,
    pattern_count=np.int64,
    days=np.int64,  # a bit for each day that is in some pattern
    repeats=np.bool_,  # some pattern has several days, which must all share a depot
    position=np.int8,  # ANYWHERE, AT_START or AT_END
    margin_factor=np.float32,  # its safety margin, in standard deviations of the delay
    least_margin=np.float32,  # the part of that margin by which its windows are closed early already
    prize=np.float64,  # for serving it; any prize outweighs any cost
)
WINDOW = record(earliest=np.float64, latest=np.float64)
VEHICLE = record(  # a group of vehicle types that are alike
    depot=np.int32,  # a site, as is `end`
    end=np.int32,
    first_departure=np.float64,
    last_departure=np.float64,
    last_reload=np.float64,
    deadline=np.float64,  # with any overtime, as is `max_duration`
    capacity=np.float64,  # in the first dimension
    max_duration=np.float64,
    reload_count=np.int32,
    first_column=np.int32,  # of its travel mode in the table: a leg to a site is in the column that is so much further
    reload_time=np.float64,
    fixed_cost=np.float64,
    distance_cost=np.float64,
    time_cost=np.float64,
    driving_cost=np.float64,
    max_distance=np.float64,
    max_stops=np.float64,
    first_break=np.int32,
    break_count=np.int32,
)
TERMS = record(  # the rest of a vehicle, which few problems use
    max_driving=np.float64,
    service_cost=np.float64,
    max_length=np.float64,  # its `max_distance`, if distances stand for costs
)
BREAK = record(  # each vehicle has one more than its breaks, for when all are over
    ready=np.float64,  # the earliest departure, if the breaks before this one precede the route
    due=np.float64,  # the latest end of the route, if this break and the rest follow it
    duration=np.float64,
    first_window=np.int64,
    window_count=np.int64,
)
SUPPLY_POINT = record(site=np.int64, appointment=np.float64, max_wait=np.float64, service=np.float64)


@bundle
class Zones(NamedTuple):
    """Supply points and waiting stations. All arrays are empty in a problem without zones."""

    points: Records  # by zone
    zone_at: IntArray  # by site; NONE for all but stops
    stations: IntArray  # sites
    nearest_station: IntArray  # by site and zone: the one with the least detour on the way from there
    waiting_cost: float


@bundle
class Legs(NamedTuple):
    """Distances and least travel times between sites, laid out for the hottest loops."""

    short_paths: ShortPaths
    distance: FloatArray  # the least, by origin and destination
    distance_to: FloatArray  # the same by destination and origin, so that a stop's legs lie in two rows
    least_time_to: FloatArray  # by destination and origin too
    lengths: FloatArray  # the true distances, where the others stand for costs and are limited; otherwise empty


@bundle
class Loads(NamedTuple):
    """The dimensions are scaled so that an overload weighs alike in each."""

    delivery: FloatArray  # by stop and dimension
    pickup: FloatArray  # by stop and dimension; a shipment counts at its pickup, and negatively at its delivery
    capacity: FloatArray  # by vehicle and dimension
    during_breaks: FloatArray  # the most, by break and dimension


@bundle
class Neighbourhood(NamedTuple):
    """The granular neighbourhood of each stop, and orders in which to go through the stops."""

    nearest: IntArray  # by stop: itself, then the nearest in space and time
    related: IntArray  # the same, but shipments are near if both their ends are (Shaw 1998)
    predecessors: NDArray[np.uint32]  # by stop: those that are likeliest to come just before it
    successors: NDArray[np.uint32]  # by stop: those that are likeliest to come just after it
    is_predecessor: BoolArray  # by stop and site
    sweep: IntArray  # all stops, with near ones next to each other
    insertion_orders: FloatArray  # by rule and stop: the higher, the sooner it is inserted


@bundle
class Scale(NamedTuple):
    """Typical sizes, from which temperatures and penalty weights are set."""

    leg_cost: float  # of going to a near neighbour, or now and then to a depot
    near_leg_cost: float  # of going to a near neighbour
    leg_time: float
    leg_distance: float
    visit_count: float  # about how many visits a solution makes


@bundle
class Days(NamedTuple):
    """The planning period."""

    total: int  # the number of days
    length: float  # by which each day lies later on the table's clock; 0 if all days have the same traffic
    horizon: float  # no departure after it need be considered
    patterns: IntArray  # the stops' visit patterns, with a bit for each day


@bundle
class DistanceBudget(NamedTuple):
    total: float  # for the whole plan
    daily: float  # for each depot and day
    elsewhere: FloatArray  # by day and depot: the part of that which is not this search's to spend


@bundle
class DelaySpreads(NamedTuple):
    """The standard deviations of the factors on a day's driving, on a leg and on a service."""

    day: float
    leg: float
    service: float
    largest_factor: float  # of the stops' margins


@bundle
class Features(NamedTuple):
    """What the problem uses. Kernels test these at run time, and skip the work for the rest."""

    timed: bool  # some window, duration limit or time cost matters
    reversible: bool  # no stop has a window, so a route may do as well backwards
    counts_time: bool  # some vehicle has a duration limit or a time cost, or durations are balanced
    zoned: bool  # routes load at supply points
    limited: bool  # some vehicle has a limit on its distance, driving or number of stops, or some stop a position
    has_positions: bool  # some stop must be first or last
    has_margins: bool  # some stop has a safety margin that depends on the route
    has_breaks: bool  # timed ones
    soft: bool  # some stop may be late, some vehicle has overtime or a break rule, or either of the next two holds
    has_rides: bool  # some shipment's ride time is limited
    has_break_loads: bool  # some break has a limit on the load
    scheduled: bool  # there are breaks or soft rules, so the scheduler times each route
    has_shipments: bool
    has_relations: bool
    varied_stays: bool  # a stay depends on the vehicle or on the visit before, or has a cost
    probed: bool  # some rule is known only to a refreshed route, so insertions are judged by making them
    several_windows: bool  # some stop has more than one window
    from_matrix: bool  # legs are not fastest paths, so a way through other stops may be shorter
    has_shortcuts: bool  # some leg is forbidden, or far longer than a way through other stops
    pays_for_driving: bool  # some vehicle has a cost or a limit for its driving time
    plain_loads: bool  # one dimension, and no pickups, reloads or zones: a route's load is a sum


@bundle
class Instance(NamedTuple):
    table: PathTable
    legs: Legs
    depot_count: int
    stops: Records
    windows: Records  # of the stops, with any lateness that they allow, and then of the breaks
    vehicles: Records  # one for each group of vehicle types that are alike
    terms: Records  # by vehicle too
    breaks: Records
    soft: SoftLimits
    ties: Ties
    stays: Stays
    admits: BoolArray  # by stop and vehicle
    loads: Loads
    zones: Zones
    days: Days
    distance_budget: DistanceBudget
    spreads: DelaySpreads
    neighbourhood: Neighbourhood
    scale: Scale
    features: Features


def pattern_owners(instance: Instance) -> IntArray:
    """The stop that each pattern belongs to."""
    return np.repeat(np.arange(len(instance.stops)), instance.stops["pattern_count"])
