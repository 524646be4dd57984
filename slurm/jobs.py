"""Handing a plan to sbatch."""

import os
import subprocess
import sys
import time
from pathlib import Path
from shlex import join

from plan import Plan

from parhdg import ParhdgError

HERE = Path(__file__).resolve().parent


def submit(plan: Plan, folder: Path, flags: list[str], at_once: int | None) -> str:
    """Queue the tasks, and a job that gathers them however they end. Returns that job's id."""
    common = [f"--job-name=parhdg-{plan.kind}", *flags]
    logs = str(folder).replace("%", "%%")
    script = [f"--output={logs}/%a/log", str(HERE / "task.sbatch"), str(HERE.parent), str(folder)]
    if plan.kind == "study":
        arrays = [[f"--array=1-{len(plan.tasks)}" + (f"%{at_once}" if at_once else "")]]
    else:  # the tasks of one array are all of one size
        arrays = [
            [f"--array={n}", f"--ntasks={task.ranks}"] for n, task in enumerate(plan.tasks, 1)
        ]
    jobs: list[str] = []
    try:
        for array in arrays:
            ahead = jobs[-at_once] if at_once and len(jobs) >= at_once else None
            turn = [f"--dependency=afterany:{ahead}"] if ahead else []
            jobs.append(_sbatch(*common, *array, *turn, *script))
        gather = _sbatch(
            *common,
            *("--nodes=1", "--ntasks=1", "--ntasks-per-node=1", f"--output={logs}/gather.log"),
            f"--dependency=afterany:{':'.join(jobs)}",
            f"--wrap={join([str(HERE / 'submit'), 'gather', str(folder)])}",
        )
    except (ParhdgError, KeyboardInterrupt):
        if jobs:
            subprocess.run(["scancel", *jobs])
        raise
    print(
        f"Queued {len(plan.tasks)} tasks as job {', '.join(jobs)}. "
        f"Job {gather} gathers them into {folder / 'table.csv'}.",
        file=sys.stderr,
    )
    return gather


def _sbatch(*arguments: str) -> str:
    environment = {name: text for name, text in os.environ.items() if name != "SBATCH_ARRAY_INX"}
    command = ["sbatch", "--parsable", *arguments]
    run = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True)
    if run.returncode:
        raise ParhdgError("sbatch refused the job, so nothing is queued.")
    return run.stdout.strip().partition(";")[0]


def wait_for(job: str) -> None:
    """Ask ever less often, to spare the controller. It forgets a job soon after its end."""
    pause = 0.5
    while True:
        run = subprocess.run(
            ["squeue", "--noheader", "--jobs", job], capture_output=True, text=True
        )
        if not run.stdout and (run.returncode == 0 or "Invalid job id" in run.stderr):
            return
        time.sleep(pause)
        pause = min(1.1 * pause, 60)
