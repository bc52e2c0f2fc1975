"""Shipments and relations, as kernels read them."""

import math
from typing import NamedTuple

import numpy as np

from tdroute.model.problem import Problem
from tdroute.support.arrays import NONE, BoolArray, IntArray, Records, offsets, record
from tdroute.support.bundle import bundle

TIE = record(
    partner=np.int32,  # the other end of the stop's shipment, or NONE
    is_pickup=np.bool_,
    is_delivery=np.bool_,
    is_related=np.bool_,  # it or its partner is in a relation
    first_membership=np.int32,
    membership_count=np.int32,
    longest_ride=np.float64,
)
MEMBERSHIP = record(relation=np.int32, rank=np.int32)


@bundle
class Ties(NamedTuple):
    stops: Records
    memberships: Records  # of the stops in relations, stop after stop
    first_member: IntArray  # by relation
    members: IntArray  # stops
    is_ordered: BoolArray  # by relation


def ties_of(problem: Problem) -> Ties:
    index, stops = problem.stop_index, np.zeros(len(problem.stops), TIE)
    members = np.array([index[name] for relation in problem.relations for name in relation.stops], np.int64)
    places = [(number, rank) for number, own in enumerate(problem.relations) for rank in range(len(own.stops))]
    stops["membership_count"] = np.bincount(members, minlength=len(stops))
    stops["first_membership"] = offsets(stops["membership_count"])[:-1]
    stops["partner"], stops["longest_ride"], stops["is_related"] = NONE, math.inf, stops["membership_count"] > 0
    for shipment in problem.shipments:
        ends = [index[name] for name in shipment.ends]
        stops["partner"][ends], stops["longest_ride"][ends] = ends[::-1], shipment.max_ride_time
        stops["is_pickup"][ends[0]] = stops["is_delivery"][ends[1]] = True
        stops["is_related"][ends] = stops["is_related"][ends].any()
    return Ties(
        stops=stops,
        memberships=np.array(places, MEMBERSHIP)[np.argsort(members, kind="stable")],
        first_member=offsets([len(relation.stops) for relation in problem.relations]),
        members=members,
        is_ordered=np.array([relation.ordered for relation in problem.relations], np.bool_),
    )
