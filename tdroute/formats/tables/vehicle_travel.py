"""Reads a vehicle's type, its profile and its speed factor."""

from collections.abc import Collection
from typing import Any

from tdroute.formats import rule_values, values
from tdroute.formats.tables.columns import Columns
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.table import Row
from tdroute.formats.vocabulary import DATA, by_word, plain, words_of
from tdroute.model.vehicle import FASTEST, SLOWEST
from tdroute.support.errors import suggest

PROFILE_WORDS = {word: min(profiles) for word, profiles in by_word(DATA["profiles"]).items()}


def choose_type_column(columns: RecognisedColumns, chosen: str | None) -> None:
    """A column "type" gives the ids of a table that has no others, and else the types."""
    if chosen is not None:
        if chosen.strip():
            columns.assign("type", columns.table.index_of(chosen))
        return
    for index, title in enumerate(columns.table.header):
        concepts = [word.concepts for word in words_of(title)]
        if any("type" in own for own in concepts) and all(own & {"type", "vehicle", "filler"} for own in concepts):
            if index not in columns.taken() and ("type" not in columns or plain(title).endswith("type")):
                columns.assign("type", index)


def type_names(columns: Columns) -> set[str]:
    """The types of the fleet's vehicles. One that has none is known by its id."""
    rows = enumerate(columns.table.rows, 1)
    return {_type(columns, row) or columns.text(row, "id") or str(number) for number, row in rows}


def drop_unknown_profiles(columns: RecognisedColumns, profiles: Collection[str]) -> None:
    """Leaves a guessed column unread if it names none of the `profiles` that the problem can have."""
    if "profile" in columns and not profiles:
        columns.leave_unread("profile", "Profiles choose among the roads of a map. Here, use a column speed_factor")
    elif "profile" in columns.guessed and (cells := columns.cells("profile")):
        if not any(_profile(cell, profiles) for cell in cells):
            columns.leave_unread("profile", f"The profiles are {', '.join(profiles)}")


def travel_of(columns: Columns, row: Row, profiles: Collection[str]) -> dict[str, Any]:
    """The keyword arguments of `Vehicle`."""

    def parse_profile(text: str) -> str:
        if (profile := _profile(text, profiles)) is None:
            raise ValueError(f"is no profile. {suggest(text, profiles).removesuffix('.')}")
        return profile

    return {
        "type": _type(columns, row),
        "profile": columns.value(row, "profile", parse_profile),
        "speed_factor": columns.value(row, "speed_factor", _parse_speed_factor) or 1.0,
    }


def _type(columns: Columns, row: Row) -> str | None:
    return columns.value(row, "type", values.parse_id)


def _profile(text: str, profiles: Collection[str]) -> str | None:
    return next((name for name in (text, PROFILE_WORDS.get(plain(text))) if name in profiles), None)


def _parse_speed_factor(text: str) -> float:
    if not SLOWEST <= (factor := rule_values.parse_share(text)) <= FASTEST:
        raise ValueError(f"is not a factor from {SLOWEST:g} to {FASTEST:g}. Give one such as 0.8 or 80%")
    return factor
