"""The rows of a study's table, from its tasks' folders."""

import json
import math
from pathlib import Path
from typing import Any

from plan import Plan, Task

Row = dict[str, Any]
ERRORS = ("rotation", "t_shear", "moment", "deflection")
MESH_OPTIONS = ("n", "mesh", "mes", "refine")  # an option may be abbreviated


def collect(plan: Plan, folder: Path) -> tuple[list[Row], list[str]]:
    """The rows of the tasks that succeeded, and a line about each of the others."""
    rows, failures = [], []
    for number, task in enumerate(plan.tasks, 1):
        home = folder / str(number)
        label: Row = {"task": number, **({"ranks": task.ranks} if task.ranks else {})}
        label |= task.settings
        try:
            found = _read(plan, home)
        except (OSError, ValueError) as error:
            named = ", ".join(f"{key} {value}" for key, value in label.items())
            failures.append(f"Failed: {named}: {error}. See {home / 'log'}")
            continue
        rows += [label | row for row in (found if plan.kind == "study" else [_cost(found)])]
    if plan.kind != "study":
        _add_speed_up(rows, weak=plan.kind == "weak")
    elif plan.command[0] == "converge":
        _add_rates(rows, plan)
    return rows, failures


def _read(plan: Plan, home: Path) -> list[Row]:
    if not (home / "status").exists():
        raise ValueError("it has not ended, or was cancelled or killed")
    if status := int((home / "status").read_text()):
        raise ValueError(f"exit status {status}")
    if plan.command[0] == "converge":
        rows = json.loads((home / "rows.json").read_text())
        return [{key: row[key] for key in row if key != "rates"} for row in rows]  # see _add_rates
    summary = json.loads((home / "summary.json").read_text())
    return [_solved(summary, name) | _modes(summary) for name in summary["results"] or [None]]


def _solved(summary: Row, name: str | None) -> Row:
    """A case of vibration or buckling may have no load, and so no `name`."""
    row = {
        "case": name,
        "cell_count": summary["mesh"]["cells"],
        "unknowns": summary["unknowns"],
        "iterations": summary["solver"]["iterations"]["saddle"],
        "seconds": summary["seconds"]["solve"],
    }
    if name is None:
        return row
    result = summary["results"][name]
    row |= {"total_reaction": result["total_reaction"], **_ends("", result["extremes"])}
    for probe, values in result["probes"].items():
        row |= {f"probes.{probe}.{field}": value for field, value in values.items()}
    return row | _ends("peaks.", result.get("peaks") or {})


def _ends(prefix: str, fields: Row) -> Row:
    return {
        f"{prefix}{field}.{end}": (ends or {}).get(end, {}).get("value")
        for field, ends in fields.items()
        for end in ("min", "max")
    }


def _modes(summary: Row) -> Row:
    return {
        f"{kind}.{number}.{key}": mode[key]
        for kind, key in (("modes", "frequency"), ("buckling", "factor"))
        for number, mode in enumerate(summary.get(kind) or [], 1)
    }


def _cost(rows: list[Row]) -> Row:
    """A task's last solve. The load cases of one solve all have the same cost."""
    return {key: rows[-1][key] for key in ("unknowns", "iterations", "seconds")}


def _add_speed_up(rows: list[Row], weak: bool) -> None:
    """Against the fewest ranks. Weak scaling credits each run with its number of unknowns."""
    for row in rows:
        work = row["unknowns"] / rows[0]["unknowns"] if weak else 1
        row["speed_up"] = work * rows[0]["seconds"] / row["seconds"]
        row["efficiency"] = row["speed_up"] * rows[0]["ranks"] / row["ranks"]


def _add_rates(rows: list[Row], plan: Plan) -> None:
    """Against the row before that differs in its mesh alone, with h as (cell count)^(-1/2)."""
    latest: dict[str, Row] = {}
    for row in rows:
        series = _series(row, plan.tasks[row["task"] - 1])
        before, latest[series] = latest.get(series), row
        if before and before["cell_count"] != row["cell_count"]:
            refinement = math.log(row["cell_count"] / before["cell_count"]) / 2
            row |= {f"{e}_rate": math.log(before[e] / row[e]) / refinement for e in ERRORS}


def _series(row: Row, task: Task) -> str:
    """Every varied option but the mesh, and what one task may run through by itself."""
    varied = [value for key, value in task.settings.items() if key not in MESH_OPTIONS]
    kind = "files" if Path(row["cells"]).suffix else row["cells"]
    return str([kind, row["degree"], row["thickness"], *varied])
