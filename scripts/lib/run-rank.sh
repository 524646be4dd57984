# shellcheck shell=bash
# usage: run-rank.sh COMMAND...
# One rank of scripts/run. Open MPI, once told to be quiet, does not report a rank's death.
{ "$@" 2>&3 3>&-; } 3>&2 2>/dev/null # without the shell's own report
status=$?
if ((status > 128)) && signal=$(kill -l "$status" 2>/dev/null); then
    [[ $signal == KILL ]] && hint=" Memory may have run out."
    [[ $signal == INT ]] ||
        echo "parhdg: rank ${OMPI_COMM_WORLD_RANK:-0} was ended by SIG$signal.${hint:-}" >&2
fi
exit "$status"
