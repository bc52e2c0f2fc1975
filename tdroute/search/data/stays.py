"""The time that a vehicle stays at a stop, where that depends on the vehicle or on the visit before."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdroute.model.problem import Problem
from tdroute.model.vehicle import Vehicle
from tdroute.support.arrays import FloatArray, IntArray
from tdroute.support.bundle import bundle
from tdroute.support.jit import inline


@bundle
class Stays(NamedTuple):
    service: FloatArray  # by stop and vehicle, with any setup that is always paid; empty if no stay varies
    setup: FloatArray  # by stop and vehicle: the setup that a visit at the same spot before it saves
    spot: IntArray  # by site


def stays_of(problem: Problem, vehicles: Sequence[Vehicle]) -> Stays:
    stops = problem.stops
    if not any(stop.setup or stop.setup_by_type or stop.service_by_type for stop in stops):
        if not any(vehicle.service_cost for vehicle in vehicles):
            return Stays(np.zeros((0, 0)), np.zeros((0, 0)), np.zeros(0, np.int64))
    numbers: dict[object, int] = {}
    spot = np.array([numbers.setdefault(place.spot, len(numbers)) for place in problem.places], np.int64)
    is_shared = np.bincount(spot)[spot[len(problem.depots) :][: len(stops)]] > 1
    stay = np.array([[problem.stay(stop, vehicle) for vehicle in vehicles] for stop in stops], float)
    setup = np.array([[problem.setup_time(stop, vehicle) for vehicle in vehicles] for stop in stops], float)
    setup[~is_shared] = 0
    return Stays(stay - setup, setup, spot)


def least_stays(problem: Problem, stays: Stays) -> FloatArray:
    """By stop: the least by which it adds to a route's stays. It may save the next stop a longer setup than its own."""
    if not len(stays.service):
        return np.array([stop.service for stop in problem.stops], float)
    spot, longest = stays.spot[len(problem.depots) :], np.zeros((stays.spot.max() + 1, stays.setup.shape[1]))
    np.maximum.at(longest, spot, stays.setup)
    least: FloatArray = (stays.service + stays.setup - longest[spot]).min(axis=1)
    return least


@inline
def stay_after(stays: Stays, stop: int, site: int, vehicle: int, previous_site: int) -> float:
    is_new_spot = stays.spot[site] != stays.spot[previous_site]
    return stays.service[stop, vehicle] + is_new_spot * stays.setup[stop, vehicle]
