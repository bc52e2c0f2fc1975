"""`write`: a plan to a file, in the format that its suffix names."""

import contextlib
import importlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tdroute.formats.plan_json import plan_to_json
from tdroute.model.errors import InputError, suggest
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.support.files import PathLike, replacing, write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tdroute.network.roads import RoadNetwork

FRONT_TABLE, FRONT_PLOT = "front.csv", "front.png"
WRITERS = {  # functions of a plan and its problem, named so that each is imported only when it is used
    ".html": ("report.page", "page"),
    ".csv": ("report.sheet", "sheet_csv"),
    ".xlsx": ("report.sheet", "sheet_xlsx"),
    ".geojson": ("report.tracks", "geojson"),
    ".gpx": ("report.tracks", "gpx"),
    ".png": ("report.picture", "png"),
    ".vroom.json": ("formats.vroom.solutions", "solution_json"),
    ".sol": ("formats.solutions", "sol_text"),
    ".res": ("formats.solutions", "res_text"),
}


def write(plan: Plan, path: PathLike) -> None:
    """In the format that the suffix names. The file is replaced whole, or not at all."""
    suffix = require_writable(path, plan.problem, plan.network)
    content = plan_to_json(plan) if suffix == ".json" else _rendered(plan, suffix)
    with writing(path), replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def _rendered(plan: Plan, suffix: str) -> str | bytes:
    module, function = WRITERS[suffix]
    return getattr(importlib.import_module(f"tdroute.{module}"), function)(plan, plan.problem)


def write_front(plans: Sequence[Plan], folder: Path) -> None:
    """A plan for each point, then the table that names them, and a plot."""
    from tdroute.report.front import front_csv, front_figure, plan_name

    for plan in plans:
        write(plan, folder / plan_name(plan))
    with writing(folder / FRONT_TABLE):
        write_text(folder / FRONT_TABLE, front_csv(plans))
    write_figure(front_figure(plans), folder / FRONT_PLOT)


def write_figure(figure: "Figure", path: PathLike) -> None:
    with writing(path), replacing(path) as scratch:
        figure.savefig(scratch, dpi=130)


@contextlib.contextmanager
def writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except BlockingIOError:
        raise InputError(f"{path} is being written by another process. Wait for it, or choose another name.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}. Choose another place.") from None


def require_writable(path: PathLike, problem: Problem | None, network: "RoadNetwork | None") -> str:
    """Refuses now what `write` would refuse after a long search. Returns the suffix."""
    path = Path(path)
    suffix = ".vroom.json" if path.name.lower().endswith(".vroom.json") else path.suffix.lower()
    if suffix != ".json" and suffix not in WRITERS:
        raise InputError(f'{path}: a plan cannot be written as "{suffix}". {suggest(suffix, [".json", *WRITERS])}')
    require_folder(path)
    if suffix != ".json" and problem is None:
        raise InputError(f"{path}: this format needs the problem, and the plan was read without it. Write .json.")
    if suffix in (".sol", ".res", ".vroom.json") and problem is not None:
        if problem.supply_points:
            raise InputError(f"{path}: this format has no place for supply points. Write .json instead.")
        _rendered(Plan(None, 0.0, [], problem=problem), suffix)
    if suffix in (".geojson", ".gpx") and problem is not None:
        from tdroute.report.canvas import is_geographic

        if not is_geographic(problem, network):
            raise InputError(f"{path}: this format needs latitudes and longitudes, and there are none. Write .html.")
    return suffix


def prepare_folder(folder: Path) -> None:
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    require_folder(folder / "plan.json")


def require_folder(path: Path) -> None:
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(
            f"{path} cannot be written: it is a folder, or its folder is missing or read-only. Choose another."
        )
