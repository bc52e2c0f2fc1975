"""The drivers' sheet, as CSV or as an Excel workbook. Users' text never becomes a formula."""

import csv
import io
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tdroute.formats.tables.sheets import as_text_cell
from tdroute.model.addresses import AddressMatch
from tdroute.model.plan import Plan, Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.routes import loads_aboard
from tdroute.report.remarks import below_on_time_text, simulation_remarks, simulation_summary
from tdroute.report.shipments import VERBS, Call, Unserved, calls_of, shipment_name, task_at, unserved
from tdroute.report.wording import (
    access_text,
    breaks_text,
    chance_text,
    delay_text,
    load_value,
    range_text,
    span_text,
    time_text,
    vehicle_name,
    windows_text,
    xml_safe,
)

Row = list[Any]
Cells = dict[str, Any]  # by title

# The columns in their order. Those of `OPTIONAL_TITLES` are left out if they are empty.
SHIPMENT_TITLES = ("Task", "Shipment", "Load", "Other end")
DELAY_TITLES = ("Late", "Overtime", "Likely arrival", "Chance late", "Likely end", "Chance of overtime")
TITLES = (
    *("Route", "Vehicle", "Day", "No.", "Place", *SHIPMENT_TITLES, "Arrives", "Starts", "Leaves", "Window", "Break"),
    *("Setup", "Leg", "On board", "Ride", "Ride limit", "Note", *DELAY_TITLES),
)
OPTIONAL_TITLES = (*SHIPMENT_TITLES, "Setup", "Ride", "Ride limit", *DELAY_TITLES)
MODEL_NOTE = "Likely times and chances come from a model."
MAX_WIDTH = 40  # the greatest column width, in characters


def sheet_csv(plan: Plan, problem: Problem) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(as_text_cell, row) for row in _rows(plan, problem))
    return text.getvalue().encode("utf-8-sig", "replace")  # without a byte order mark, Excel guesses the encoding


def sheet_xlsx(plan: Plan, problem: Problem) -> bytes:
    """A workbook with one sheet for the whole plan, and then one for each route."""
    header, *rows = _rows(plan, problem)
    sheets = {"Plan": [header, *rows]}
    for number, own in itertools.groupby(rows, key=lambda row: row[0]):
        if number is not None:
            sheets[f"Route {number}"] = [header, *own]
    if plan.simulation is not None:
        lines = [simulation_summary(plan, problem), *simulation_remarks(plan, problem)]
        sheets["Simulation"] = [["The likely times and the chances"], *([line] for line in lines)]
    return workbook(sheets)


def workbook(sheets: Mapping[str, Sequence[Row]]) -> bytes:
    """An Excel workbook of these sheets, which are given by title."""
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        _fill(book.create_sheet(title), rows)
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, rows: Sequence[Row]) -> None:
    for row in rows:
        sheet.append([xml_safe(cell) if isinstance(cell, str) else cell for cell in row])
    for column in sheet.columns:
        width = max(len(str(cell.value or "")) for cell in column)
        sheet.column_dimensions[column[0].column_letter].width = 2 + min(width, MAX_WIDTH)
        for cell in column:
            if cell.data_type in ("f", "e"):
                cell.data_type, cell.quotePrefix = "s", True
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"


def _rows(plan: Plan, problem: Problem) -> list[Row]:
    lines = [cells for number, route in enumerate(plan.routes, 1) for cells in _route_cells(number, route, problem)]
    lines += [_unserved_cells(entry, problem) for entry in unserved(plan, problem)]
    filled = {title for cells in lines for title, cell in cells.items() if cell not in (None, "")}
    used = [title for title in TITLES if title in filled or title not in OPTIONAL_TITLES]
    titles = ["Leg, km" if title == "Leg" and problem.metric else title for title in used]
    titles += ["Address found", "Match"] * bool(plan.matches)
    input_titles = list(dict.fromkeys(title for place in problem.places for title in place.columns))
    rows = []
    for cells in lines:
        match = _match_cells(plan.matches.get(cells["Place"])) if plan.matches else []
        own = map(problem.place(cells["Place"]).columns.get, input_titles)
        rows.append([*(None if cells.get(title) == "" else cells.get(title) for title in used), *match, *own])
    return [[*titles, *(f"{title} (input)" if title in titles else title for title in input_titles)], *rows]


def _delay_cells(visit: Visit, route: Route, problem: Problem, is_last: bool) -> Cells:
    """The route's own figures go into its last row."""
    cells = (
        delay_text(visit.lateness, problem),
        delay_text(route.overtime, problem) if is_last else "",
        range_text(visit.arrival_range, problem) if visit.departure is not None else "",
        chance_text(visit.late_chance),
        range_text(route.end_range, problem) if is_last else "",
        chance_text(route.overrun_chance) if is_last else "",
    )
    return dict(zip(DELAY_TITLES, cells, strict=True))


def _shipment_cells(call: Call, problem: Problem) -> Cells:
    if call.shipment is None:
        return {}
    ride = None if call.ride_limit is None else call.visit.ride_time
    return {
        "Task": VERBS[call.task],
        "Shipment": shipment_name(call.shipment),
        "Load": load_value(problem.load(call.shipment.load)),
        "Other end": call.other_end,
        "Ride": span_text(ride, problem),
        "Ride limit": span_text(call.ride_limit, problem),
    }


def _unserved_cells(entry: Unserved, problem: Problem) -> Cells:
    name = entry.ends[0].id
    cells = {"Place": name, "Window": windows_text(name, problem), "Note": f"Not served. {entry.message}"}
    if (shipment := problem.shipment_at.get(name)) is None:
        return cells
    cells |= _shipment_cells(Call(Visit(name), None, shipment, None), problem)
    if entry.shipment is not None:
        windows = [f"{task_at(end, shipment)} {text}" for end in shipment.ends if (text := windows_text(end, problem))]
        cells |= {"Task": "Pick up and deliver", "Window": "; ".join(windows)}
    return cells


def _match_cells(match: AddressMatch | None) -> Row:
    if match is None:
        return [None, None]
    return [
        match.found,
        f"{match.method}. Check it: {match.message}" if match.doubtful and match.found else match.method,
    ]


def _route_cells(number: int, route: Route, problem: Problem) -> Iterator[Cells]:
    shared = {"Route": number, "Vehicle": vehicle_name(route, problem), "Day": route.day}
    calls = calls_of(route, problem)
    for call, aboard in zip(calls, loads_aboard(problem, route.stops).tolist(), strict=True):
        visit = call.visit
        note = f"{access_text(visit)} {below_on_time_text(visit, problem)}".strip()
        note = note if call.number else problem.place(visit.id).noun.capitalize()
        if call is calls[0] and route.end_range:
            note = f"{note}. {MODEL_NOTE}"
        cells = {
            "No.": call.number,
            "Place": visit.id,
            "Arrives": time_text(visit.arrival, problem),
            "Starts": time_text(visit.start, problem),
            "Leaves": time_text(visit.departure, problem),
            "Window": windows_text(visit.id, problem),
            "Break": breaks_text(visit, problem),
            "Setup": span_text(visit.setup, problem),
            "Leg": None if visit.distance is None else round(visit.distance / (1000 if problem.metric else 1), 2),
            "On board": load_value(aboard),
            "Note": note,
        }
        yield shared | cells | _shipment_cells(call, problem) | _delay_cells(visit, route, problem, call is calls[-1])
