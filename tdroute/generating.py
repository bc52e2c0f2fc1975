"""Writes generated instances: a road table and a stops table."""

import csv
import gzip
import io
from pathlib import Path

from tdroute.generators.newlet import Rows, newlet
from tdroute.generators.town import town
from tdroute.model.errors import InputError
from tdroute.support.files import replacing


def write_newlet(
    folder: Path, *, nodes: int, stops: int, correlation: str, windows: str, seed: int
) -> tuple[Path, Path]:
    tables = newlet(nodes, stops, correlation, windows, seed)
    return _write(folder, f"newlet_{nodes}_{correlation}_{seed}", f"{stops}_{windows}", *tables)


def write_town(folder: Path, *, side: int, stops: int, seed: int) -> tuple[Path, Path]:
    return _write(folder, f"town_{side}_{seed}", str(stops), *town(side, stops, seed))


def _write(folder: Path, name: str, variant: str, roads: Rows, stops: Rows) -> tuple[Path, Path]:
    paths = folder / f"{name}.roads.csv.gz", folder / f"{name}-{variant}.csv"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, rows in zip(paths, (roads, stops), strict=True):
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(rows)
            content = text.getvalue().encode()
            with replacing(path) as scratch:
                scratch.write_bytes(gzip.compress(content, 6, mtime=0) if path.suffix == ".gz" else content)
    except OSError as error:
        raise InputError(f"{folder} cannot be written to: {error.strerror}. Choose another folder.") from None
    return paths
