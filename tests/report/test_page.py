import json
import re

import tdroute
from tdroute import Depot, Problem, Stop
from tests.builders import SAMPLES, quickly

MARKUP = '</script><img src=x onerror="alert(1)">'


def test_the_page_holds_the_plan_and_markup_stays_text(tmp_path):
    problem = Problem([Depot("d", node=1)], [Stop(MARKUP, node=3), Stop("cut off", node=9)])
    tdroute.write(quickly(problem, tdroute.RoadNetwork.read(SAMPLES / "line.roads.csv")), tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text()
    content = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])
    assert "<img" not in page
    assert "http" not in page
    assert [stop["id"] for stop in content["routes"][0]["stops"]] == [MARKUP]
    assert [stop["id"] for stop in content["unassigned"]] == ["cut off"]
