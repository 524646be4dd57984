#!/usr/bin/env bash
#SBATCH --job-name=parhdg
#
# One solve, on all of the job's tasks (docs/slurm.md):
#     sbatch --ntasks=64 [SBATCH FLAGS] slurm/solve.sbatch CASE.toml [SOLVE OPTIONS]
set -euo pipefail

# sbatch runs a copy of this file, but SLURM remembers where the original is.
if [[ -z ${PARHDG_ROOT:-} ]]; then
    original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p') ||
        true
    PARHDG_ROOT=$(dirname "$(dirname "$(readlink -f "${original:-slurm/solve.sbatch}")")")
fi
if [[ ! -f $PARHDG_ROOT/slurm/job.sh ]]; then
    echo "parhdg: no checkout is in $PARHDG_ROOT. Set PARHDG_ROOT to its folder." >&2
    exit 2
fi
root=$PARHDG_ROOT
# shellcheck source=slurm/job.sh
source "$root/slurm/job.sh"
run_on_tasks solve "$@"
