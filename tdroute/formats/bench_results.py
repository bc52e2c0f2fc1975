"""The tables of `tdroute bench`: reference costs in, results out."""

import csv
import dataclasses
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tdroute.formats.tables.columns import Field, read_columns
from tdroute.formats.tables.sheets import as_text_cell, from_text_cell
from tdroute.formats.text import read_text
from tdroute.support.errors import InputError
from tdroute.support.files import write_text


class Reference(NamedTuple):
    best_known: float | None = None
    rounding: str | None = None
    best_fleet: int | None = None  # where the fleet ranks before the cost


@dataclasses.dataclass(frozen=True)
class Result:
    file: str
    family: str
    seed: int
    settings: str
    stops: int | None = None
    routes: int | None = None
    cost: float | None = None  # None if the file could not be solved
    best_known: float | None = None
    seconds: float | None = None  # the total, including reading and checking
    faults: str = ""
    best_fleet: int | None = None  # it is not stored

    @property
    def key(self) -> tuple[str, int, str]:
        return self.file, self.seed, self.settings

    @property
    def gap(self) -> float | None:
        """The gap to the best known cost, in per cent. It is None for a plan with faults."""
        if self.cost is None or not self.best_known or self.faults:
            return None
        return 100 * (self.cost / self.best_known - 1)


HEADER = [*(field.name for field in dataclasses.fields(Result) if field.name != "best_fleet"), "gap_percent"]
NUMBERS = {"seed": int, "stops": int, "routes": int, "cost": float, "best_known": float, "seconds": float}


def read_references(path: Path) -> dict[Path, Reference]:
    """The reference of each instance file. The table gives paths relative to its own folder."""
    fields = [Field("file", "instance"), Field("best_known", "bks best cost"), Field("rounding"), Field("vehicles")]
    columns = read_columns(path, fields)
    columns.require("file", "best_known")
    return {
        (path.parent / columns.text(row, "file")).resolve(): Reference(
            columns.value(row, "best_known", columns.amount),
            columns.text(row, "rounding") or None,
            columns.value(row, "vehicles", columns.count),
        )
        for row in columns.table.rows
    }


def read_results(path: Path) -> list[Result]:
    try:
        header, *rows = list(csv.reader(io.StringIO(read_text(path)))) or [HEADER]
        if header != HEADER:
            raise ValueError
        return [_result(row) for row in rows if row]
    except (ValueError, csv.Error):
        raise InputError(
            f"{path} is not a table of results as `bench` writes them. Choose another name with -o."
        ) from None


def write_results(path: Path, results: Sequence[Result]) -> None:
    text = io.StringIO()
    rows = ([*(as_text_cell(getattr(result, name)) for name in HEADER[:-1]), result.gap] for result in results)
    csv.writer(text, lineterminator="\n").writerows([HEADER, *rows])
    write_text(path, text.getvalue())


def _result(row: list[str]) -> Result:
    cells: dict[str, Any] = {name: from_text_cell(cell) for name, cell in zip(HEADER[:-1], row[:-1], strict=True)}
    cells.update({name: kind(cells[name]) if cells[name] else None for name, kind in NUMBERS.items()})
    return Result(**cells)
