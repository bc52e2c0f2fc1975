"""Where to draw a plan's places, roads and routes on a flat page."""

import colorsys
import itertools
from collections.abc import Iterator

import numpy as np

from tdroute.model.open_start import OpenStart
from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import vehicle_type_of
from tdroute.model.vehicle import TravelMode
from tdroute.network.graph.geometry import EARTH_RADIUS
from tdroute.network.roads import RoadNetwork
from tdroute.report.layout import LANDMARKS, node_layout
from tdroute.support.arrays import FloatArray, IntArray
from tdroute.support.scaling import pivot_mds


class Canvas:
    """The positions of a problem's places and roads: latitudes and longitudes if known, or else points on a plane."""

    def __init__(self, problem: Problem, network: RoadNetwork | None) -> None:
        self.problem, self.network = problem, network
        self.networks = [] if network is None else _fleet_networks(problem, network)
        self.geographic, self.schematic = is_geographic(problem, network), False
        self.positions = np.array([(place.lat, place.lon) for place in problem.places], float)
        if network is not None:
            self.schematic = not self.geographic
            known = list(dict.fromkeys([*self.networks, *network.profile_networks]))
            points = [own.coordinates for own in known if own.coordinates is not None] or node_layout(known)
            self._nodes = dict(zip(known, points, strict=True))
            for site, place in enumerate(problem.places):
                for own in known if place.node is not None else ():
                    if (node := own.node_of.get(str(place.node))) is not None:
                        self.positions[site] = self._nodes[own][node]
        elif not self.geographic:
            self.positions = np.array([(place.x, place.y) for place in problem.places], float) * (1, -1)
            if np.isnan(self.positions).any() and problem.matrix is not None:
                rows = [problem.matrix.durations_from(site) for site in range(min(LANDMARKS, len(problem.places)))]
                self.positions, self.schematic = pivot_mds(np.array(rows)), True

    @property
    def credit(self) -> str:
        """The line that says where the drawing's map comes from."""
        if self.schematic:
            return "Schematic layout: the input has no coordinates."
        return "Map data © OpenStreetMap contributors" if self.network is not None and self.network.from_osm else ""

    def position(self, name: str) -> FloatArray:
        return self.positions[self.problem.site[name]]

    def project(self, positions: FloatArray) -> FloatArray:
        """Project positions to (x, y) on the page, with y pointing down."""
        if not self.geographic:
            return positions
        lat, lon = self.positions[0]
        north, east = np.radians(positions[..., 0] - lat), np.radians((positions[..., 1] - lon + 180) % 360 - 180)
        return EARTH_RADIUS * np.stack([east * np.cos(np.radians(lat)), -north], axis=-1)

    def roads(self, network: RoadNetwork) -> tuple[IntArray, FloatArray]:
        """For each straight segment, the road that it belongs to and its two projected ends."""
        segments = network.segments(np.arange(len(network.roads)), self._nodes[network])
        return segments.owner, self.project(np.stack([segments.start, segments.end], axis=1))

    def network_of(self, route: Route) -> RoadNetwork | None:
        """The roads of the route's profile. Speeds play no part in a drawing."""
        if self.network is None or (vehicle_type := vehicle_type_of(self.problem, route)) is None:
            return self.network
        return self.network.for_mode(TravelMode(vehicle_type.vehicle.profile))

    def legs(self, route: Route) -> list[FloatArray]:
        """The positions along each leg, from where the vehicle parks to where it parks next."""
        network, visits = self.network_of(route), list(route.stops)
        if isinstance(self.problem.place(visits[0].id), OpenStart):
            visits[0] = visits[1]
        return [
            np.array([self._parked_at(previous), *self._along(network, visit), self._parked_at(visit)], float)
            for previous, visit in itertools.pairwise(visits)
        ]

    def polyline(self, route: Route) -> FloatArray:
        return np.vstack(self.legs(route))

    def _parked_at(self, visit: Visit) -> FloatArray:
        return self.position(visit.id) if visit.lat is None else np.array([visit.lat, visit.lon])

    def _along(self, network: RoadNetwork | None, visit: Visit) -> Iterator[FloatArray]:
        if network is None:
            return
        nodes = [network.node_of[str(node)] for node in visit.path or ()]
        for previous, node in zip([None, *nodes], nodes, strict=False):
            yield from (*_bends(network, previous, node), self._nodes[network][node])


def _bends(network: RoadNetwork, tail: int | None, head: int) -> list[FloatArray]:
    if tail is None or not len(network.bends):
        return []
    roads = [road for road in network.roads_from(tail) if network.roads["head"][road] == head]
    road = min(roads, key=lambda road: network.roads["length"][road])
    return list(network.bends[network.first_bend[road] : network.first_bend[road + 1]])


def _fleet_networks(problem: Problem, network: RoadNetwork) -> list[RoadNetwork]:
    """A network for each profile of the fleet, those of motor vehicles first."""
    networks = dict.fromkeys(
        network.for_mode(TravelMode(mode.profile)) for mode in problem.travel_modes or [TravelMode()]
    )
    return sorted(networks, key=lambda own: (own.profile.is_cycle, own.profile.name != network.profile.name))


def is_geographic(problem: Problem, network: RoadNetwork | None) -> bool:
    if network is None:
        return all(place.lat is not None for place in problem.places)
    return network.coordinates is not None


def colour(number: int) -> str:
    """The colour of the route with this number. Consecutive routes get very different hues."""
    shares = colorsys.hls_to_rgb((number * 137.5 + 210) % 360 / 360, 0.44 if number % 2 else 0.34, 0.7)
    return "#" + bytes(round(255 * share) for share in shares).hex()
