"""Recognises a map by its content, and imports it or takes it from the cache."""

import dataclasses
import os
from pathlib import Path
from typing import Any

from tdroute.formats.text import read_bytes
from tdroute.model.profile import Profile
from tdroute.network.derived import MIN_CACHED_ROADS, Derived
from tdroute.network.graph.road_graph import RoadGraph
from tdroute.network.graph.source import Source
from tdroute.network.importers import cache
from tdroute.network.importers.driving_rules import with_driving_rules
from tdroute.network.importers.prepared_file import SUFFIX
from tdroute.network.osm.download import download, names_an_area
from tdroute.support.array_file import MAGIC


def load(source: Any, profile: Profile) -> RoadGraph:
    """Loads a map with its own speeds, without adding traffic."""
    if hasattr(source, "columns"):
        return dataclasses.replace(_import(source, "table", profile), source=Source(in_memory=source, profile=profile))
    if names_an_area(source):
        path, note = download(source)
        network = _load_file(path, profile)
        return dataclasses.replace(network, name=source, import_notes=[note, *network.import_notes])
    return _load_file(Path(source), profile)


def load_graph(graph: Any, profile: Profile) -> RoadGraph:
    """Converts a networkx graph, without adding traffic."""
    from tdroute.network.importers.graph_import import from_graph

    return dataclasses.replace(from_graph(graph, profile, "The graph"), source=Source(in_memory=graph, profile=profile))


def ready_to_drive(network: RoadGraph) -> RoadGraph:
    """A map as it was loaded, with its profile's driving rules and a store for what is derived from it."""
    return dataclasses.replace(with_driving_rules(network), derived=Derived(len(network.roads) >= MIN_CACHED_ROADS))


def is_prepared(source: Any) -> bool:
    """Whether the source is the file of a prepared map, or what is left of one."""
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):  # noqa: PTH113
        return False
    path = Path(source)
    return (kind := map_format(path)) == "prepared" or (kind == "table" and path.suffix.lower() == SUFFIX)


def map_format(path: Path) -> str:
    """Returns "pbf" or "xml" for an OSM file, "graphml", "prepared", or else "table"."""
    opening = read_bytes(path, 4096).replace(b"\0", b"")
    if opening.startswith(MAGIC):
        return "prepared"
    if b"OSMHeader" in opening[:64]:
        return "pbf"
    return "xml" if b"<osm" in opening else "graphml" if b"<graphml" in opening else "table"


def _load_file(path: Path, profile: Profile) -> RoadGraph:
    kind = map_format(path)
    return cache.fetch(path, str(path), profile, lambda: _import(path, kind, profile))


def _import(source: Any, kind: str, profile: Profile) -> RoadGraph:
    # Each importer brings heavy libraries, which a map from the cache does not need.
    if kind in ("pbf", "xml"):
        from tdroute.network.osm.importer import read_osm

        return read_osm(source, kind == "pbf", profile)
    if kind == "graphml":
        from tdroute.network.importers.graph_import import read_graphml

        return read_graphml(source, profile)
    from tdroute.network.importers.road_table import read_road_table

    return read_road_table(source)
