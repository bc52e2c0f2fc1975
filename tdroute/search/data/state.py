"""The mutable state of one search, as kernels see it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdroute.search.data.instance import Instance
from tdroute.search.data.random_state import RandomState
from tdroute.search.data.solution import VIOLATIONS, Solution
from tdroute.support.arrays import BoolArray, FloatArray, IntArray, Records, record
from tdroute.support.bundle import bundle
from tdroute.support.jit import inline

FORBIDDEN = 1e30  # a penalty weight so high that no violation ever pays
AFFORDABLE = 1e20  # a move that scores this much or more has added a forbidden violation
LAST_RESORT = 1e6  # a penalty weight at which a violation pays only if there is no other way
CURRENT, STRICT, FORCING = 0, 1, 2  # the records of `Search.weights`

WEIGHTS = record(**dict.fromkeys(VIOLATIONS, np.float64))
ROUTE_RANGE = record(  # the routes of one vehicle group on one day
    first_route=np.int64,
    count=np.int64,
    spare=np.int64,  # no route before this one is empty
)
DELIVERY_BOUND = record(  # lower bounds on the cost of inserting a delivery
    here=np.float64,  # behind the visit
    onward=np.float64,  # there or later on its trip
)


@bundle
class IndexSet(NamedTuple):
    """A set of small integers that is cheap to clear."""

    members: IntArray  # the first `size` entries are in the set
    contains: BoolArray  # by index
    size: IntArray  # one number


def new_set(capacity: int) -> IndexSet:
    return IndexSet(np.zeros(capacity, np.int64), np.zeros(capacity, np.bool_), np.zeros(1, np.int64))


@inline
def add(indices: IndexSet, index: int) -> None:
    if not indices.contains[index]:
        indices.contains[index] = True
        indices.members[indices.size[0]] = index
        indices.size[0] += 1


@inline
def clear(indices: IndexSet) -> None:
    for k in range(indices.size[0]):
        indices.contains[indices.members[k]] = False
    indices.size[0] = 0


@bundle
class Changes(NamedTuple):
    """Where the trial solution differs from the kept one."""

    routes: IndexSet  # that have changed
    stops: IndexSet  # that were removed, or are to be inserted
    gaps: IndexSet  # visits after which stops were removed


@bundle
class Fleet(NamedTuple):
    """The routes that a search may use."""

    route_ranges: Records  # by day and vehicle
    limit: IntArray  # one number: the largest fleet size allowed, or NONE


@bundle
class Scratch(NamedTuple):
    """Working space for the operators, as kernels cannot allocate."""

    positions: NDArray[np.uint32]  # insertion positions, each given by the visit before it
    bounds: FloatArray  # a lower bound for each of those positions
    moved: NDArray[np.uint32]  # visits that a move is relocating
    keys: FloatArray  # by stop, for sorting
    insertions: Records  # by day: the best insertion of a stop
    depots: IntArray  # the candidate depots of a stop, at most one for each day
    functions: FloatArray  # two piecewise-linear functions, for `best_departure`
    path_labels: Records  # labels for `least_distance`
    candidate: Records  # one insertion that is being scored
    backup: Solution  # holds a route while an insertion is probed
    bounded_routes: IndexSet  # those whose `delivery_bounds` hold for the shipment at hand
    delivery_bounds: Records  # by visit
    overloads: FloatArray  # by dimension: what the shipment at hand adds
    in_segment: IndexSet  # stops


@bundle
class Search(NamedTuple):
    """Moves are made on `trial`. It is then either kept, or restored from `kept`, one changed route at a time."""

    instance: Instance
    trial: Solution  # the solution that moves change
    kept: Solution  # the current solution: the last trial that was accepted
    best: Solution  # the best feasible one so far
    empty: Solution  # the solution with no stop served
    changed: Changes
    fleet: Fleet
    weights: Records  # penalty weights: one record each for CURRENT, STRICT and FORCING
    infeasible_alone: BoolArray  # by stop: it fits no vehicle even alone, so it is never forced in
    urgency: FloatArray  # by stop: its prize, which fleet minimisation raises while it is left out
    random_state: RandomState
    scratch: Scratch
