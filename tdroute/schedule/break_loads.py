"""The limits on what may be on board during a vehicle's breaks."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from tdroute.model.places import amounts
from tdroute.model.vehicle import Vehicle


def limits_break_loads(vehicle: Vehicle) -> bool:
    return any(min(amounts(pause.max_load)) < math.inf for pause in vehicle.breaks)


def with_any_break_load(vehicle: Vehicle) -> Vehicle:
    if not limits_break_loads(vehicle):
        return vehicle
    breaks = [dataclasses.replace(pause, max_load=math.inf) for pause in vehicle.breaks]
    return dataclasses.replace(vehicle, breaks=breaks)


def with_breaks_allowing(vehicle: Vehicle, load: Sequence[float], count: int) -> Vehicle:
    """The vehicle with no limit on those of its first `count` breaks that do not allow this load."""
    breaks = [
        pause if k >= count or pause.allows(load) else dataclasses.replace(pause, max_load=math.inf)
        for k, pause in enumerate(vehicle.breaks)
    ]
    return dataclasses.replace(vehicle, breaks=breaks)


def with_dead_load(vehicle: Vehicle, load: Sequence[float]) -> Vehicle:
    """The vehicle with limits that leave room for a load which stays on board. One that it exceeds anyway is lifted."""
    if not limits_break_loads(vehicle):
        return vehicle
    limits = [
        tuple(np.maximum(np.subtract(amounts(pause.max_load), load), 0).tolist()) if pause.allows(load) else math.inf
        for pause in vehicle.breaks
    ]
    breaks = [dataclasses.replace(pause, max_load=most) for pause, most in zip(vehicle.breaks, limits, strict=True)]
    return dataclasses.replace(vehicle, breaks=breaks)
