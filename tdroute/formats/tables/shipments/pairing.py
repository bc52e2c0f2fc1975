"""Makes a shipment of two stops, which were read with loads of their own."""

import dataclasses
import logging
import math
from collections.abc import Sequence

from tdroute.formats.tables.windows import is_overnight
from tdroute.model.clock import DAY
from tdroute.model.places import Load, Stop, amounts
from tdroute.model.shipments import Shipment
from tdroute.support.errors import InputError

log = logging.getLogger(__name__)


def paired(pickup: Stop, delivery: Stop, name: str, ride_times: Sequence[float | None]) -> tuple[Stop, Stop, Shipment]:
    """The two ends without their loads, and the shipment that has the load instead."""
    longest = min((time for time in ride_times if time is not None), default=math.inf)
    shipment = Shipment(pickup.id, delivery.id, max_ride_time=longest, id=name, source=pickup.source)
    given = zip(*(amounts(load) for stop in (pickup, delivery) for load in (stop.demand, stop.pickup)), strict=True)
    load = []
    for own in given:
        if not all(math.isclose(amount, max(own)) for amount in own if amount):
            shown = " and ".join(f"{amount:g}" for amount in dict.fromkeys(own) if amount)
            raise InputError(f"{shipment.label}: has the loads {shown}. Give the same load at both ends, or only one.")
        load.append(max(own))
    pickup, delivery = (
        dataclasses.replace(stop, demand=_none_of(stop.demand), pickup=_none_of(stop.demand))
        for stop in (pickup, _past_midnight(delivery, pickup))
    )
    return pickup, delivery, dataclasses.replace(shipment, load=load[0] if len(load) == 1 else tuple(load))


def collected(stop: Stop) -> Stop:
    """The stop with its load carried back to the depot, unless it has a column of its own for that."""
    if any(amounts(stop.pickup)):
        return stop
    return dataclasses.replace(stop, demand=stop.pickup, pickup=stop.demand)


def warn_of_single_ends(table_name: str, end: str, rows: Sequence[int]) -> None:
    if rows:
        listed = ", ".join(map(str, rows[:5])) + " and others" * (len(rows) > 5)
        meaning = "with no delivery is carried to" if end == "pickup" else "with no pickup is brought from"
        log.warning("%s, row%s %s: a load %s the depot.", table_name, "s" * (len(rows) > 1), listed, meaning)


def _none_of(load: Load) -> Load:
    return 0.0 if len(amounts(load)) == 1 else (0.0,) * len(amounts(load))


def _past_midnight(delivery: Stop, pickup: Stop) -> Stop:
    """The delivery on the day of its pickup, if it is dated in the night that follows."""
    next_days = tuple(frozenset(day + 1 for day in days) for days in pickup.patterns)
    if next_days and delivery.patterns == next_days and is_overnight(pickup.windows[0][0], delivery.windows[-1][1]):
        windows = [(opens and opens + DAY, closes + DAY) for opens, closes in delivery.windows]
        return dataclasses.replace(delivery, windows=windows, patterns=pickup.patterns)
    return delivery
