"""The cheapest way to drive one order under soft limits and breaks, by following every departure and every choice.

A state has a column for each way in which the day may have gone so far. Times must be whole numbers.
"""

import itertools
import math

import numpy as np

from tdroute import Break, BreakRule

NO_RULE = BreakRule(1e9, after_driving=1e12)
NEVER = (1e8, 1e8)
JUST_AFTER = 1e-5  # an arrival just past the allowed lateness waits for the next window, which may be cheaper
LEFT, NOW, DRIVEN, RESTED, IDLE, COST, TAKEN = range(7)  # the rows; `LEFT` is the departure


def least_cost(vehicle, departures, legs, calls, deadline, time_cost, bans=None):
    """Of time, lateness and overtime. A call is (windows, service, allowed lateness, its cost), or None at the end.

    `bans` tells by leg, and last for the end, which breaks the load forbids.
    """
    bans = bans or [[False] * len(vehicle.breaks)] * (len(legs) + 1)
    by_leg = [
        [Break(own.duration, [NEVER]) if ban else own for own, ban in zip(vehicle.breaks, row, strict=True)]
        for row in bans
    ]
    rule, departures = vehicle.break_rule or NO_RULE, np.concatenate([departures, departures[:-1] + JUST_AFTER])
    state = np.zeros((7, len(departures)))
    state[[LEFT, NOW, RESTED, IDLE]] = departures
    state[DRIVEN], state[RESTED] = rule.driven, departures - rule.worked
    over = np.full(1, float(vehicle.shift[0]))
    for pause in by_leg[0]:  # those that fit in before the route
        over = _start(over, pause.windows) + pause.duration
        state[TAKEN] += over <= departures
    for leg, call, breaks in zip(legs, calls, by_leg, strict=False):
        state = _drive(state, leg, rule, breaks)
        if call is not None:
            state = _serve(_with_timed_breaks(state, breaks), rule, *call)
    done = state[NOW]
    for number, pause in enumerate(by_leg[-1]):  # those that follow it
        done = np.where(state[TAKEN] <= number, _start(done, pause.windows) + pause.duration, done)
    overtime = np.maximum(state[NOW] - np.minimum(deadline, state[LEFT] + vehicle.max_duration), 0)
    allowed = (overtime <= vehicle.overtime + 1e-9) & (
        (state[TAKEN] == len(vehicle.breaks)) | (done <= min(vehicle.shift[1], 1e7))
    )
    costs = state[COST] + time_cost * (state[NOW] - state[LEFT]) + (vehicle.overtime_cost or 0) * overtime
    return costs[allowed].min(initial=math.inf)


def _start(times, windows, late_by=0):
    starts = [np.where(times <= closes + late_by + 1e-9, np.maximum(times, opens), np.inf) for opens, closes in windows]
    return np.min(starts, axis=0)


def _drive(state, leg, rule, breaks):
    """With each number of timed breaks on the way. They start as soon as they may, and the rule's when they must.

    A timed break may be prolonged, so that it counts for the rule.
    """
    arrived = [state[:, :0]]
    for goal, prolongs in itertools.product(range(len(breaks) + 1), [False, True][: 1 + (rule is not NO_RULE)]):
        own = state[:, state[TAKEN] <= goal]
        left = np.full(own.shape[1], float(leg))
        while len(left):
            rested = own[NOW] - own[IDLE] >= rule.duration - 1e-9
            own[DRIVEN, rested], own[RESTED, rested] = 0, own[NOW, rested]
            timed, length = np.full(len(left), 1e9), np.zeros(len(left))
            for number, pause in enumerate(breaks[:goal]):
                is_next = own[TAKEN] == number
                timed[is_next], length[is_next] = _start(own[NOW, is_next], pause.windows), pause.duration
            may = np.minimum(rule.after_driving - own[DRIVEN], own[RESTED] + rule.after_work - own[NOW]).clip(0)
            may[prolongs & ~rested & (own[NOW] > own[IDLE])] = 0
            driven = np.minimum(np.minimum(left, may), timed - own[NOW])
            own[[NOW, DRIVEN]] += driven
            own[IDLE], left = np.where(driven > 1e-9, own[NOW], own[IDLE]), left - driven
            arrived.append(own[:, (left < 1e-9) & (own[TAKEN] == goal)])
            is_timed = timed <= own[NOW] + 1e-9
            own[NOW] = np.where(is_timed, own[NOW] + length, np.minimum(own[IDLE] + rule.duration, timed))
            own[TAKEN] += is_timed
            goes_on = (left >= 1e-9) & (timed < np.inf)
            own, left = own[:, goes_on], left[goes_on]
    return np.hstack(arrived)


def _with_timed_breaks(state, breaks):
    for number, pause in enumerate(breaks):
        own = state[:, state[TAKEN] == number]
        own[NOW], own[TAKEN] = _start(own[NOW], pause.windows) + pause.duration, number + 1
        state = np.hstack([state, own[:, own[NOW] < np.inf]])
    return state


def _serve(state, rule, windows, service, late_by, late_cost):
    start = _start(state[NOW], windows, late_by)
    must = start + service > np.maximum(state[RESTED] + rule.after_work, state[IDLE]) + 1e-9
    may = (start > state[IDLE]) | np.isin(start, [opens for opens, _ in windows])
    rested = state[:, (must | may) & (service <= rule.after_work) & (rule is not NO_RULE)]
    rested[NOW] = _start(np.maximum(rested[NOW], rested[IDLE] + rule.duration), windows, late_by)
    rested[DRIVEN], rested[RESTED], state[NOW] = 0, rested[NOW], start
    state = np.hstack([state[:, ~must], rested])
    state = state[:, state[NOW] < np.inf]
    late = [np.where(opens <= state[NOW], state[NOW] - closes, np.inf) for opens, closes in windows]
    state[COST] += late_cost * np.min(late, axis=0).clip(0)
    state[IDLE] = state[NOW] = state[NOW] + service
    return state
