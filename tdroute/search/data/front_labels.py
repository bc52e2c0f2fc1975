"""The scheduler's labels under soft limits and break rules, where the soonest label need not be the best.

Each is a record that is changed in place. Its `prompt` times are those of a route that never waits. With constant
travel times, a departure that is later by `delay` is ready at `max(ready, prompt + delay)`, up to the label's slack.
"""

import math

import numpy as np

from tdroute.search.data.instance import EPSILON
from tdroute.support.arrays import Record, Records, record
from tdroute.support.jit import helper, inline

FRONT_SIZE = 32  # labels beyond this many are dropped
FRONT_LABEL = record(
    ready=np.float64,
    prompt=np.float64,
    slack=np.float64,  # the delay up to which it keeps its windows and its `late_rate`
    time_warp=np.float64,
    late_cost=np.float64,
    late_rate=np.float64,  # at which a delay adds to that
    overrun=np.float64,  # the greatest lateness or time warp that an earlier departure would lessen
    driving=np.float64,
    taken=np.int64,  # timed breaks
    trail=np.int64,  # under ride limits: its last step in `Solution.trail`
    # For the break rule:
    driving_left=np.float64,
    due=np.float64,  # when the limit on work is reached
    prompt_due=np.float64,
    idle_since=np.float64,  # the end of the last driving or service
    covered=np.float64,  # the time of the timed breaks since then, which counts towards the rule's
    added=np.float64,  # by how much the rule's breaks have lengthened the route, apart from its waiting
    pinned=np.float64,  # if the last break began as its window opened: the delay that moves it along its leg
    retry=np.float64,  # the least delay that would move one of the rule's breaks
)
TRAIL_STEP = record(ready=np.float64, prompt=np.float64, parent=np.int64)  # a label after a visit


@inline
def depart(label: Record, rule: Record, departure: float, slack: float, taken: int) -> None:
    label.ready = label.prompt = label.idle_since = departure
    label.slack, label.taken = slack, taken
    label.time_warp = label.late_cost = label.late_rate = label.overrun = 0.0
    label.driving = label.covered = label.added = 0.0
    label.driving_left = rule.after_driving - rule.driven
    label.due = label.prompt_due = departure + rule.after_work - rule.worked
    label.pinned = label.retry = math.inf


@inline
def note_overrun(label: Record, due: float) -> None:
    if label.ready > due and label.ready < label.prompt + EPSILON:
        label.overrun = max(label.overrun, label.ready - due + label.time_warp)


@inline
def wait_for(label: Record, opens: float, closes: float) -> None:
    """Arrive by the time `closes`, and wait for `opens`."""
    if label.ready > closes + EPSILON:
        note_overrun(label, closes)
        time_warp, label.ready = label.ready - closes, closes
        label.time_warp += time_warp
        label.prompt -= time_warp
        label.idle_since -= time_warp
    label.ready, label.slack = max(label.ready, opens), min(label.slack, closes - label.prompt)


@inline
def pay_lateness(label: Record, late_from: float, rate: float) -> None:
    """For a service that starts now."""
    lateness = max(label.ready - late_from, 0.0)
    label.late_cost += rate * lateness
    note_overrun(label, late_from)
    unchanged = late_from + lateness - label.prompt
    if unchanged > EPSILON:
        label.slack = min(label.slack, unchanged)
    else:
        label.late_rate += rate


@inline
def spend(label: Record, duration: float) -> None:
    label.ready += duration
    label.prompt += duration


@inline
def end_work(label: Record) -> None:
    """After driving or a service. If the last break is pinned, a delay brings the next one nearer."""
    label.idle_since, label.covered = label.ready, 0.0
    if label.pinned < math.inf:
        label.slack = min(label.slack, max(min(label.pinned + label.driving_left, label.due - label.prompt), 0.0))


@inline
def uncovered(label: Record, rule: Record) -> float:
    return max(rule.duration - label.covered, 0.0)


@inline
def restart_counts(label: Record, rule: Record, prompt: float) -> None:
    """After a standstill that was long enough."""
    label.added += uncovered(label, rule)
    label.driving_left, label.due = rule.after_driving, label.ready + rule.after_work
    label.prompt_due, label.pinned = prompt + rule.after_work, math.inf
    label.idle_since, label.covered = label.ready, 0.0


@inline
def _dominates(one: Record, other: Record) -> bool:
    if one.taken != other.taken:
        return False
    if abs(one.time_warp - other.time_warp) > EPSILON:
        return one.time_warp < other.time_warp
    return (
        one.ready <= other.ready + EPSILON
        and (one.ready < other.ready - EPSILON or one.slack >= other.slack - EPSILON)
        and one.late_cost <= other.late_cost + EPSILON
        and one.late_rate <= other.late_rate + EPSILON
        and one.added <= other.added + EPSILON
        and one.driving_left >= other.driving_left - EPSILON
        and one.due >= other.due - EPSILON
        and one.prompt_due >= other.prompt_due - EPSILON
    )


@helper
def offer(front: Records, size: int) -> int:
    """Let the label just behind the front join it, unless one there dominates it. Returns the new size."""
    label, kept = front[size], 0
    for k in range(size):
        if _dominates(front[k], label):
            return size
    for k in range(size + 1):
        if k == size or not _dominates(label, front[k]):
            if kept < k:
                front[kept] = front[k]
            kept += 1
    return min(kept, FRONT_SIZE)
