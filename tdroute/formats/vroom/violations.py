"""The `violations` of VROOM's output."""

import collections
import math
from collections.abc import Iterable, Mapping
from typing import Any

from tdroute.model.clock import whole_seconds
from tdroute.model.custom_routes import Violation

Violations = list[dict[str, Any]]


def delay(lateness: float | None) -> Violations:
    """A late start or an overtime that a soft limit allows."""
    return [{"cause": "delay", "duration": math.ceil(lateness)}] if lateness else []


def by_step(violations: Iterable[Violation]) -> dict[int | None, Violations]:
    """The violations of one route, by the position of their step. Those of the whole route are under None."""
    found = collections.defaultdict[int | None, Violations](list)
    for violation in violations:
        sign = -1 if violation.cause == "lead_time" else 1  # so that it is rounded as the step's start is
        seconds = {} if violation.duration is None else {"duration": abs(whole_seconds(sign * violation.duration))}
        found[violation.step].append({"cause": violation.cause} | seconds)
    return found


def summed(parts: Iterable[Mapping[str, Any]]) -> Violations:
    """One violation for each cause among those of these steps or routes, with the sum of their durations."""
    totals: dict[str, dict[str, Any]] = {}
    for violation in (violation for part in parts for violation in part["violations"]):
        total = totals.setdefault(violation["cause"], {"cause": violation["cause"]})
        if "duration" in violation:
            total["duration"] = total.get("duration", 0) + violation["duration"]
    return list(totals.values())
