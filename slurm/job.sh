# shellcheck shell=bash
# The user's environment, and how a job runs parhdg. The caller sets $root.

if [[ -n ${PARHDG_ENV:-} ]]; then
    if [[ ! -f $PARHDG_ENV ]]; then
        echo "parhdg: PARHDG_ENV is $PARHDG_ENV: no such file." >&2
        exit 2
    fi
    PARHDG_ENV=$(readlink -f "$PARHDG_ENV")
    set +eu -a # `module` and `conda activate` are not written for -eu
    # shellcheck source=/dev/null
    source "$PARHDG_ENV"
    set -eu +a
fi

run_on_tasks() {
    "${root:?}/scripts/run" -n "${SLURM_NTASKS:-${SLURM_JOB_NUM_NODES:-1}}" "$@"
}
