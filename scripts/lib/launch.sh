# shellcheck shell=bash disable=SC2034
# How ranks are started. Source venv.sh and call require_setup first.

# Export NAME=VALUE, unless the user has set it, in the environment or in Open MPI's own files.
suggest() {
    local name=${1%%=*}
    [[ -n ${!name+set} ]] ||
        grep -qsE "^\s*${name#*_MCA_}\s*=" ~/.openmpi/mca-params.conf ~/.prte/mca-params.conf ||
        export "${1?}"
}

on_one_node() {
    [[ ${SLURM_JOB_NUM_NODES:-1} == 1 && -z ${PARHDG_MPIEXEC:-} ]] &&
        [[ -z ${PBS_NODEFILE:-}${LSB_JOBID:-}${PE_HOSTFILE:-} ]] &&
        [[ -z ${OMPI_MCA_orte_default_hostfile:-}${PRTE_MCA_prte_default_hostfile:-} ]]
}

# Variables, unlike flags, are harmless to a version that does not know them. PRTE_ is version 5's.
configure_open_mpi() {
    suggest OMPI_ALLOW_RUN_AS_ROOT=1
    suggest OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    suggest OMPI_MCA_rmaps_base_oversubscribe=1
    suggest PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    suggest OMPI_MCA_orte_execute_quiet=1 # no banner after a non-zero exit
    suggest PRTE_MCA_prte_execute_quiet=1
    on_one_node || return 0
    suggest OMPI_MCA_hwloc_base_binding_policy=none # or every run would take the first cores
    suggest PRTE_MCA_hwloc_default_binding_policy=none
    suggest OMPI_MCA_ess_singleton_isolated=1    # no daemon for a single process
    suggest OMPI_MCA_odls_base_sigkill_timeout=0 # no pause after a non-zero exit
    suggest OMPI_MCA_mpi_yield_when_idle=1       # a waiting rank lets other runs have its core
    if [[ -z ${OMPI_MCA_mtl:-}${OMPI_MCA_btl:-}${OMPI_MCA_pml:-} ]]; then
        suggest OMPI_MCA_pml=ob1 # shared memory, with no search for a fabric
        suggest OMPI_MCA_btl=self,vader
    fi
}

# Set the array $launcher to the words that start this many ranks.
choose_launcher() {
    if [[ -n ${PARHDG_MPIEXEC:-} ]]; then
        launcher=("$PARHDG_MPIEXEC")
        [[ -x $PARHDG_MPIEXEC ]] || read -ra launcher <<<"$PARHDG_MPIEXEC"
    elif [[ -n ${mpi_launcher?} ]]; then
        launcher=("$mpi_launcher")
    else
        die "found no mpiexec of ${mpi_vendor?}. Name the launcher, as in PARHDG_MPIEXEC=srun."
    fi
    launcher+=(-n "$1")
}

if [[ -z ${OMP_NUM_THREADS:-}${OPENBLAS_NUM_THREADS:-}${MKL_NUM_THREADS:-}${BLIS_NUM_THREADS:-} ]]; then
    export OMP_NUM_THREADS=1
fi
if [[ ${mpi_vendor?} == "Open MPI" ]]; then configure_open_mpi; fi
