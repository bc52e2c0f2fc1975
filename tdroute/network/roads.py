"""`RoadNetwork`: a road graph, with methods to read it, export it and add traffic to it."""

import dataclasses
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tdroute.model.profile import Profile, as_profile
from tdroute.model.vehicle import TravelMode, Vehicle
from tdroute.network.graph.road_graph import RoadGraph
from tdroute.network.importers.loading import is_prepared, load, load_graph, ready_to_drive
from tdroute.network.importers.prepared_file import read_prepared
from tdroute.network.other_profiles import imported_for, with_shared_traffic
from tdroute.network.traffic.choice import apply_traffic, as_if_read_with
from tdroute.network.traffic.speed_factor import at_speed
from tdroute.network.traffic.weekdays import weekday_number
from tdroute.support.errors import InputError
from tdroute.support.files import PathLike

if TYPE_CHECKING:
    import networkx


class RoadNetwork(RoadGraph):
    """A directed road network with a speed for every road and period of the day.

    Make one with `read` or `from_graph`. Its other fields are flat arrays whose layout may change.

    Attributes:
        name: The file or area that the network was made from.
        node_ids: The map's own id of each node, as integers or text.
        coordinates: The latitude and longitude of each node in WGS84 degrees, or None if the map has none.
        period_starts: The start of each traffic period, in seconds from midnight.
        cycle: The seconds after which the periods repeat.
        profile: The `Profile` that the map was imported for.
        notes: Remarks on what was imported and on where the traffic comes from.
    """

    @classmethod
    def read(
        cls,
        source: PathLike,
        *,
        traffic: Any = None,
        profile: Profile | str | None = None,
        weekday: str | None = None,
        closures: Any = None,
    ) -> "RoadNetwork":
        """Reads a map from a file, or downloads it from OpenStreetMap.

        A prepared map keeps its own traffic and weekday unless others are given, and its closures. It refuses another
        profile or a larger vehicle.

        Args:
            source: An OSM file, a GraphML file, a road table or a prepared map. A place name or
                "west,south,east,north" is downloaded.
            traffic: A preset ("none", "light", "rush-hour" or "heavy"), or a table of speed factors or measured speeds.
                The default is the map's own traffic if it has any, and otherwise "rush-hour".
            profile: A `Profile`, or "van", "truck", "car" or "cargo-bike". It decides which roads the vehicle may use.
                The default is "van".
            weekday: The weekday of day 1, such as "mon", for timed rules and measured speeds. By default, a
                working day.
            closures: Your own closures and slow zones, as for `with_closures`, or a list of such.
        """
        if is_prepared(source):
            network = cls._of(as_if_read_with(read_prepared(Path(source), profile), traffic, weekday))
        else:
            graph = load(source, as_profile("van" if profile is None else profile))
            network = cls._with_default_traffic(graph, traffic, weekday)
        return network.with_closures(closures)

    @classmethod
    def from_graph(
        cls,
        graph: "networkx.Graph",
        *,
        traffic: Any = None,
        profile: Profile | str = "van",
        weekday: str | None = None,
        closures: Any = None,
    ) -> "RoadNetwork":
        """Converts an osmnx or networkx graph.

        Args:
            graph: The graph, projected or not.
            traffic: A preset or a traffic table, as for `read`.
            profile: A `Profile` or its name, as for `read`.
            weekday: The weekday of day 1, as for `read`.
            closures: Closures and slow zones, as for `read`.
        """
        return cls._with_default_traffic(load_graph(graph, as_profile(profile)), traffic, weekday).with_closures(
            closures
        )

    def to_graph(self) -> "networkx.MultiDiGraph":
        """Exports an osmnx-style graph with each edge's speed in every period. Turn restrictions are lost."""
        from tdroute.network.importers.graph_export import to_graph

        return to_graph(self)

    def with_traffic(self, traffic: Any, *, weekday: str | None = None) -> "RoadNetwork":
        """Returns the same roads with other traffic.

        Args:
            traffic: A preset or a traffic table, as for `read`.
            weekday: The weekday of day 1, as for `read`.
        """
        network = apply_traffic(at_speed(self, 1.0), traffic, weekday)
        return self._like_this(network, (with_shared_traffic(other, traffic, weekday) for other in self.source.others))

    def with_closures(self, closures: Any) -> "RoadNetwork":
        """Returns the same roads with more closures and slow zones. They stay when the traffic is replaced.

        Args:
            closures: A table, a GeoJSON file or object, or a data frame, of ways, pairs of nodes, lines or areas with
                their hours. A list may hold several.
        """
        network = self
        for source in closures if isinstance(closures, list | tuple) else [closures] * (closures is not None):
            from tdroute.network.closures.applying import apply_closures, apply_shared_closures  # slow to import

            others = network.source.others
            closed = apply_closures(at_speed(network, 1.0), source, others)
            network = self._like_this(closed, (apply_shared_closures(other, source) for other in others))
        return network

    def with_profiles(self, *others: "RoadNetwork | Profile | str") -> "RoadNetwork":
        """Returns the same network, which now has the roads for vehicles with another `Vehicle.profile`.

        That is needed only for a prepared map, or for sizes other than the usual. Later traffic and closures apply to
        all profiles.

        Args:
            *others: For each further class of vehicle, its network, or a `Profile` to import this map for.
        """
        given: dict[str, RoadGraph] = {other.profile.name: other for other in self.source.others}
        for other in others:
            profile = other.profile if isinstance(other, RoadNetwork) else self._profile_like_this(other)
            if profile.name == self.profile.name:
                raise InputError(
                    f"{self.name} has the roads for a {profile.name} already. Give one map for each profile."
                )
            network = at_speed(other, 1.0) if isinstance(other, RoadNetwork) else imported_for(self, profile)
            if network.weekday != self.weekday:
                raise InputError(f"{self.name} and {network.name} are for different weekdays. Give both one --weekday.")
            if (network.coordinates is None) != (self.coordinates is None):
                raise InputError(f"Only one of {self.name} and {network.name} has coordinates. Make both from one map.")
            given[profile.name] = network
        return self._like_this(self, given.values())

    def for_vehicle(self, vehicle: Vehicle) -> "RoadNetwork":
        """Returns the network that this vehicle drives on, by its `profile` and its `speed_factor`.

        For another profile, the map is imported again with the same traffic, weekday and closures, and then kept.

        Args:
            vehicle: The vehicle. Its sizes do not count here.
        """
        return self.for_mode(vehicle.travel_mode)

    def for_mode(self, mode: TravelMode) -> "RoadNetwork":
        """Like `for_vehicle`, for a pair of profile and speed factor."""
        name, speed_factor = mode = TravelMode(mode.profile or self.profile.name, mode.speed_factor)
        if mode == (self.profile.name, self.source.speed_factor):
            return self
        if mode not in self._by_mode:
            if name == self.profile.name or speed_factor != 1:
                usual = self if name == self.profile.name else self.for_mode(TravelMode(name))
                network = at_speed(usual, speed_factor)
            else:
                network = imported_for(self, self._profile_like_this(str(name)))
            self._by_mode.setdefault(mode, self._of(network))
        return self._by_mode[mode]

    @property
    def profile_networks(self) -> list["RoadNetwork"]:
        """This network, and those of the other profiles that were given or have been imported so far."""
        return [self, *(own for mode, own in list(self._by_mode.items()) if mode.speed_factor == 1)]

    @cached_property
    def _by_mode(self) -> dict[TravelMode, "RoadNetwork"]:
        return {TravelMode(other.profile.name): other for other in self.source.others}

    def _profile_like_this(self, profile: Profile | str) -> Profile:
        return profile if isinstance(profile, Profile) else self.profile.for_class(profile)

    def _like_this(self, graph: RoadGraph, others: Iterable[RoadGraph]) -> "RoadNetwork":
        """The graph at this network's speed, with these networks for other profiles."""
        graph = at_speed(graph, self.source.speed_factor)
        source = dataclasses.replace(graph.source, others=tuple(map(self._of, others)))
        return self._of(dataclasses.replace(graph, source=source))

    @classmethod
    def _with_default_traffic(cls, graph: RoadGraph, traffic: Any, weekday: str | None) -> "RoadNetwork":
        graph = ready_to_drive(graph)
        if traffic is None and len(graph.period_starts) > 1:
            return cls._of(dataclasses.replace(graph, weekday=weekday_number(weekday)))
        return cls._of(apply_traffic(graph, "rush-hour" if traffic is None else traffic, weekday))

    @classmethod
    def _of(cls, graph: RoadGraph) -> "RoadNetwork":
        return cls(**{field.name: getattr(graph, field.name) for field in dataclasses.fields(graph)})
