"""Soft windows, overtime and break rules, as kernels read them.

Windows, deadlines and limits on duration are encoded with all that they allow, so that segments filter by them. These
arrays say where the cost begins.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdroute.model.problem import Problem
from tdroute.model.soft_limits import SoftCosts
from tdroute.model.vehicle import VehicleType
from tdroute.support.arrays import FloatArray, Records, record
from tdroute.support.bundle import bundle

HOURS = record(deadline=np.float64, max_duration=np.float64, overtime_rate=np.float64)  # without overtime
RULE = record(
    duration=np.float64,  # infinite if there is no rule
    after_driving=np.float64,
    after_work=np.float64,
    driven=np.float64,
    worked=np.float64,
)
NO_RULE = (math.inf, math.inf, math.inf, 0.0, 0.0)


@bundle
class SoftLimits(NamedTuple):
    late_rates: FloatArray  # by stop; 0 if it may not be late, or at no cost
    late_from: FloatArray  # by window of a stop
    hours: Records  # by vehicle
    rules: Records  # by vehicle, and last `NO_RULE`


def soft_limits_of(problem: Problem, vehicle_types: Sequence[VehicleType], objective: str) -> SoftLimits:
    costs, vehicles = SoftCosts(problem, objective), [vehicle_type.vehicle for vehicle_type in vehicle_types]
    hours = [(own.deadline, own.vehicle.max_duration, costs.overtime_rate(own.vehicle)) for own in vehicle_types]
    rules = [
        (rule.duration, rule.after_driving, rule.after_work, rule.driven, rule.worked) if rule else NO_RULE
        for rule in (vehicle.break_rule for vehicle in vehicles)
    ]
    return SoftLimits(
        late_rates=np.array([costs.late_rate(stop) if stop.is_soft else 0.0 for stop in problem.stops], float),
        late_from=np.array([closes for stop in problem.stops for _, closes in stop.windows], float),
        hours=np.array(hours, HOURS),
        rules=np.array([*rules, NO_RULE], RULE),
    )


def has_break_rules(soft: SoftLimits) -> bool:
    return bool(np.isfinite(soft.rules["duration"]).any())


def with_rule_breaks(rules: Records, work: float, visit_count: int) -> float:
    """The longest that this much work can last, with a rule's break at each visit and wherever a limit is reached."""
    rules = rules[np.isfinite(rules["duration"])]
    counts = visit_count + work / rules["after_driving"] + work / rules["after_work"]
    return work + float((counts * rules["duration"]).max(initial=0))
