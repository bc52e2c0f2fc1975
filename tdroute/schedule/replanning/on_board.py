"""States the delivery of a shipment on board as an ordinary stop, whose goods the vehicle starts with."""

import dataclasses
import math

from tdroute.model.clock import DAY
from tdroute.model.places import Stop
from tdroute.schedule.replanning.under_way import UnderWay

LONGEST_DELAY = 2 * DAY  # for a window that never closes, since lateness needs a bound


def as_ordinary_stop(out: UnderWay, delivery: Stop) -> Stop:
    """Its windows close when its ride must be over. Once that cannot be kept, each minute beyond counts as late."""
    stop = dataclasses.replace(delivery, demand=out.problem.shipment_at[delivery.id].load)
    if (deadline := out.ride_ends.get(stop.id, math.inf)) >= stop.latest_start:
        return stop
    if stop.id not in out.overdue:
        windows = [(opens, min(closes, deadline)) for opens, closes in stop.windows if opens <= deadline]
        return dataclasses.replace(stop, windows=windows, late_by=min(stop.late_by, deadline - windows[-1][1]))
    windows = [window for window in stop.windows if window[1] + stop.allowed_lateness >= out.ready]
    if len(windows) != 1:  # lateness would also let the vehicle come between two windows
        return stop
    ((opens, closes),) = windows
    due = min(max(deadline, opens), closes)
    latest = min(stop.latest_start, max(out.ready, due) + LONGEST_DELAY)
    late_cost = stop.late_cost if stop.is_soft else None
    return dataclasses.replace(stop, windows=[(opens, due)], late_by=latest - due, late_cost=late_cost, on_time=None)
