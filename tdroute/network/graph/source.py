"""`Source`: what a road graph was made from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdroute.model.profile import Profile
from tdroute.support.arrays import FloatArray


class Recorded(str):
    """The name of a table or a preset that went into a prepared map. The table itself may be gone."""

    digest: str

    def __new__(cls, name: str, digest: str = "") -> "Recorded":
        recorded = super().__new__(cls, name)
        recorded.digest = digest
        return recorded


class OwnSpeeds(NamedTuple):
    """The speeds that a map was imported with, as the fields of `RoadGraph` held them before any traffic."""

    road_profile: NDArray[np.int32]
    speeds: FloatArray
    period_starts: FloatArray
    cycle: float
    traffic_notes: Sequence[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """The map, the profile and the traffic of a network, as the user gave them."""

    path: Path | None = None  # the map's file, also for a download; None for a graph or a data frame
    digest: str = ""  # the SHA-256 of that file's content when it was read, or "" if there is no file
    in_memory: Any = None  # the graph or the data frame, if there is no file
    profile: Profile = field(default_factory=Profile)
    traffic: tuple[tuple[Any, str | None], ...] = ()  # each preset or table that was applied, and its weekday
    closures: tuple[Any, ...] = ()  # each table or GeoJSON of closures that was applied
    speed_factor: float = 1.0  # that all its speeds were multiplied by
    others: tuple[Any, ...] = ()  # the networks that were given for other profiles
    importer: str = ""  # the digest of the code that imported a prepared map; "" stands for today's code
    own_speeds: OwnSpeeds | None = None  # None while no traffic has replaced them
    weekly_speeds: dict[str, Any] | None = None  # the fields of the traffic's `Measurements`, if they differ by weekday
