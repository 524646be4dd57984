#!/usr/bin/env bash
# One task of a study, as slurm/submit queues it: task.sbatch CHECKOUT FOLDER
set -euo pipefail
root=$1
task=$2/$SLURM_ARRAY_TASK_ID
trap 'echo "$?" >"$task/status"' EXIT
trap 'exit 143' TERM
# shellcheck source=slurm/job.sh
source "$root/slurm/job.sh"
mapfile -d '' arguments <"$task/arguments"
run_on_tasks "${arguments[@]}"
