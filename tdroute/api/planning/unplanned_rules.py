"""Rules that a problem can state, but that the search does not plan for."""

import logging

from tdroute.model.problem import Problem
from tdroute.support.errors import InputError

log = logging.getLogger(__name__)


def disclose_unplanned_rules(problem: Problem) -> None:
    """Refuse the rules that a plan would break, and warn of those that it would only leave unused."""
    if any(vehicle.break_rule for vehicle in problem.vehicles):
        raise InputError("The search cannot place a break after so much driving or work. Give the break a time window.")
    unused = {
        "--late-by": any(stop.late_by for stop in problem.stops),
        "--overtime": any(vehicle.overtime for vehicle in problem.vehicles),
    }
    for flag in filter(unused.get, unused):
        log.warning("The search makes no use of %s.", flag)
