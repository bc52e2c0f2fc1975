"""Maps by place name or bounding box, downloaded through osmnx and kept in the cache folder."""

import hashlib
import logging
import re
import tempfile
from pathlib import Path
from typing import Any

from tdroute.model.errors import InputError
from tdroute.network.osm_tags import PROFILES
from tdroute.support.files import cache_folder, replacing

FILE_ENDING = re.compile(r"\.\w{1,8}$")
LARGEST_BOX = 4.0  # square degrees
KEPT_TAGS = {
    "maxheight",
    "maxweight",
    "maxwidth",
    "maxlength",
    "motorroad",
    *(mode for p in PROFILES.values() for mode in p.modes),
}

log = logging.getLogger(__name__)


def names_an_area(source: Any) -> bool:
    """Text that is no file, and does not look like the name of one, so that a typo is not sent to a server."""
    if not isinstance(source, str) or not source.strip() or (len(source) < 250 and Path(source).exists()):
        return False
    return _box(source) is not None or not (FILE_ENDING.search(source) or re.search(r"[/\\]", source))


def download(area: str) -> Path:
    """A GraphML file of the area's drivable streets."""
    folder = cache_folder("downloads") or Path(tempfile.mkdtemp(prefix="tdroute-"))
    path = folder / f"{hashlib.sha256(area.strip().casefold().encode()).hexdigest()[:24]}.graphml"
    if not path.exists():
        box = _box(area)
        if box and not (box[0] < box[2] and box[1] < box[3] and (box[2] - box[0]) * (box[3] - box[1]) <= LARGEST_BOX):
            raise InputError(
                f'"{area}" is not a box of up to {LARGEST_BOX:g} square degrees. Give west,south,east,north.'
            )
        log.info('Downloading the streets of "%s" from OpenStreetMap.', area)
        _fetch(area, box, path)
    return path


def _box(text: str) -> tuple[float, ...] | None:
    parts = [part.strip() for part in text.split(",")]
    numeric = len(parts) == 4 and all(re.fullmatch(r"-?\d{1,3}(\.\d+)?", part) for part in parts)
    return tuple(map(float, parts)) if numeric else None


def _fetch(area: str, box: Any, path: Path) -> None:
    import osmnx
    import requests

    settings = osmnx.settings
    users_own = settings.use_cache, settings.useful_tags_way
    settings.use_cache, settings.useful_tags_way = False, sorted({*settings.useful_tags_way, *KEPT_TAGS})
    try:
        fetch: Any = osmnx.graph_from_place if box is None else osmnx.graph_from_bbox
        graph = fetch(box or area, network_type="drive_service", truncate_by_edge=True)
    except requests.RequestException as error:
        raise InputError(
            f'"{area}" is no file, and the map service cannot be reached to download it ({type(error).__name__}). '
            "Check the connection, or give an .osm.pbf extract."
        ) from None
    except (ValueError, TypeError) as error:  # osmnx's own errors are these
        raise InputError(
            f'"{area}" is no file, and no streets were found by that name ({error}). Try "City, Country".'
        ) from None
    finally:
        settings.use_cache, settings.useful_tags_way = users_own
    with replacing(path) as scratch:
        osmnx.save_graphml(graph, scratch)
