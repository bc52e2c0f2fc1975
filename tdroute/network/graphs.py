"""To and from networkx graphs, as osmnx makes them."""

import ast
import math
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx
import numpy as np

from tdroute.formats.text import damaged, read_bytes
from tdroute.model.clock import DAY
from tdroute.model.errors import InputError
from tdroute.network import osm_tags
from tdroute.network.assembly import assemble, junction_delays
from tdroute.network.classes import CLASSES
from tdroute.network.geometry import distance, segments_of
from tdroute.network.osm_tags import HIGHWAYS, Access, Profile
from tdroute.network.roads import KMH, ROAD, RoadNetwork
from tdroute.support.arrays import FloatArray

Edge = dict[str, Any]


def read_graphml(path: Path, profile: str) -> RoadNetwork:
    content = read_bytes(path)
    try:
        graph = networkx.parse_graphml(content, force_multigraph=True)
    except Exception as error:  # networkx lets through whatever its parsing meets
        raise damaged(path, error) from None
    return from_graph(graph, profile, str(path))


def from_graph(graph: networkx.Graph, profile: str, name: str) -> RoadNetwork:
    """Attributes may be values, or the text that GraphML makes of them. An undirected edge runs both ways."""
    number = {node: index for index, node in enumerate(graph)}
    unproject = _unprojection(graph, name)
    points = np.array(
        [[_number(data.get(axis)) for axis in "xy"] for _, data in graph.nodes(data=True)], float
    ).reshape(-1, 2)
    coordinates = unproject(points) if np.isfinite(points).all() else None
    kept = list(_drivable(graph, osm_tags.profile_named(profile)))
    roads, bends = np.zeros(len(kept), ROAD), []
    for road, (tail, head, edge, access, kmh) in zip(roads, kept, strict=True):
        road["tail"], road["head"], road["private"] = number[tail], number[head], access == Access.PRIVATE
        road["length"], road["way"] = _number(edge.get("length")), np.nan_to_num(_number(_listed(edge.get("osmid"))[0]))
        if coordinates is not None:
            line = _line(edge, unproject, coordinates[[number[tail], number[head]]])
            bends.append(line[1:-1])
            road["length"] = distance(line[:-1], line[1:]).sum() if math.isnan(road["length"]) else road["length"]
        _describe(road, edge, kmh, f"{name}, edge {tail} to {head}")
    own_times = np.array([not math.isnan(_number(edge.get("travel_time"))) for _, _, edge, _, _ in kept], bool)
    signals = np.array([osm_tags.NODE_DELAYS.get(str(data.get("highway")), 0) for _, data in graph.nodes(data=True)])
    modelled = np.maximum(junction_delays(roads, len(number)), signals[roads["head"]]) if len(kept) else 0
    roads["delay"] = np.where(own_times, roads["delay"], modelled)
    ids = [str(node) for node in graph]
    skipped = graph.number_of_edges() * (2 - graph.is_directed()) - len(kept)
    note = f"Map: {len(kept):,} roads. Skipped: {skipped:,} edges that are loops or closed to this vehicle."
    return assemble(
        name,
        np.array(
            ids,
            np.int64 if all(text.isdecimal() and len(text) < 19 and str(int(text)) == text for text in ids) else str,
        ),
        coordinates,
        roads,
        bends=bends,
        obeys_turns=bool(roads["private"].any()),
        from_osm=bool(roads["way"].any()),
        import_notes=[note, "A graph carries no turn restrictions, so none are obeyed. An OSM file has them."],
        **_own_traffic(graph, [edge for _, _, edge, _, _ in kept], name),
    )


def to_graph(network: RoadNetwork) -> networkx.MultiDiGraph:
    import shapely

    graph = networkx.MultiDiGraph(crs="epsg:4326", period_starts=network.period_starts.tolist(), cycle=network.cycle)
    ids = network.node_ids.tolist()
    for node in np.flatnonzero(np.bincount(np.append(network.roads["tail"], network.roads["head"]))):
        if ids[node] in graph:  # the far side of a barrier
            ids[node] = f"{ids[node]}#{node}"
        place = {} if network.coordinates is None else dict(zip("yx", network.coordinates[node].tolist(), strict=True))
        graph.add_node(ids[node], **place)
    for index, road in enumerate(network.roads):
        edge = {
            "osmid": int(road["way"]),
            "highway": CLASSES[road["road_class"]],
            "access": "destination" if road["private"] else "yes",
            "length": float(road["length"]),
            "speed_kph": float(road["free_speed"] / KMH),
            "delay": float(road["delay"]),
            "travel_time": float(road["length"] / road["free_speed"] + road["delay"]),
            "speeds_kph": (network.speeds[road["profile"]] / KMH).tolist(),
        }
        if network.coordinates is not None and len(network.bends):
            segments = segments_of(network, np.array([index]), network.coordinates)
            edge["geometry"] = shapely.LineString(np.vstack([segments.start, segments.end[-1:]])[:, ::-1])
        graph.add_edge(ids[road["tail"]], ids[road["head"]], **edge)
    return graph


def _listed(value: Any) -> list[Any]:
    """osmnx gives a merged edge a list of its ways' values, which GraphML stores as text."""
    if isinstance(value, str) and value.startswith("["):
        try:
            value = ast.literal_eval(value.replace("nan", "None"))
        except (ValueError, SyntaxError, MemoryError, RecursionError):
            return [None]
    return list(value) or [None] if isinstance(value, list | tuple | set) else [value]


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def _drivable(graph: networkx.Graph, profile: Profile) -> Iterator[tuple[Any, Any, Edge, Access, float]]:
    """The edges that may be driven, with access and speed limit. A merged edge is as open as its least open part."""
    for tail, head, edge in graph.to_directed(as_view=True).edges(data=True):
        given = {
            key: [str(part) for part in _listed(value) if part is not None and str(part) != "nan"]
            for key, value in edge.items()
            if key != "geometry"
        }
        parts = [
            {"highway": "road"}
            | {key: sorted(parts)[k % len(parts)] for key, parts in given.items() if parts}
            | {"oneway": "no"}
            for k in range(max(map(len, (given.get(key) or [""] for key in ("highway", "access", "service")))))
        ]
        if tail == head or any(tags["highway"] not in HIGHWAYS for tags in parts):
            continue
        directions = [osm_tags.directions(tags | {"maxspeed": ""}, profile)[0] for tags in parts]
        limits = list(filter(None, map(osm_tags.parse_speed, given.get("maxspeed", [])))) or [
            side.kmh for side in directions
        ]
        if (access := max(side.access for side in directions)) != Access.CLOSED:
            yield tail, head, edge | {"parts": parts}, access, min(statistics.mean(limits), profile.top_speed)


def _describe(road: Any, edge: Edge, kmh: float, place: str) -> None:
    """Set the road's class and free speed. The edge's own time or speed comes before its limit."""
    road["road_class"] = min(HIGHWAYS[tags["highway"]].road_class for tags in edge["parts"])
    road["stoppable"] = all(map(osm_tags.can_stop, edge["parts"]))
    if not 0 <= road["length"] < math.inf:
        raise InputError(
            f'{place}: its length is {edge.get("length")}. Give "length" in metres, or "x" and "y" for every node.'
        )
    road["delay"] = np.nan_to_num(_number(edge.get("delay")))
    time, speed = _number(edge.get("travel_time")) - road["delay"], _number(edge.get("speed_kph"))
    road["free_speed"] = (
        road["length"] / time if time > 1e-9 and road["length"] > 0 else KMH * (kmh if math.isnan(speed) else speed)
    )
    if not (0 < road["free_speed"] < math.inf and 0 <= road["delay"] < DAY):
        raise InputError(
            f"{place}: its speed is {road['free_speed'] / KMH:g} km/h and its delay {road['delay']:g} s. "
            "Give a speed above zero."
        )


def _unprojection(graph: networkx.Graph, name: str) -> Any:
    """A function from the graph's x and y to latitude and longitude."""
    crs = str(graph.graph.get("crs", "epsg:4326"))
    if "4326" in crs.split("\n")[0][:40]:
        transform = None
    else:
        import pyproj

        try:
            transform = pyproj.Transformer.from_crs(graph.graph["crs"], 4326).transform
        except pyproj.exceptions.ProjError:
            raise InputError(f'{name}: its crs "{crs[:60]}" is not known. Give an EPSG code.') from None

    def unproject(points: FloatArray) -> FloatArray:
        coordinates = points[:, ::-1] if transform is None else np.column_stack(transform(*points.T))
        if not (np.abs(coordinates) <= (90, 180)).all():
            raise InputError(f'{name}: its x and y are not degrees. Set the graph\'s "crs" to their projection.')
        return coordinates

    return unproject


def _line(edge: Edge, unproject: Any, ends: FloatArray) -> FloatArray:
    """The edge's course from tail to head."""
    import shapely

    geometry = edge.get("geometry")
    geometry = shapely.from_wkt(geometry, on_invalid="ignore") if isinstance(geometry, str) else geometry
    if not isinstance(geometry, shapely.LineString) or geometry.is_empty:
        return ends
    line = unproject(shapely.get_coordinates(geometry))
    return line if distance(line[0], ends[0]) <= distance(line[-1], ends[0]) else line[::-1]


def _own_traffic(graph: networkx.Graph, edges: list[Edge], name: str) -> dict[str, Any]:
    """What `to_graph` wrote, if it is there."""
    if "period_starts" not in graph.graph or not edges:
        return {}
    starts = np.array([_number(start) for start in _listed(graph.graph["period_starts"])])
    speeds = [[_number(speed) for speed in _listed(edge.get("speeds_kph"))] for edge in edges]
    cycle = _number(graph.graph.get("cycle", DAY))
    if not (
        starts[0] == 0
        and (np.diff([*starts, cycle]) > 0).all()
        and all(len(row) == len(starts) and all(0 < v < math.inf for v in row) for row in speeds)
    ):
        raise InputError(
            f'{name}: "period_starts" must rise from 0, and each edge needs as many "speeds_kph" above zero.'
        )
    return {"speeds": np.array(speeds) * KMH, "period_starts": starts, "cycle": cycle}
