# shellcheck shell=bash
# usage: test-rank.sh FOLDER COMMAND...
# One rank of scripts/test. Rank 0 prints; another's output stays in FOLDER unless it passes.
# Failed tests are reported through FOLDER, as a non-zero exit would cut the other ranks short.
folder=$1
shift
rank=${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-${PMIX_RANK:-${SLURM_PROCID:-0}}}}
if ((rank)); then exec &>"$folder/$rank.log"; fi
"$@"
status=$?
case $status in
0) rm -f "$folder/$rank.log" ;;
1) touch "$folder/failed" ;;
5) touch "$folder/empty" && rm -f "$folder/$rank.log" ;;
*) exit "$status" ;;
esac
