"""A failure inside PETSc ends with one message, and not with a crash in the teardown."""

import pytest
from launch import command
from plates import needs_petsc

pytestmark = needs_petsc
RUN = "converge", "--quiet", "--n", 4, "--degree", 2, "--method", "iterative"
IN_THE_CYCLE_OF_P = """
from parhdg.linalg import stack
stack.petsc()
from petsc4py import PETSc
from parhdg.linalg.smoother import Smoother
import resource, signal
solve = Smoother.solve
def failing(self, *arguments):
    if self.sign < 0:
        {}
    solve(self, *arguments)
Smoother.solve = failing
"""
NO_MEMORY = (
    "resource.setrlimit(resource.RLIMIT_AS, (2**33, 2**33)); "
    "PETSc.Vec().createSeq(2**31 - 2, comm=PETSc.COMM_SELF)"
)


def only_message(process):
    (line,) = process.stderr.strip().splitlines()
    return line


@pytest.mark.parametrize(
    ("option", "ranks"), [("-ksp_type", 1), ("-saddle_fieldsplit_p_mg_coarse_pc_type", 2)]
)
def test_a_mistyped_option_is_bad_input(option, ranks):
    process = command(*RUN, "--", option, "gmress", ranks=ranks)
    assert process.returncode == 2
    assert process.stderr.count(f"error: tri, n = 4: PETSc cannot use its options ({option} ") == 1
    assert "Traceback" not in process.stderr
    assert "signal" not in process.stderr


@pytest.mark.parametrize(
    ("failure", "message"),
    [("signal.raise_signal(signal.SIGINT)", "Interrupted"), (NO_MEMORY, "Out of memory")],
    ids=["interrupt", "memory"],
)
def test_a_failure_in_the_middle_of_an_iteration(failure, message):
    process = command(*RUN, prelude=IN_THE_CYCLE_OF_P.format(failure))
    assert process.returncode == 1
    assert message in only_message(process)
