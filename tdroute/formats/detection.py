"""Recognises a benchmark file, or one of VROOM's, by its content."""

from tdroute.formats.instances.alonso import is_alonso, read_alonso
from tdroute.formats.instances.cordeau import is_cordeau, read_cordeau
from tdroute.formats.instances.distances import require_rounding
from tdroute.formats.instances.pickup_delivery import is_li_lim, is_sartori, read_li_lim, read_sartori
from tdroute.formats.instances.solomon import is_solomon, read_solomon
from tdroute.formats.instances.timed_json import read_dabia, read_mamut
from tdroute.formats.instances.vrplib import is_vrplib, read_vrplib
from tdroute.formats.json_objects import is_json, parse_json
from tdroute.formats.vroom.problems import is_vroom, read_vroom
from tdroute.model.problem import Problem
from tdroute.support.errors import InputError

TEXT_FORMATS = (
    (is_sartori, read_sartori),
    (is_li_lim, read_li_lim),
    (is_vrplib, read_vrplib),
    (is_solomon, read_solomon),
    (is_cordeau, read_cordeau),
    (is_alonso, read_alonso),
)
JSON_FORMATS = {"speed_zones": read_dabia, "td": read_mamut}  # by a key that only that format has


def read_benchmark(name: str, text: str, rounding: str | None, timezone: str | None = None) -> Problem | None:
    """Reads the text, or returns None if it is in none of the formats. `rounding` overrides the family's own."""
    if rounding is not None:
        require_rounding(rounding)
    if is_json(text) and "FeatureCollection" not in text:
        document = parse_json(text, name)
        for key, reader in JSON_FORMATS.items():
            if isinstance(document, dict) and key in document:
                return reader(name, document, rounding)
        if is_vroom(document) and rounding is not None:
            raise InputError(f"{name} is VROOM's, and rounding applies to benchmark files only. Leave it out.")
        if is_vroom(document):
            return read_vroom(name, document, timezone)
        raise InputError(
            f"{name} is JSON, but not GeoJSON, nor VROOM's, Dabia's or MAMUT's. Give the stops as a table."
        )
    return next((reader(name, text, rounding) for fits, reader in TEXT_FORMATS if fits(text)), None)
