"""What a lock means for the stops that are tied to the locked one."""

from tdroute.model.locks import LockedRoute
from tdroute.model.problem import Problem


def tied_to_locked_routes(problem: Problem) -> dict[str, tuple[str, LockedRoute]]:
    """The stops that would have to join a locked route, which takes no others: each with its related stop there."""
    lock_of = {name: lock for lock in problem.locked_routes for name in lock.stops}
    shut_out: dict[str, tuple[str, LockedRoute]] = {}
    for relation in problem.relations:
        if locked := [name for name in relation.stops if name in lock_of]:
            shut_out |= {name: (locked[0], lock_of[locked[0]]) for name in relation.stops if name not in lock_of}
    return shut_out
