"""Plans as JSON. `docs/plans.md` describes the format."""

import dataclasses
import json
import math
from typing import Any

from tdroute.model.errors import InputError
from tdroute.model.plan import Plan, Route, Unassigned, Visit

FORMAT, VERSION = "tdroute-plan", 1
NUMBER, NAME = (int, float), (str, int)


def plan_to_json(plan: Plan) -> str:
    head = {"format": FORMAT, "version": VERSION, "objective": plan.objective, "cost": plan.cost, "notes": plan.notes}
    head |= {"unmet": plan.unmet} if plan.unmet else {}
    routes = ",\n  ".join(
        f'{_dumps(_fields(route, "stops"))[:-1]}, "stops": [\n   '
        + ",\n   ".join(_dumps(_fields(v)) for v in route.stops)
        + "]}"
        for route in plan.routes
    )
    unassigned = ",\n  ".join(_dumps(_fields(stop)) for stop in plan.unassigned)
    return f'{_dumps(head)[:-1]},\n "routes": [\n  {routes}],\n "unassigned": [{unassigned}]}}\n'


def parse_json(text: str, name: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: {error.msg}. The JSON is damaged or cut short.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: the JSON is nested too deeply or holds an endless number. Check the file.") from None


def plan_from_json(document: Any, name: str) -> Plan:
    if not isinstance(document, dict) or document.get("format", FORMAT) != FORMAT:
        raise InputError(f'{name} is not a plan. Give a file with "format": "{FORMAT}", as `solve -o` writes.')
    top = _Object(document, name)
    if (version := top.get("version", int, VERSION)) > VERSION:
        raise InputError(
            f"{name} has format version {version}, and this release reads up to {VERSION}. Upgrade tdroute."
        )
    return Plan(
        objective=top.get("objective", str),
        cost=top.get("cost", NUMBER),
        routes=[_route(route) for route in top.objects("routes", required=True)],
        unassigned=[
            Unassigned(
                str(stop.need("id", NAME)),
                stop.get("reason", str, ""),
                stop.get("message", str, ""),
                stop.get("optional", bool, False),
            )
            for stop in top.objects("unassigned")
        ],
        notes=tuple(map(str, top.get("notes", list, []))),
        unmet=tuple(map(str, top.get("unmet", list, []))),
    )


def _route(route: "_Object") -> Route:
    visits = []
    for visit in route.objects("stops", required=True):
        numbers = {
            key: visit.get(key, NUMBER)
            for key in ("arrival", "start", "departure", "distance", "lat", "lon", "snap_distance")
        }
        visits.append(Visit(str(visit.need("id", NAME)), path=visit.get("path", list), **numbers))
    totals = (route.get(key, NUMBER, math.nan) for key in ("distance", "duration", "cost"))
    moves = (route.get(key, int) for key in ("direct_moves", "station_moves"))
    return Route(str(route.get("vehicle", NAME, "1")), route.get("day", int, 1), visits, *totals, *moves)


def _fields(instance: Any, *left_out: str) -> dict[str, Any]:
    pairs = ((field.name, getattr(instance, field.name)) for field in dataclasses.fields(instance))
    return {
        key: value for key, value in pairs if value is not None and value == value and key not in left_out
    }  # not NaN


def _dumps(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


class _Object:
    """A JSON object that knows where it stands."""

    def __init__(self, content: Any, place: str) -> None:
        if not isinstance(content, dict):
            raise InputError(f"{place}: {_dumps(content)[:40]} is not an object. Write it as `solve -o` does.")
        self.content, self.place = content, place

    def get(self, key: str, kind: type | tuple[type, ...], default: Any = None) -> Any:
        if (value := self.content.get(key)) is None:
            return default
        if not isinstance(value, kind) or (kind == NUMBER and not abs(value) < 1e15):  # type: ignore[arg-type]
            raise InputError(f'{self.place}: "{key}" is {_dumps(value)[:40]}. Write it as `solve -o` does.')
        return value

    def need(self, key: str, kind: type | tuple[type, ...]) -> Any:
        if (value := self.get(key, kind)) is None:
            raise InputError(f'{self.place}: "{key}" is missing. Add it.')
        return value

    def objects(self, key: str, required: bool = False) -> list["_Object"]:
        items = self.need(key, list) if required else self.get(key, list, [])
        return [_Object(item, f"{self.place}, {key}[{index}]") for index, item in enumerate(items)]
