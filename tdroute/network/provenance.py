"""Names a network by what it was made from, in words that stay the same when the import rules change."""

import dataclasses
import hashlib
import json
from pathlib import Path
from typing import Any

from tdroute.model.profile import Profile
from tdroute.network.graph.road_graph import RoadGraph
from tdroute.network.graph.source import Recorded, Source
from tdroute.network.importers.cache import content_digest, importer_digest
from tdroute.network.traffic.factors import PRESETS


def provenance(network: RoadGraph) -> dict[str, Any]:
    """The `map` and `profile`, the `traffic` with its weekday and closures, and the `importer`'s code, as JSON data."""
    source = network.source
    traffic = [_digest(table) for table, _ in source.traffic[-1:]]  # the last replaces the others
    speed_factor = [source.speed_factor] * (source.speed_factor != 1)
    return {
        "map": source.digest or _digest(source.in_memory),
        "profile": _chosen_fields(source.profile),
        "traffic": [traffic, network.weekday, sorted(map(_digest, source.closures)), *speed_factor],
        "importer": source.importer or importer_digest(),
    }


def recorded(network: RoadGraph) -> Source:
    """The network's source with digests in place of its tables, so that it has the same provenance without them."""
    source = network.source
    return dataclasses.replace(
        source,
        digest=source.digest or _digest(source.in_memory),
        in_memory=None,
        importer=source.importer or importer_digest(),
        traffic=tuple((_recorded(table), weekday) for table, weekday in source.traffic),
        closures=tuple(map(_recorded, source.closures)),
    )


def _recorded(given: Any) -> Recorded:
    return Recorded(str(given) if isinstance(given, str | Path) else "", _digest(given))


def _chosen_fields(profile: Profile) -> dict[str, Any]:
    """The name, and the fields that differ from its defaults. A later release may add fields or change defaults."""
    usual = dataclasses.asdict(Profile(profile.name))
    chosen = {key: value for key, value in dataclasses.asdict(profile).items() if key == "name" or value != usual[key]}
    return json.loads(json.dumps(chosen))


def _digest(given: Any) -> str:
    """The name of a preset, or the SHA-256 of a file, a data frame, a graph or a GeoJSON object."""
    if isinstance(given, Recorded):
        return given.digest
    if isinstance(given, str) and given in PRESETS:
        return given
    if isinstance(given, str | Path):
        try:
            return content_digest(Path(given))
        except OSError:  # it has gone since it was read
            return str(given)
    if hasattr(given, "columns"):
        given = given.to_csv(index=False)
    elif hasattr(given, "edges"):
        given = [given.graph, list(given.nodes(data=True)), list(given.edges(data=True))]
    return hashlib.sha256(json.dumps(given, default=str, skipkeys=True).encode()).hexdigest()
