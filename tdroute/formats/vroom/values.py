"""The values that several kinds of object in VROOM's input have."""

from tdroute.formats.json_objects import NUMBER, JsonObject


def amount_of(item: JsonObject, key: str, default: float = 0) -> float:
    if (amount := item.get(key, NUMBER, default)) < 0:
        raise item.error(key, "Give zero or more.")
    return amount


def skills_of(item: JsonObject) -> list[str]:
    return [f"{number:.15g}" for number in item.numbers("skills") or ()]


def description_of(item: JsonObject) -> dict[str, str]:
    """The item's description, as the `columns` of a stop or a vehicle."""
    return {"description": str(item.content["description"])} if "description" in item else {}
