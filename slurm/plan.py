"""The tasks of a study, and their folders."""

import itertools
import json
import math
import shlex
from dataclasses import asdict, dataclass
from pathlib import Path

from parhdg import InputError


@dataclass(frozen=True)
class Task:
    settings: dict[str, str]
    ranks: int | None = None  # None leaves it to sbatch's flags


@dataclass(frozen=True)
class Plan:
    kind: str  # study, strong or weak
    command: list[str]  # parhdg's arguments, common to all tasks
    tasks: list[Task]  # numbered from 1

    def arguments(self, task: Task, home: Path) -> list[str]:
        """The task's own options come after the common ones, and before those for PETSc."""
        end = self.command.index("--") if "--" in self.command else len(self.command)
        if self.command[0] == "solve":
            own = [f"--set={key}={value}" for key, value in task.settings.items()]
            own += ["-o", str(home)]
        else:
            own = [f"--{key}={value}" for key, value in task.settings.items()]
            own += ["--json", str(home / "rows.json")]
        return [*self.command[:end], *own, *self.command[end:]]

    def write(self, folder: Path) -> None:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"{folder} is not empty. Remove it, or give another with --folder.")
        for number, task in enumerate(self.tasks, 1):
            home = folder / str(number)
            home.mkdir(parents=True)
            words = self.arguments(task, home)
            (home / "arguments").write_text("".join(f"{word}\0" for word in words))
        (folder / "plan.json").write_text(json.dumps(asdict(self), indent=1))

    @classmethod
    def read(cls, folder: Path) -> "Plan":
        if not (folder / "plan.json").is_file():
            raise InputError(f"{folder} holds no study: it has no plan.json.")
        saved = json.loads((folder / "plan.json").read_text())
        return cls(saved["kind"], saved["command"], [Task(**task) for task in saved["tasks"]])


def combinations(varied: list[list[str]]) -> list[Task]:
    """A task for each combination of values. Each of `varied` is a key and then its values."""
    values = {key: rest for key, *rest in varied}
    if len(values) < len(varied) or not all(values.values()):
        raise InputError("--vary takes a key, once, and its values, as in --vary n 8 16 32.")
    return [
        Task(dict(zip(values, row, strict=True))) for row in itertools.product(*values.values())
    ]


def growing(ranks: list[int], grow: str) -> list[Task]:
    """A task for each rank count, with cells in proportion. `grow` holds for the first."""
    key, _, text = grow.partition("=")
    factors = [math.sqrt(count / ranks[0]) for count in ranks]
    try:
        values = [_refined(key, json.loads(text), factor) for factor in factors]
    except (ValueError, TypeError, KeyError):
        raise InputError(
            f"--grow {shlex.quote(grow)}: write n=64 for converge, and mesh.size=0.1 or "
            "'mesh.divisions=[24,16]' for solve."
        ) from None
    return [Task({key: str(value)}, count) for value, count in zip(values, ranks, strict=True)]


def _refined(key: str, value: float | list[float], factor: float) -> float | list[int]:
    if isinstance(value, list):
        return [round(count * factor) for count in value]
    count = round(value * factor)
    return {"n": count, "mesh.divisions": count, "mesh.size": float(f"{value / factor:.6g}")}[key]
