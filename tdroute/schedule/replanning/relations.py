"""Relations in a day that has begun: a stop that is done or fixed binds the others to its vehicle."""

import dataclasses
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from tdroute.model.locks import LockedRoute, NumberedVehicle
from tdroute.model.problem import Problem
from tdroute.model.shipments import Relation
from tdroute.schedule.locks.timing import undrivable
from tdroute.schedule.replanning.under_way import UnderWay


class Bond(NamedTuple):
    """The vehicle that must serve what is left of a relation, and the stop by which it must."""

    vehicle: NumberedVehicle
    stop: str


def bonds_of(problem: Problem, under_way: Sequence[UnderWay], locks: Iterable[LockedRoute]) -> dict[Relation, Bond]:
    """`locks` holds what is left of the locked routes. Where drivers have split a relation, the goods decide."""
    done_by = {visit.id: out for out in under_way for visit in out.past}
    lock_of, bonds = {name: lock for lock in locks for name in lock.stops}, {}
    for relation in problem.relations:
        done = [name for name in relation.stops if name in done_by]
        if locked := [name for name in relation.stops if name in lock_of]:
            lock = lock_of[locked[0]]
            if done and all(done_by[name].id != lock.driven_by for name in done):
                fault = f'"{locked[0]}" must be on one route with "{done[0]}", which {done_by[done[0]].name} has served'
                raise undrivable(problem, lock, (fault, "Take it off"))
            bonds[relation] = Bond(lock.driven_by, locked[0])
        elif done:
            name = max(done[::-1], key=lambda name: len(done_by[name].aboard.intersection(relation.stops)))
            bonds[relation] = Bond(done_by[name].id, name)
    return bonds


class RestatedRelations:
    """The relations of the remaining problem, in which a vehicle's present and later trips are two vehicles.

    Attributes:
        relations: Those that the search is to keep.
    """

    def __init__(
        self,
        relations: Iterable[Relation],
        bonds: Mapping[Relation, Bond],
        open_stops: Collection[str],
        stand_ins: Mapping[UnderWay, Sequence[str]],
    ) -> None:
        """`stand_ins` gives the ids of the vehicles that stand for each one under way, with its present trip first."""
        self.relations: list[Relation] = []
        self._allowed: dict[str, set[str]] = {}  # by stop, if a relation limits its stand-ins
        for relation in relations:
            rest = dataclasses.replace(relation, stops=[name for name in relation.stops if name in open_stops])
            if bond := bonds.get(relation):
                out = next((out for out in stand_ins if out.id == bond.vehicle), None)
            else:
                out = next((out for out, ids in stand_ins.items() if len(ids) > 1 and _holds(out, rest)), None)
            if out is not None and len(stand_ins[out]) > 1:
                self._add_over_two(rest, out, *stand_ins[out])
            else:
                self._add(rest, stand_ins[out] if out else () if bond else None)

    def allows(self, stop: str, stand_in: str) -> bool:
        return stop not in self._allowed or stand_in in self._allowed[stop]

    def _add_over_two(self, relation: Relation, out: UnderWay, trip: str, later: str) -> None:
        """An order is cut after its last stop on the present trip."""
        if not relation.ordered:
            self._limit(relation.stops, [trip, later])
            return
        on_trip = out.aboard.union(visit.id for visit in out.trip)
        cut = max((k for k, name in enumerate(relation.stops, 1) if name in on_trip), default=0)
        if 0 < cut < len(relation.stops):
            self._add(dataclasses.replace(relation, stops=relation.stops[:cut]), [trip])
            self._add(dataclasses.replace(relation, stops=relation.stops[cut:]), [later])
        else:
            self._add(relation, [trip, later])

    def _add(self, relation: Relation, stand_ins: Sequence[str] | None) -> None:
        if stand_ins is not None:
            self._limit(relation.stops, stand_ins)
        if len(relation.stops) > 1:
            self.relations.append(relation)

    def _limit(self, stops: Iterable[str], stand_ins: Sequence[str]) -> None:
        for name in stops:
            self._allowed.setdefault(name, set(stand_ins)).intersection_update(stand_ins)


def _holds(out: UnderWay, relation: Relation) -> bool:
    """Whether the vehicle carries goods for the relation, or its plan has stops of it on this trip and a later one."""
    trip, later = ({visit.id for visit in visits}.intersection(relation.stops) for visits in (out.trip, out.later))
    return bool(out.aboard.intersection(relation.stops) or (trip and later))
