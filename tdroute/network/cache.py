"""Imported maps, kept in the user's cache folder. An entry that cannot be read is simply made again."""

import contextlib
import dataclasses
import hashlib
import json
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tdroute.formats.text import DAMAGE
from tdroute.network.roads import RoadNetwork
from tdroute.support.files import cache_folder, replacing

WORTH_KEEPING = 100_000  # bytes of map
MOST_ENTRIES = 20


def fetch(path: Path, profile: str, make: Callable[[], RoadNetwork]) -> RoadNetwork:
    folder = cache_folder("maps")
    if folder is None or not WORTH_KEEPING < path.stat().st_size < 1 << 31:
        return make()
    entry = folder / f"{_key(path, profile)}.npz"
    with contextlib.suppress(*DAMAGE, ValueError, KeyError, TypeError), np.load(entry, allow_pickle=False) as stored:
        arrays = {name: stored[name] for name in stored.files if name != "rest"}
        return RoadNetwork(**arrays, **json.loads(str(stored["rest"])) | {"name": str(path)})
    network = make()
    with contextlib.suppress(OSError):
        _store(network, entry)
        for old in sorted(folder.glob("*.npz"), key=lambda file: file.stat().st_mtime)[:-MOST_ENTRIES]:
            old.unlink()
    return network


def _key(path: Path, profile: str) -> str:
    """Of the map's content, and of the code that imports it."""
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256")
    package = Path(__file__).parent.parent
    for source in sorted([*package.glob("network/*.py"), *package.glob("formats/*.py")]):
        digest.update(source.read_bytes())
    return f"{digest.hexdigest()[:24]}-{profile}"


def _store(network: RoadNetwork, entry: Path) -> None:
    fields = {field.name: getattr(network, field.name) for field in dataclasses.fields(network)}
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    rest = json.dumps({name: value for name, value in fields.items() if name not in arrays})
    with replacing(entry) as scratch:
        np.savez(scratch, rest=rest, allow_pickle=False, **arrays)
