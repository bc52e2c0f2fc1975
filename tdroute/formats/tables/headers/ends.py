"""Tells which headers are about a shipment's pickup and which about its delivery, and what they say besides."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tdroute.formats.tables import contents
from tdroute.formats.tables.table import Table
from tdroute.formats.vocabulary import Word, mentions, words_of

PICKUP, DELIVERY = ENDS = "pickup", "delivery"
CLEAR = {"pickup": PICKUP, "origin": PICKUP, "delivery": DELIVERY}  # the end that each concept stands for
# These stand for an end only in the header of a place: "from" may open a window, and a "customer" has a name too.
LOOSE = {"from": PICKUP, "sender": PICKUP, "to": DELIVERY, "customer": DELIVERY}
POSITION = ("latitude", "longitude", "coordinates", "x", "y", "node")
ADDRESS = ("address", "street", "house", "postcode", "town")
NOT_ADDRESSES = ("quantities", "times", "ranges", "dates", "flags")


class EndHeader(NamedTuple):
    end: str
    rest: str  # the header without the word for the end
    about: str  # "position", "address", "place" if only the cells show an address, or "" for anything else
    is_clear: bool


def end_headers(table: Table) -> dict[int, EndHeader]:
    """The headers that are about one end, by column. "Customer address" gives way to "delivery address"."""
    found = {index: own for index in range(len(table.header)) if (own := _end_header(table, index))}
    clear = {(own.end, own.about) for own in found.values() if own.is_clear}
    addressed = {own.end for own in found.values() if own.about == "address" and _names_a_street(own.rest)}

    kept = {k: own for k, own in found.items() if own.is_clear or not own.about or (own.end, own.about) not in clear}
    # A "pickup location" is the address, unless another column is. Beside a street, an "Abholort" is its town.
    vague = [(own.end, index) for index, own in kept.items() if own.about == "place" and own.end not in addressed]
    first_places = dict(reversed(vague))
    return {
        index: own._replace(rest="address") if index in first_places.values() else own for index, own in kept.items()
    }


def end_named_in(header: str) -> str | None:
    """The end that a word of the header clearly stands for."""
    ends = {end for concept, end in CLEAR.items() if mentions(header, [concept])}
    return ends.pop() if len(ends) == 1 else None


def _end_header(table: Table, index: int) -> EndHeader | None:
    words = words_of(table.header[index])
    for concepts in (CLEAR, LOOSE):
        marks = [(word, end) for word in words for concept, end in concepts.items() if concept in word.concepts]
        if concepts is LOOSE and len({end for _, end in marks}) > 1:
            marks = marks[:1]
        if len({end for _, end in marks}) == 1:
            rest = _trimmed([word for word in words if word not in {mark for mark, _ in marks}])
            text, about = " ".join(word.text for word in rest), _about(table, index, rest)
            if about == "points":
                text, about = f"coordinates {text}" if mentions(text, POSITION) else "coordinates", "position"
            if about == "place" and not rest and marks[0][0].concepts & {"customer", "sender"}:
                return None  # a name
            leads = marks[0][0] == words[0] and bool(words[0].concepts & {"from", "to"})
            if concepts is CLEAR or about or (leads and mentions(text, ["opens", "closes", "window", "service"])):
                return EndHeader(marks[0][1], text, about, concepts is CLEAR)
    if words and "reload" in words[0].concepts and mentions(table.header[index], ["time", "duration", "minutes"]):
        if not contents.holds("clock times", contents.sample(table, index)):  # a "loading time" of so many minutes
            return EndHeader(PICKUP, " ".join(["service", *(word.text for word in words[1:])]), "", True)
    return None


def _trimmed(words: Sequence[Word]) -> list[Word]:
    """The words without fillers, such as the "de" of "adresse de livraison"."""
    return [word for word in words if "filler" not in word.concepts or word.concepts & {"opens", "closes"}]


def _about(table: Table, index: int, rest: Sequence[Word]) -> str:
    text, cells = " ".join(word.text for word in rest), contents.sample(table, index)
    is_vague = all(word.concepts & {"place", "from", "to"} for word in rest)
    if (is_vague or mentions(text, POSITION)) and contents.holds("points", cells):
        return "points"
    if mentions(text, POSITION):
        return "position"
    if mentions(text, ADDRESS):
        return "address"
    is_text = any(re.search(r"[^\W\d]{3}", cell) for cell in cells)
    return "place" if is_vague and is_text and not any(contents.holds(kind, cells) for kind in NOT_ADDRESSES) else ""


def _names_a_street(text: str) -> bool:
    return mentions(text, ["address", "street"])
