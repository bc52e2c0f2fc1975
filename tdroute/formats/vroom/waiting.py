"""Retimes a route as VROOM does: all its breaks are part of it, and it leaves as late as it can, to wait least."""

import itertools
from collections.abc import Sequence
from typing import Any

from tdroute.model.breaks import Break
from tdroute.model.places import Window

Step = dict[str, Any]


def with_least_waiting(steps: Sequence[Step], windows: Sequence[Sequence[Window]]) -> list[Step]:
    """The same steps, with the latest departure that ends the route at the same time.

    `windows` holds each step's time windows, in the steps' time base. Travel times must not depend on the time of day.
    """
    tasks = [Break(step["setup"] + step["service"], own) for step, own in zip(steps, windows, strict=True)]
    drives = [after["duration"] - before["duration"] for before, after in itertools.pairwise(steps)]
    latest = [step["arrival"] + step["waiting_time"] for step in steps]
    for k in reversed(range(len(drives))):
        latest[k] = max(latest[k], int(tasks[k].last_start(latest[k + 1] - drives[k])))
    timed, clock = [], latest[0]
    for step, task, drive, last_start in zip(steps, tasks, [0, *drives], latest, strict=True):
        arrival = min(clock + drive, last_start)  # rounding to whole seconds must not make a step late
        start = round(min(task.first_start(arrival), last_start))
        timed.append(step | {"arrival": arrival, "waiting_time": start - arrival})
        clock = start + step["setup"] + step["service"]
    return timed
