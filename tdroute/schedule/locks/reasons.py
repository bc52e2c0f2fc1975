"""Explains an unserved stop by the locks, where nothing else keeps it from being served."""

import dataclasses

from tdroute.model.plan import Unassigned
from tdroute.model.problem import Problem
from tdroute.schedule.locks.ties import tied_to_locked_routes
from tdroute.schedule.reasons import CROWDED_OUT, NO_ROOM


def with_lock_reason(problem: Problem, unserved: Unassigned, fits_alone: bool) -> Unassigned:
    """`fits_alone` says whether a vehicle that the locks leave to the stop could serve it alone."""
    if unserved.reason not in CROWDED_OUT:
        return unserved
    stop, shut_out = problem.stops[problem.stop_index[unserved.id]], tied_to_locked_routes(problem)
    other = problem.other_end(stop) or stop
    if tie := shut_out.get(stop.id) or shut_out.get(other.id):
        name = problem.format_vehicle(*tie[1].driven_by)
        message = f'It must be on one route with "{tie[0]}", and the route of {name} is locked without it. Unlock it.'
    elif unserved.reason != NO_ROOM[0] and fits_alone:
        return unserved
    elif vehicle := problem.vehicle_locked_to(stop) or problem.vehicle_locked_to(other):
        if fits_alone:
            why = "on which no room was found for it. Unlock it, or another stop of that vehicle"
        elif any(lock.driven_by == vehicle for lock in problem.locked_routes):
            why = "whose route is locked without it. Unlock one of the two"
        else:
            why = "which cannot serve it. Unlock it"
        message = f"It is locked to {problem.format_vehicle(*vehicle)}, {why}."
    elif not fits_alone and problem.locked_routes:
        message = "The vehicles that could serve it have locked routes. Unlock one, or add a vehicle."
    else:
        return unserved
    return dataclasses.replace(unserved, reason="locked", message=message)
