"""Finds the vehicles that the stops name: a kind, such as "van", or one vehicle of a kind, such as "van 2"."""

import dataclasses
import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

from tdroute.formats import values
from tdroute.formats.tables.entries import Entry
from tdroute.formats.tables.headers.recognition import RecognisedColumns
from tdroute.formats.tables.table import Row
from tdroute.formats.vocabulary import means, plain, words_of
from tdroute.model.places import Stop
from tdroute.model.vehicle import Vehicle
from tdroute.support.errors import suggest

FIELDS = ("vehicles", "locked_to", "vehicle_number")
UNNAMED = "1"  # the id of the only kind, where there is no fleet table
HIGHEST_NUMBER = 999  # among unlimited vehicles, a higher one is a name from a fleet that was not given
HIGHEST_GUESSED_NUMBER = 9  # a guessed column with only higher numbers, such as "truck = 12", may mean anything

_NUMBERED = re.compile(r"(.*?)[\s_#°º.(-]*(?<!\d)(\d{1,9})\)?")

log = logging.getLogger(__name__)


class Named(NamedTuple):
    kind: str
    number: int | None = None  # None for any vehicle of the kind


class FleetNames:
    """The names that stand for the vehicles of a fleet."""

    def __init__(self, fleet: Sequence[Vehicle], depot_count: int) -> None:
        self._counts = {
            kind.id: None if kind.count is None else kind.count * (depot_count if kind.depot is None else 1)
            for kind in fleet
        }
        self._only = next(iter(self._counts)) if len(self._counts) == 1 else None
        self._word = ""  # what the stops call the vehicles of a kind that has no name
        self.ambiguous: dict[str, Named] = {}  # the ids that could be one vehicle of another kind as well

    def find(self, text: str, one_is_a_number: bool = True) -> Named:
        """A kind's own id comes first, except that "1" is the first of the vehicles that have no name."""
        name = " ".join(values.parse_id(text).split())
        kind, numbered = self._kind(text) or self._kind(name), self._numbered(name)
        if kind is not None and not (one_is_a_number and kind == self._only == UNNAMED and self._counts[kind] != 1):
            if numbered and numbered.kind != kind and self.exists(numbered) and self._counts[numbered.kind] != 1:
                self.ambiguous[name] = numbered
            return Named(kind)
        if numbered and self.exists(numbered):
            return numbered
        if len(alike := [kind for kind in self._counts if plain(kind) == plain(name)]) == 1:
            return Named(alike[0])
        if numbered:
            return self.one_of(numbered.kind, numbered.number or 0)
        example = f'"{next(iter(self._counts))} #{name}"'
        if self._only == UNNAMED:
            raise ValueError("is no vehicle. Give its number, such as 2, or name the vehicles in a table with --fleet")
        if name.isdecimal() and self._only is None:
            raise ValueError(f"is no vehicle, as there are several kinds. Name the kind too, as in {example}")
        raise ValueError(f"is no vehicle. {suggest(name, sorted(self._counts)).removesuffix('.')}")

    def one_of(self, kind: str, number: int) -> Named:
        if self.exists(Named(kind, number)):
            return Named(kind, number)
        if (count := self._counts[kind]) is None or number < 1:
            raise ValueError("is no vehicle. Number them from 1, or name them in a table with --fleet")
        fleet = f"{count} vehicle{'s' * (count != 1)}" if kind == UNNAMED else f'{count} of the kind "{kind}"'
        raise ValueError(f"is no vehicle, as the fleet has {fleet}. Choose another, or add vehicles")

    def exists(self, named: Named) -> bool:
        count = self._counts[named.kind]
        return 1 <= (named.number or 0) <= (HIGHEST_NUMBER if count is None else count)

    def _kind(self, name: str) -> str | None:
        if name in self._counts:
            return name
        alike = [kind for kind in self._counts if kind.casefold() == name.casefold()]
        return alike[0] if len(alike) == 1 else None

    def _numbered(self, name: str) -> Named | None:
        """The kind and the number in a name such as "van 2", "van #2", "van no. 2" or "2"."""
        if not (match := _NUMBERED.fullmatch(name)):
            return None
        start, number = match[1], int(match[2])
        shorter, _, last_word = start.rpartition(" ")
        if self._kind(start) is None and (means(last_word, "number") or last_word.lower() == "n"):
            start = shorter
        kind = self._kind(start) or (self._only if self._stands_for_only_kind(start) else None)
        return None if kind is None else Named(kind, number)

    def _stands_for_only_kind(self, word: str) -> bool:
        """Whether the word is missing, or is the table's one word for the vehicles that have no name."""
        if word and self._only == UNNAMED and all("vehicle" in part.concepts for part in words_of(word)):
            self._word = self._word or plain(word)
            return plain(word) == self._word
        return plain(word) in ("", "vehicle")


def with_named_vehicles(
    columns: RecognisedColumns, entries: Sequence[Entry], fleet: Sequence[Vehicle], depot_count: int
) -> list[Stop]:
    """The stops among the table's places, each with the vehicles that its row names."""
    rows = [(entry.row, entry.place) for entry in entries if isinstance(entry.place, Stop)]
    if not any(name in columns for name in FIELDS):
        return [stop for _, stop in rows]
    names = FleetNames(fleet, depot_count)
    for name in FIELDS:
        if name in columns and columns.found[name][0].index in columns.inferred:
            _drop_unless_known(columns, name, fleet, depot_count)
    # A table in which every stop names vehicle 1 gives the kind, and does not ask one vehicle to serve them all.
    only_ones = all(values.parse_id(columns.text(row, "vehicles")) == UNNAMED for row, _ in rows)
    one_is_a_number = not only_ones and "vehicle_number" not in columns
    stops = [_with_vehicles(columns, row, stop, names, one_is_a_number) for row, stop in rows]
    for name, other in names.ambiguous.items():
        log.warning(
            '%s: "%s" is read as the kind with that id. For vehicle %d of the kind "%s", write "%s no. %d".',
            *(columns.table.name, name, other.number, other.kind, other.kind, other.number),
        )
    if locked := sum(stop.vehicle_number is not None for stop in stops):
        log.info("%s: %d of %d stops are locked to one vehicle.", columns.table.name, locked, len(stops))
    return stops


def _with_vehicles(columns: RecognisedColumns, row: Row, stop: Stop, names: FleetNames, one_is_a_number: bool) -> Stop:
    def parse_allowed(text: str) -> list[Named]:
        listed = [names.find(name, one_is_a_number) for name in values.parse_names(text)]
        if len(set(listed)) > 1 and any(named.number for named in listed):
            raise ValueError("lists several vehicles, and one by its number. Give one vehicle, or only whole kinds")
        return listed

    def narrowed(named: Named) -> list[Named]:
        if allowed is None:
            return [named]
        for other in allowed:
            if other.kind == named.kind and (None in (other.number, named.number) or other == named):
                return [named if named.number else other]
        raise ValueError("is not among the vehicles that the rest of its row allows. Change one of the two")

    def parse_number(text: str) -> list[Named]:
        if allowed is not None and len(allowed) == 1 and (number := values.parse_id(text).lstrip("# ")).isdecimal():
            if number != allowed[0].kind or names.exists(Named(number, int(number))):  # or else it repeats the id
                return narrowed(names.one_of(allowed[0].kind, int(number)))
        return narrowed(names.find(text))

    allowed = columns.value(row, "vehicles", parse_allowed)
    allowed = columns.value(row, "locked_to", lambda text: narrowed(names.find(text))) or allowed
    allowed = columns.value(row, "vehicle_number", parse_number) or allowed
    if allowed is None:
        return stop
    number = allowed[0].number if allowed else None
    return dataclasses.replace(stop, vehicles=[named.kind for named in allowed], vehicle_number=number)


def _drop_unless_known(columns: RecognisedColumns, name: str, fleet: Sequence[Vehicle], depot_count: int) -> None:
    """Leaves a guessed column unread if it names none of the fleet's vehicles, as yesterday's number plates do."""
    cells, names = columns.cells(name), FleetNames(fleet, depot_count)
    if name == "vehicle_number" and "vehicles" in columns:
        return
    index, complaint = columns.found[name][0].index, ""
    for text in dict.fromkeys(text for cell in cells for text in values.parse_names(cell)):
        try:
            if (named := names.find(text)).kind != UNNAMED or (named.number or 0) <= HIGHEST_GUESSED_NUMBER:
                return
            complaint = complaint or f"If it numbers the vehicles, give {columns.option(name, index)}."
        except ValueError as error:
            complaint = complaint or f'"{text}" {error}{"" if str(error).endswith("?") else "."}'
    log.warning('%s: the column "%s" is not used. %s', columns.table.name, columns.title(name), complaint)
    columns.drop(name)
