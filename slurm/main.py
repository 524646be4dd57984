"""The arguments of slurm/submit."""

import argparse
import os
import re
import shutil
import sys
from pathlib import Path

from gather import gather
from jobs import submit, wait_for
from plan import Plan, Task, combinations, growing

from parhdg import InputError, ParhdgError

KINDS = {
    "study": "a job array with a task for each combination of values",
    "strong": "one problem on several numbers of ranks",
    "weak": "a mesh that grows with the number of ranks",
}
# A negative number or expression, such as -1e3, -2*x or -sin(y), is no flag of sbatch.
NEGATIVE = re.compile(r"-([\d.(]|[a-z]\w*\(|([xye]|pi)\s*[*^+-]|[xy]/\d)")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("slurm/submit", description="Run parhdg studies under SLURM.")
    kinds = parser.add_subparsers(dest="kind", required=True)
    for kind, purpose in KINDS.items():
        sub = kinds.add_parser(
            kind,
            help=purpose,
            allow_abbrev=False,
            epilog="Other flags go to sbatch. End with: -- solve CASE.toml ... or -- converge ...",
        )
        sub._negative_number_matcher = NEGATIVE
        sub.add_argument("--folder", type=Path, default=f"{kind}-results", help="for the results")
        sub.add_argument("--wait", action="store_true", help="wait, and print the table")
        limit = "%%K lets at most K tasks run at once"
        array = os.environ.get("SBATCH_ARRAY_INX", "")
        sub.add_argument("-a", "--array", default=array, metavar="%K", help=limit)
        if kind == "study":
            vary = "a key of --set (solve) or an option (converge), then its values"
            sub.add_argument("--vary", nargs="+", action="append", required=True, help=vary)
        else:
            sub.add_argument("--ranks", nargs="+", type=int, required=True)
        if kind == "weak":
            grow = "n, mesh.size or mesh.divisions, on the fewest ranks"
            sub.add_argument("--grow", required=True, metavar="KEY=VALUE", help=grow)
    kinds.add_parser("gather", help="a study's table, so far").add_argument("folder", type=Path)
    return parser


def plan_for(options: argparse.Namespace, command: list[str]) -> Plan:
    if command[:1] not in (["solve"], ["converge"]):
        raise InputError("End with what to run: -- solve CASE.toml ... or -- converge ...")
    if options.kind == "study":
        return Plan("study", command, combinations(options.vary))
    ranks = sorted(set(options.ranks))
    if ranks[0] < 1:
        raise InputError("--ranks takes numbers from 1 up.")
    if options.kind == "weak":
        return Plan("weak", command, growing(ranks, options.grow))
    return Plan("strong", command, [Task({}, count) for count in ranks])


def throttle(array: str, tasks: int) -> int | None:
    """The K of sbatch's --array=RANGE%K. The range is the study's to set."""
    indices, mark, limit = array.partition("%")
    if mark and not limit.isdecimal():
        raise InputError(f"--array={array}: write --array=%4 to let 4 tasks run at once.")
    if indices not in ("", f"1-{tasks}"):
        print(f"parhdg: --array={array}: all tasks, 1-{tasks}, are queued.", file=sys.stderr)
    return int(limit or 0) or None


def main(words: list[str]) -> int:
    end = words.index("--") if "--" in words else len(words)
    options, flags = build_parser().parse_known_args(words[:end])
    folder = options.folder.resolve()
    if options.kind == "gather":
        return gather(folder)
    plan = plan_for(options, words[end + 1 :])
    at_once = throttle(options.array, len(plan.tasks))
    if not shutil.which("sbatch"):
        raise ParhdgError("There is no sbatch here. scripts/local-slurm starts a SLURM to try.")
    plan.write(folder)
    try:
        job = submit(plan, folder, flags, at_once)
    except ParhdgError:
        shutil.rmtree(folder)  # it holds only the plan
        raise
    if not options.wait:
        return 0
    wait_for(job)
    return gather(folder)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except (ParhdgError, OSError) as error:
        print(f"parhdg: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
