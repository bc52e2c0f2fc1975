"""Carries the driving and the work since a driver's last break over into the rest of the day."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence

from tdroute.model.breaks import BreakRule
from tdroute.model.plan import Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import LATE
from tdroute.model.vehicle import Vehicle


def rule_after(problem: Problem, vehicle: Vehicle, visits: Sequence[Visit], ready: float) -> BreakRule | None:
    """The vehicle's break rule, with what counts towards it if the vehicle has made these visits and is `ready` then.

    Any standstill that is long enough is a break, except one after the last service that the plan does not call a
    break: there, the reports only fail to say what the driver has been doing.
    """
    if (rule := vehicle.break_rule) is None:
        return None
    idle_since = visits[0].end
    driven, began = rule.driven, idle_since - rule.worked
    for start, end, is_driving in _work(problem, vehicle, visits):
        if end - start > LATE:
            if start - idle_since >= rule.duration - LATE:
                driven, began = 0.0, start
            driven, idle_since = driven + is_driving * (end - start), end
    last = visits[-1]
    rested_until = ready if last.start is None else max([last.start, *(rest.end for rest in last.breaks)])
    if rested_until - idle_since >= rule.duration - LATE:
        driven, began = 0.0, rested_until
    worked = max(ready - began, 0.0)
    return dataclasses.replace(rule, driven=min(driven, rule.after_driving), worked=min(worked, rule.after_work))


def _work(problem: Problem, vehicle: Vehicle, visits: Sequence[Visit]) -> Iterator[tuple[float, float, bool]]:
    """The start and the end of each stretch of work, and whether it is driving."""
    for previous, visit in itertools.pairwise(visits):
        leaves = previous.end
        for rest in visit.breaks_on_the_way:
            yield leaves, rest.start, True
            leaves = rest.end
        yield leaves, visit.arrival or 0.0, True
        if visit.start is not None:
            stop = problem.stop(visit.id)
            service = problem.stay(stop, vehicle, problem.place(previous.id)) if stop else vehicle.reload_time
            yield visit.start, min(visit.start + service, visit.end), False
