"""The scheduler's labels: the state of a vehicle part of the way along its route."""

import math
from typing import NamedTuple

import numpy as np

from tdroute.search.data.instance import EPSILON
from tdroute.support.arrays import Record, record
from tdroute.support.jit import inline


class Label(NamedTuple):
    ready: float  # when the driver is free to go on
    waited: float  # in all, since the departure
    slack: float  # by how much the departure can be delayed without missing a window that this label uses
    time_warp: float
    distance: float  # with zones only
    driving: float
    surcharge: float  # for driving by way of waiting stations


LABEL = record(**dict.fromkeys(Label._fields, np.float64))
AT_REST = Label(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)  # the end of an empty route
UNREACHED = Label(math.inf, 0.0, 0.0, math.inf, math.inf, 0.0, 0.0)


@inline
def read(stored: Record) -> Label:
    return Label(
        stored.ready, stored.waited, stored.slack, stored.time_warp, stored.distance, stored.driving, stored.surcharge
    )


@inline
def write(stored: Record, label: Label) -> None:
    stored.ready, stored.waited, stored.slack, stored.time_warp = label[:4]
    stored.distance, stored.driving, stored.surcharge = label[4:]


@inline
def serve(label: Label, opens: float, closes: float, duration: float) -> Label:
    """Arrive by the time `closes`, wait for `opens`, and then serve a stop or take a break."""
    arrival = min(label.ready, closes)
    start, time_warp = max(arrival, opens), label.time_warp + max(label.ready - closes, 0.0)
    slack = min(label.slack, label.waited + max(closes - arrival, 0.0))
    waited = label.waited + max(opens - arrival, 0.0)
    return Label(start + duration, waited, slack, time_warp, label.distance, label.driving, label.surcharge)


@inline
def drive(label: Label, rested: Label, travel: float, distance: float) -> Label:
    """Drive a leg with breaks on the way. `rested` has taken them standing still, so its waiting can be driven."""
    driven_meanwhile = min(travel, rested.waited - label.waited)
    ready, waited = rested.ready + (travel - driven_meanwhile), rested.waited - driven_meanwhile
    distance, driving = label.distance + distance, label.driving + travel
    return Label(ready, waited, rested.slack, rested.time_warp, distance, driving, label.surcharge)


@inline
def is_sooner(vehicle: Record, one: Label, other: Label) -> bool:
    """Whether `one` is the better to extend. After an appointment all are ready at once, and cost decides."""
    if abs(one.time_warp - other.time_warp) > EPSILON:
        return one.time_warp < other.time_warp
    if abs(one.ready - other.ready) > EPSILON:
        return one.ready < other.ready
    saving = _travel_cost(vehicle, other) - _travel_cost(vehicle, one)
    return saving > 0 if abs(saving) > EPSILON else one.slack > other.slack


@inline
def is_cheaper(vehicle: Record, one: Label, other: Label) -> bool:
    """Whether `one` is the better end of a route, of two that left at the same time."""
    if not abs(one.time_warp - other.time_warp) <= EPSILON:
        return one.time_warp <= other.time_warp
    saving = _travel_cost(vehicle, other) - _travel_cost(vehicle, one) + vehicle.time_cost * (other.ready - one.ready)
    return saving > 0 if abs(saving) > EPSILON else one.ready < other.ready


@inline
def _travel_cost(vehicle: Record, label: Label) -> float:
    return vehicle.distance_cost * label.distance + vehicle.driving_cost * label.driving + label.surcharge
