"""A plan of hundreds of routes, in the terminal and in a workbook."""

import dataclasses

import openpyxl

import tdroute
from tdroute import Vehicle
from tdroute.report.terminal import plan_text
from tests.builders import quickly, scattered


def many_routes():
    return quickly(dataclasses.replace(scattered(130), vehicles=[Vehicle(count=None, max_stops=1)]), iterations=0)


def test_the_terminal_lists_the_shortest_and_the_longest():
    plan = many_routes()
    lines = plan_text(plan, plan.problem).splitlines()
    durations = sorted(route.duration for route in plan.routes)
    listed = [plan.routes[int(line.split()[0]) - 1].duration for line in lines[1 : lines.index("")]]
    assert sorted(listed) == durations[:10] + durations[-10:]
    assert "of 130 routes" in lines[22]


def test_each_route_has_its_own_sheet(tmp_path):
    tdroute.write(plan := many_routes(), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    titles, *rows = book["Route 130"].values
    assert len(book.sheetnames) == 131
    assert [row[titles.index("Place")] for row in rows] == [visit.id for visit in plan.routes[-1].stops]
