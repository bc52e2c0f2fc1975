"""Warnings about the columns of a stop or fleet table that stay unread, and could hold a rule."""

import difflib
import logging
from collections.abc import Sequence

from tdroute.formats.tables.columns import is_field
from tdroute.formats.tables.contents import holds
from tdroute.formats.tables.headers.patterns import FieldPatterns
from tdroute.formats.tables.headers.recognition import DESCRIPTIVE, RecognisedColumns, measure_in
from tdroute.formats.vocabulary import DATA, means, mentions, plain, words_of

RULE_LIKE = DATA["rule_like"].split()
HARMLESS_FIELDS = ("id", "kind")  # a second column for one of these changes no plan
DEADLINES = ("latest", "shift_end")  # a time under an unclear header is more often an end than a start

log = logging.getLogger(__name__)


def warn_of_unread(columns: RecognisedColumns, load_field: str, every_quantity: bool) -> None:
    """Warns of unread columns. With `every_quantity`, any numeric column counts unless its header is descriptive."""
    taken = columns.taken()
    for index, (header, cells) in enumerate(zip(columns.table.header, columns.samples, strict=True)):
        if index in taken or not header or not cells or _is_set_aside(columns, header):
            continue
        suspect = (every_quantity or mentions(header, RULE_LIKE)) and not mentions(header, DESCRIPTIVE)
        if index in columns.reasons:
            advice = columns.reasons[index]
        elif columns.prefix and (word := next((cell for cell in cells if means(cell, "unavailable")), None)):
            advice = f'To leave out the vehicles that are "{word}", give {columns.option("count", index)}'
        elif columns.prefix and mentions(header, ("latitude", "longitude")):
            advice = f"If the vehicle starts there, give {columns.option('start_lat')}HEADER and the same for start_lon"
        elif name := _likely_field(columns, header, cells):
            option = columns.option(_numbered(columns.patterns[name], header), index)
            advice = f'The nearest name is "{name}"; to use it, give {option}'
            if name in columns and f"{name}=" in option:
                advice += f', in place of "{columns.title(name)}"'
        elif columns.prefix and suspect and holds("flags", cells) and not holds("numbers", cells):
            advice = (
                f"If some stops need what it marks, give {columns.option('skills', index)} and --column skills=HEADER"
            )
        elif suspect and holds("quantities", cells):
            advice = f"If its numbers are a rule, name their field, as in {columns.option(load_field, index)}"
        else:
            continue
        log.warning('%s: the column "%s" is not used. %s.', columns.table.name, header, advice)


def _is_set_aside(columns: RecognisedColumns, header: str) -> bool:
    """Whether the column is named for a field to which --column gave no column, or another one."""
    fields = [columns.patterns[name] for name in columns.closed if name in columns.patterns]
    unread = [field for field in fields if field.name not in columns]
    return any(plain(header) == plain(field.name) for field in fields) or any(
        is_field(header, [field.field]) or field.match(header) for field in unread
    )


def _likely_field(columns: RecognisedColumns, header: str, cells: Sequence[str]) -> str | None:
    fields = [field for field in columns.patterns.values() if field.name not in HARMLESS_FIELDS]
    if holds("dates", cells):
        return "days" if len(set(cells)) > 1 and not columns.prefix else None
    return _by_cells(fields, header, cells) or _by_words(fields, header, cells)


def _by_cells(fields: Sequence[FieldPatterns], header: str, cells: Sequence[str]) -> str | None:
    """The likely field of a column of clock times or points, which their cells identify whatever the header."""
    for content, kinds in (
        ("clock ranges", ["ranges"]),
        ("clock times", ["times", "durations"]),
        ("points", ["points"]),
    ):
        if holds(content, cells):
            fitting = [field for field in fields if field.cells in kinds and holds(field.cells, cells)]
            ranked = [(int(field.resemblance(header)), field.name in DEADLINES, field.name) for field in fitting]
            return max(ranked)[2] if ranked else None
    return None


def _by_words(fields: Sequence[FieldPatterns], header: str, cells: Sequence[str]) -> str | None:
    fields = [field for field in fields if field.cells != "points"]
    # "vehicle_id" matches a field with both its words. "load_id" matches with one, and is only an identifier.
    least = 1.5 if mentions(header, DESCRIPTIVE) and not mentions(header, ["cost"]) else 0.5
    similar = [field for field in fields if field.resemblance(header) >= least or field.match(header)]
    similar.sort(key=lambda field: (not field.match(header), -field.resemblance(header)))
    if similar and similar[0].match(header) and similar[0].cells == "ranges" and mentions(header, ["window"]):
        return similar[0].name
    for field in similar:
        if holds(field.cells, cells) and (
            field.cells != "names" or field.match(header) or not holds("quantities", cells)
        ):
            return field.name
    fields, similar = ([field for field in listed if not field.needs_cells] for listed in (fields, similar))
    names = {name: field.name for field in fields for name in (plain(field.name), *field.field.spellings.split())}
    words = words_of(header)
    if any(not word.concepts for word in words) or (len(words) > 1 and header.isalpha()):  # "capcity" is no compound
        if misspelt := difflib.get_close_matches(plain(header), names, n=1, cutoff=0.8):
            return names[misspelt[0]]
    # The cells fit no field, as with "morning" for a window, so the header alone decides.
    matched = (field.name for field in similar if field.match(header) and field.cells != "degrees")
    return names.get(plain(header)) or next(matched, None)


def _numbered(field: FieldPatterns, header: str) -> str:
    """The field's name for --column, with a suffix so that a second window or load adds to the first."""
    if field.cells == "loads":
        measure = measure_in(header)
        if field.name == "capacity" and measure not in ("", "weight", "volume"):
            return f"capacity_{measure}"
        return measure if measure in ("weight", "volume") and field.name != "pickup" else field.name
    numbers = [word.text for word in words_of(header) if word.text.isdecimal()]
    return f"{field.name}_{numbers[0]}" if numbers and field.field.repeats else field.name
