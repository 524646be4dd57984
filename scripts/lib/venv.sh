# shellcheck shell=bash disable=SC2034
# Where the virtual environment is, and whether it is up to date. The caller sets $root.

# shellcheck source=scripts/lib/apt.sh
source "${root:?}/scripts/lib/apt.sh"

# Each $PARHDG_PYTHON has an environment of its own, so that stacks do not displace one another.
venv=$root/.venv
chosen=
if [[ -n ${PARHDG_PYTHON:-} ]]; then
    chosen=$(type -P "$PARHDG_PYTHON") || die "PARHDG_PYTHON is $PARHDG_PYTHON: no such program."
    chosen=$(cd "$(dirname "$chosen")" && pwd)/${chosen##*/}
    venv=$venv/stacks/$(cksum <<<"$chosen" | cut -d ' ' -f 1)
fi
python=$venv/bin/python
fingerprint=$root$'\n'$(
    cd "$root" && shopt -s nullglob && cat setup.cfg setup.py parhdg/*.[ch]
    echo /usr/lib/petscdir/petsc64* # once installed, it is the one used, and needs its own SLEPc
)

# What the set-up found, in the file that probe.py writes.
mpi_vendor='' mpi_launcher='' petsc4py_folder=''

is_set_up() {
    [[ -x $python && -f $venv/fingerprint && $(<"$venv/fingerprint") == "$fingerprint" ]] || return
    # shellcheck source=/dev/null
    source "$venv/stack.sh" || return
    [[ -d $petsc4py_folder && (-z $mpi_launcher || -x $mpi_launcher) ]]
}

require_setup() {
    is_set_up && return
    "$root/scripts/setup" || exit
    is_set_up || die "the set-up did not hold. Remove $venv and try again."
}
